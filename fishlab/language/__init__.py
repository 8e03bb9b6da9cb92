"""The catalogue of labels and messages. English is the key; ``es/*.toml`` holds the Spanish."""

import os
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from fishlab.errors import InputError
from fishlab.prepared import once

LANGUAGES = {"en": "English", "es": "Español"}
IN_PYTHON = re.compile(" (In|En) Python: .*")
LANGUAGE_VARIABLE = "FISHLAB_LANGUAGE"

_language = "es" if os.environ.get(LANGUAGE_VARIABLE) == "es" else "en"
_folders = [Path(__file__).parent]
_name_for_visitors = ContextVar[Callable[[str], str] | None]("name_for_visitors", default=None)


class Text(str):
    """A translated string that can be said again after the language changes."""

    template: str
    values: dict[str, Any]

    def again(self) -> str:
        return tr(self.template, **self.values)


class Code(Text):
    """An argument or a parameter as Python spells it, such as ``end`` or ``pad=True``.

    A visitor sees the label of its box instead.
    """

    def again(self) -> str:
        if not (name_of := _name_for_visitors.get()):
            return self
        code = re.split(r"[=\[]", self)[0]
        return code if (name := name_of(code)) == code else tr("“{name}”", name=name)


@contextmanager
def for_visitors(name_of: Callable[[str], str] = str) -> Iterator[None]:
    """Say texts to someone who reads an app or a report, and has no Python to change.

    A message loses its closing "In Python: …", and each `Code` in it becomes ``name_of`` it.
    """
    token = _name_for_visitors.set(name_of)
    try:
        yield
    finally:
        _name_for_visitors.reset(token)


def set_language(language: str) -> None:
    """Choose the language of chart labels, apps, warnings and errors.

    Parameters
    ----------
    language : {"en", "es"}
        The environment variable ``FISHLAB_LANGUAGE`` gives the starting value.

    Examples
    --------
    >>> import fishlab as fl
    >>> fl.set_language("es")
    >>> fl.language.tr("Catch")
    'Captura'
    >>> fl.set_language("en")
    """
    global _language
    if not isinstance(language, str) or language.lower() not in LANGUAGES:
        raise input_error(
            "{name} is {value!r}; choose one of: {options}.",
            name="language",
            value=language,
            options=", ".join(LANGUAGES),
        )
    _language = language.lower()


def get_language() -> str:
    return _language


@contextmanager
def in_language(language: str) -> Iterator[None]:
    before = get_language()
    set_language(language)
    try:
        yield
    finally:
        set_language(before)


@cache
def catalogue(language: str) -> dict[str, str]:
    def read() -> dict[str, str]:
        entries: dict[str, str] = {}
        for folder in _folders:
            for path in sorted((folder / language).glob("[!.]*.toml")):
                entries |= tomllib.loads(path.read_text(encoding="utf-8"))
        return entries

    return once(read, language, _folders)


def add_catalogues(folder: Path) -> None:
    """Also read ``es/*.toml`` in this folder. It adds texts, and changes none of fishlab's."""
    _folders.insert(0, folder)
    catalogue.cache_clear()


def tr(template: str, /, **values: Any) -> str:
    """Translate ``template`` and fill in its ``{fields}``."""
    wording = catalogue(_language).get(template, template)
    if _name_for_visitors.get():
        wording = IN_PYTHON.sub("", wording)
    text = Text(wording.format(**{name: again(value) for name, value in values.items()}))
    text.template, text.values = template, values
    return text


def input_error(template: str, /, **values: Any) -> InputError:
    """The error whose message is `tr` of these."""
    return InputError(tr(template, **values))


def again(value: Any) -> Any:
    """Say a translated text in the current language; anything else, users' text included, stays."""
    return value.again() if isinstance(value, Text) else value


def joined(texts: Iterable[str], separator: str = ", ") -> str:
    """As `str.join`, but each part can be said again."""
    parts = {f"part{place}": text for place, text in enumerate(texts)}
    return tr(separator.join(f"{{{name}}}" for name in parts), **parts)
