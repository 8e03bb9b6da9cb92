"""The catalogue of labels and messages. English is the key; ``es/*.toml`` holds the Spanish."""

import os
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from fishlab.errors import InputError

LANGUAGES = {"en": "English", "es": "Español"}

_language = "es" if os.environ.get("FISHLAB_LANGUAGE") == "es" else "en"


class Text(str):
    """A translated string that can be said again after the language changes."""

    template: str
    values: dict[str, Any]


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


@cache
def catalogue(language: str) -> dict[str, str]:
    entries: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / language).glob("*.toml")):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return entries


def tr(template: str, /, **values: Any) -> str:
    """Translate ``template`` and fill in its ``{fields}``."""
    wording = catalogue(_language).get(template, template)
    text = Text(wording.format(**{name: again(value) for name, value in values.items()}))
    text.template, text.values = template, values
    return text


def input_error(template: str, /, **values: Any) -> InputError:
    """The error whose message is `tr` of these."""
    return InputError(tr(template, **values))


def again(value: Any) -> Any:
    """Say a translated text in the current language; anything else, users' text included, stays."""
    return tr(value.template, **value.values) if isinstance(value, Text) else value
