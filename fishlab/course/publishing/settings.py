"""The author's settings of a published plan: a TOML file, format 1."""

import base64
import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from html import escape
from pathlib import Path
from textwrap import fill
from typing import Any

from fishlab import require
from fishlab.course.parameters import check_names
from fishlab.errors import InputError
from fishlab.language import LANGUAGES, Text, get_language, input_error, tr
from fishlab.language.keys import worded

SETTINGS, FORMAT = "settings.toml", 1
MEASURES = ("next", "risk", "catch", "stability", "income", "status", "effort")
UNITS = ("catch", "index", "effort", "length", "money")
# Arguments of `fishlab.plan`, and the workbook's fit that it starts from.
OBJECTIVES = "risk limit max_change interval lag kind last_advice years replicates seed method"
PICTURES = {"png": rb"\x89PNG", "jpeg": rb"\xff\xd8\xff", "svg+xml": rb"(?s).{0,999}<svg"}
LARGEST_LOGO = 1_000_000


class Own(Text):
    """The author's words in each language. They are never a template."""

    def again(self) -> str:
        return str(self.values.get(get_language(), self))


@dataclass(frozen=True)
class Settings:
    """``logo`` is the picture as an address. ``sliders`` are checked against the plan's rules."""

    title: str = ""
    introduction: str = ""
    logo: str = ""
    language: str = "en"
    measures: tuple[str, ...] = MEASURES[:5]
    raw_data: bool = False
    price: float | None = None
    cost: float | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    sliders: Mapping[str, Mapping[str, Any]] | None = None
    plan: Mapping[str, Any] = field(default_factory=dict)

    def opening(self) -> str:
        """The logo and the introduction, in which an empty line starts a paragraph."""
        look = "float:right;max-height:64px;max-width:35%;margin:0 0 4px 12px"
        logo = self.logo and f'<img alt="" src="{self.logo}" style="{look}">'
        look = "display:block;margin:0 0 4px;color:inherit;white-space:pre-line"
        text = self.introduction.again() if isinstance(self.introduction, Own) else ""
        parts = [f'<p style="{look}">{escape(p)}</p>' for p in re.split(r"\n\s*\n", text) if p]
        whole = logo + "".join(parts)
        return whole and f'<div style="display:flow-root;overflow-wrap:anywhere">{whole}</div>'


def read_settings(content: bytes, folder: Path) -> Settings:
    try:
        return _checked(tomllib.loads(content.decode("utf-8-sig")), folder)
    except UnicodeDecodeError:
        problem: Any = tr("Save it with the encoding UTF-8.")
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"line (\d+)", str(error))
        line = content.decode("utf-8-sig").split("\n")[int(number[1]) - 1] if number else ""
        problem = tr(
            "{line!r} is not TOML: {problem}. A text needs quotation marks, and a number a decimal "
            "point.",
            line=line.strip()[:60],
            problem=str(error),
        )
    except InputError as error:
        problem = error.args[0]
    raise InputError(f"{folder / SETTINGS}: {problem}")


def _checked(given: dict[str, Any], folder: Path) -> Settings:
    if (version := given.pop("format", None)) != FORMAT:
        raise input_error(
            "format is {found}, and this fishlab reads format = {known}. If the file is not "
            "fishlab's, name another folder; if it is newer, update fishlab.",
            found=tr("missing") if version is None else repr(version),
            known=FORMAT,
        )
    check_names({each.name: None for each in fields(Settings)}, list(given))
    raw = Settings(**given)
    check_names(dict.fromkeys(UNITS), list(require.mapping("units", raw.units)))
    check_names(dict.fromkeys(OBJECTIVES.split()), list(require.mapping("plan", raw.plan)))
    for rule, own in require.mapping("sliders", raw.sliders).items():
        require.mapping(f'sliders."{rule}"', own)
    if not isinstance(raw.raw_data, bool):
        raise input_error("raw_data is {value!r}; write true or false.", value=raw.raw_data)
    for name in {"price", "cost"} & given.keys():
        require.number(name, given[name], at_least=0)
    listed = raw.measures if isinstance(raw.measures, list | tuple) else [raw.measures]
    measures = dict.fromkeys(require.choice("measures", name, MEASURES) for name in listed or [""])
    if raw.price is None:
        measures.pop("income", None)
    if not measures or (raw.price is None) != (raw.cost is None):
        raise input_error("Income needs both price and cost. For gross income, write cost = 0.")
    return replace(
        raw,
        title=_text("title", raw.title),
        introduction=_text("introduction", raw.introduction),
        logo=_logo(folder, _text("logo", raw.logo)),
        language=require.choice("language", raw.language, LANGUAGES),
        measures=tuple(measures),
        units={
            name: _text(f"units.{name}", unit) for name, unit in raw.units.items() if unit != ""
        },
    )


