"""Tables and dictionaries that answer to their keys' Spanish too, which is what 0.1.0 had there."""

from typing import Any

import pandas as pd

from fishlab.language import get_language
from fishlab.language.keys import key, worded


def keyed(value: Any) -> Any:
    """A dictionary with a `key` for each of its texts, or a table whose labels may be keys."""
    if not isinstance(value, pd.DataFrame):
        entries = {key(name): item for name, item in value.items()}
        return entries if get_language() == "en" else _Entries(entries)
    translated = get_language() != "en" and any(worded(name) is not name for name in _labels(value))
    return _Frame(value) if translated else value


def _labels(table: Any) -> set[Any]:
    levels = [level for axis in table.axes for level in getattr(axis, "levels", [axis])]
    return {label for level in levels if level.dtype.kind == "O" for label in level}


def _asked(wanted: Any, labels: Any) -> Any:
    """What is ``wanted``, with the shown words of any of these labels replaced by the label."""
    if isinstance(wanted, tuple | list):
        parts = [_asked(part, labels) for part in wanted]
        return tuple(parts) if isinstance(wanted, tuple) else parts
    if not isinstance(wanted, str) or wanted in labels:
        return wanted
    return next((label for label in labels if worded(label) == wanted), wanted)


class _Entries(dict[Any, Any]):
    def __getitem__(self, name: Any) -> Any:
        return super().__getitem__(_asked(name, self.keys()))

    def __setitem__(self, name: Any, value: Any) -> None:
        super().__setitem__(_asked(name, self.keys()), value)

    def __contains__(self, name: Any) -> bool:
        return super().__contains__(_asked(name, self.keys()))

    def get(self, name: Any, default: Any = None) -> Any:
        return super().get(_asked(name, self.keys()), default)


class _Locator:
    """Stands for ``table.loc`` or ``table.at``."""

    def __init__(self, table: Any, locator: Any) -> None:
        self.table, self.locator = table, locator

    def __getitem__(self, wanted: Any) -> Any:
        return self.locator[self.table._asked(wanted)]

    def __setitem__(self, wanted: Any, value: Any) -> None:
        self.locator[self.table._asked(wanted)] = value

    def __call__(self, axis: Any = None) -> "_Locator":
        return _Locator(self.table, self.locator(axis))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.locator, name)


class _Table:
    """What a DataFrame and a Series share. pandas hands the subclass on to what is made of one."""

    _constructor_sliced = property(lambda _: _Column)
    _constructor_expanddim = property(lambda _: _Frame)
    _constructor = property(type)
    loc = property(lambda self: _Locator(self, self._plain().loc))
    at = property(lambda self: _Locator(self, self._plain().at))

    def _plain(self) -> Any:
        return super()

    def _asked(self, wanted: Any) -> Any:
        return _asked(wanted, _labels(self))

    def __getitem__(self, wanted: Any) -> Any:
        return self._plain().__getitem__(self._asked(wanted))

    def xs(self, key: Any, *args: Any, **kwargs: Any) -> Any:
        return self._plain().xs(self._asked(key), *args, **kwargs)

    def drop(self, *args: Any, **kwargs: Any) -> Any:
        named = {name: self._asked(value) for name, value in kwargs.items()}
        return self._plain().drop(*self._asked(args), **named)


class _Column(_Table, pd.Series):
    pass


class _Frame(_Table, pd.DataFrame):
    def _repr_html_(self) -> str:
        return worded(pd.DataFrame(self))._repr_html_()
