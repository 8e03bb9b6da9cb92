"""Words that name a table's rows or a dictionary's entries: English, but shown translated."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishlab.language import Text, again, get_language

# By their words, since pandas and numpy often keep only those.
_KEYS: dict[str, "Key"] = {}


class Key(Text):
    """A `Text` that stays English until it is said `again`, or put in a sentence."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and str(other) in (str(self), str(self.again()))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __format__(self, spec: str) -> str:
        return format(str(self.again()), spec)


def key(text: Any) -> Any:
    """The key of a translated text. Anything else is its own key."""
    if type(text) is not Text:
        return text
    values = {name: key(value) for name, value in text.values.items()}
    english = {name: str(v) if isinstance(v, Key) else v for name, v in values.items()}
    found = Key(text.template.format(**english))
    found.template, found.values = text.template, text.values
    return _KEYS.setdefault(str(found), found)


def worded(value: Any) -> Any:
    """A key as it is shown; or a table or dictionary with its keys so."""
    if isinstance(value, str):
        return again(value if isinstance(value, Text) else _KEYS.get(value, value))
    if get_language() == "en":
        return value
    if isinstance(value, pd.DataFrame):
        return pd.DataFrame(value).rename(index=worded, columns=worded)
    if isinstance(value, pd.Series):
        return pd.Series(value).rename(index=worded)
    return {worded(k): v for k, v in value.items()} if isinstance(value, Mapping) else value