def _text(name: str, given: Any) -> Own:
    versions = given if isinstance(given, dict) and given else {"en": given}
    for language, text in versions.items():
        require.choice(name, language, LANGUAGES)
        if not isinstance(text, str):
            raise input_error(
                "{name} is {value!r}; write it between quotation marks.", name=name, value=text
            )
    found = Own(next(iter(versions.values())).strip())
    found.values = {language.lower(): text.strip() for language, text in versions.items()}
    return found


def _logo(folder: Path, name: str) -> str:
    if not name:
        return ""
    content = b""
    with suppress(OSError, ValueError), (folder / name).open("rb") as file:
        content = file.read(LARGEST_LOGO + 1)
    for kind, start in PICTURES.items():
        if re.match(start, content) and len(content) <= LARGEST_LOGO:
            return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
    raise input_error(
        "logo is {name!r}; it must name a PNG, JPEG or SVG file of at most 1 MB, in this folder.",
        name=str(name),
    )


def commented(text: str) -> str:
    return fill(text, 100, initial_indent="# ", subsequent_indent="# ")


def _quoted(value: Any) -> str:
    """JSON's texts, numbers and lists are TOML's, but for one character. None is no bound."""
    if value is None:
        return "inf"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _automatic(rule: str, sliders: Iterable[str]) -> str:
    """The keys are English, so a translated name follows as a comment."""
    own = ", ".join(f'{name} = "auto"' for name in sliders)
    return f"{_quoted(rule)} = {{ {own} }}" + f"  # {worded(rule)}" * (
        str(worded(rule)) != str(rule)
    )


def first_settings(
    title: str,
    units: Mapping[str, str],
    sliders: Mapping[str, Iterable[str]],
    objectives: Mapping[str, Any],
) -> bytes:
    """The file that the author starts from. ``objectives`` are those of a plan made for it."""
    parts = {
        tr("Edit this file, then run: fishlab publish FOLDER. fishlab never replaces it."): [
            f"format = {FORMAT}"
        ],
        tr(
            "Plain text, in which an empty line starts a paragraph. Any text can be given in both "
            'languages: title = {{ en = "Hake", es = "Merluza" }}'
        ): [f"title = {_quoted(title)}", "introduction = '''\n'''"],
        tr("The name of a PNG, JPEG or SVG file in this folder."): ['logo = ""'],
        tr("The language that opens first: en or es."): [f'language = "{get_language()}"'],
        tr("The rows of the table, in this order. There are also status and effort."): [
            f"measures = {_quoted(Settings.measures)}"
        ],
        tr("With true, the charts show the past, and anyone can download your data."): [
            "raw_data = false"
        ],
        tr(
            "For income, give the price of one unit of catch and the cost of one unit of effort, "
            "which is the catch over the CPUE. Without a CPUE, give the yearly cost of today's "
            "effort. With lengths alone, also give the yearly value of today's catch as the price."
        ): ["# price = 1500", "# cost = 20000"],
        tr("These are labels: nothing is converted."): [
            "[units]",
            *(f"{name} = {_quoted(units.get(name, ''))}" for name in UNITS),
        ],
        tr(
            'The rules on show, and their sliders. "auto" is a range around the plan\'s own value; '
            "or list the values, as in max_change = [0.1, 0.25, inf]. Any rule can also have the "
            "slider interval. Delete what you do not want shown."
        ): ["[sliders]", *(_automatic(rule, own) for rule, own in sliders.items())],
    }
    if objectives:
        heading = tr("The workbook holds no plan, so one is made with these arguments of fl.plan.")
        parts[heading] = ["[plan]", *(f"{name} = {_quoted(v)}" for name, v in objectives.items())]
    blocks = ("\n".join([commented(heading), *lines, ""]) for heading, lines in parts.items())
    return "\n".join(blocks).encode(errors="replace")
