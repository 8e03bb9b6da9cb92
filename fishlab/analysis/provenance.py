"""What stands behind a workbook's data: the readers' accounts, the steps and the life history.

It is kept as JSON. Anyone can edit a workbook, so that is checked as it is read.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any

import pandas as pd

from fishlab.analysis.methods import Analysis
from fishlab.analysis.steps import life_of
from fishlab.io.account import kind_of
from fishlab.language import LANGUAGES, Text, again, for_visitors, get_language, in_language
from fishlab.language.headings import Heading
from fishlab.tables.life import DRAWS, TRAITS, Supplied, gather

RECORDS, ACCOUNT = ("fish", "trips"), ("notes", "doubts")
DAMAGE = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)


class Quoted(Text):
    """A text that was saved in every language. It is never used as a template."""

    def again(self) -> str:
        return _quoted(self.values)


@dataclass(frozen=True)
class Provenance:
    """``records`` are the sampling sheet and the logbook, and ``choices`` the steps' settings.

    Both are by the kind of table. ``life`` is a life history that no step gave, and ``supplied``
    names the arguments that each method took from one. ``edited`` are the kinds of table that
    have been changed in the workbook.
    """

    records: dict[str, pd.DataFrame] = field(default_factory=dict)
    choices: dict[str, dict[str, Any]] = field(default_factory=dict)
    life: Supplied | None = None
    supplied: dict[str, list[str]] = field(default_factory=dict)
    edited: Sequence[str] = ()


def provenance_json(analyses: Sequence[Analysis], tables: Mapping[str, pd.DataFrame]) -> str:
    """``tables`` are those that have a sheet of their own."""
    found: dict[str, Any] = {"records": {}, "choices": {}, "supplied": {}, "life": None}
    for analysis in (each for one in analyses for each in (one, one.sample) if each):
        kind = ""
        for step in analysis.steps:
            if isinstance(table := step.data, pd.DataFrame):
                kind = kind_of(table)
                if kind in RECORDS and kind not in found["records"]:
                    found["records"][kind] = _record(table)
            given = {n: _account(v) if n == "landings" else v for n, v in step.settings.items()}
            found["choices"].setdefault(kind, {"sex": step.sex}).update(given)
        if life := getattr(analysis.fit, "life", None):
            found["supplied"][analysis.method] = life.names
            if not life_of(analysis.steps):
                draws, warnings = gather(life)
                found["life"] = {"draws": draws.to_dict("list"), "warnings": _said(warnings)}
    accounts = {kind: _account(t) | {"digest": _digest(t)} for kind, t in tables.items()}
    return json.dumps(found | {"accounts": accounts}, separators=(",", ":"))


def read_provenance(text: str, tables: Mapping[str, pd.DataFrame]) -> Provenance:
    """Also gives the workbook's ``tables`` their accounts back. Damage raises one of `DAMAGE`."""
    found, edited, life = json.loads(text), [], None
    for kind, table in tables.items():
        if account := found["accounts"].get(kind):
            if changed := account["digest"] != _digest(table):
                edited.append(kind)
            elif kind == "series" and "trips" in found["choices"]:
                # It will stand for the landings, and the logbook's step will warn for itself.
                account = found["choices"]["trips"].get("landings", dict.fromkeys(ACCOUNT, ()))
            for name in ACCOUNT:
                texts = _quotes(account[name]) + table.attrs[name] * changed
                table.attrs[name] = list(dict.fromkeys(texts))
    if given := found["life"]:
        draws = pd.DataFrame(given["draws"], range(DRAWS + 1), dtype=float)
        life = Supplied(draws.filter(TRAITS), (), tuple(_quotes(given["warnings"])))
    return Provenance(
        {k: _table(k, found["records"][k]) for k in RECORDS if k in found["records"]},
        {kind: dict(given) for kind, given in found["choices"].items()},
        life,
        {method: list(map(str, names)) for method, names in found["supplied"].items()},
        edited,
    )


def _digest(table: pd.DataFrame) -> str:
    """Of its numbers, to fewer digits than a spreadsheet keeps."""
    numbers = table.select_dtypes("number").astype(float).rename(columns=str).sort_index(axis=1)
    rows = numbers.to_csv(float_format="%.9g", header=False, index=False, lineterminator="\n")
    return sha256(rows.encode()).hexdigest()


def _account(table: pd.DataFrame) -> dict[str, Any]:
    return {name: _said(table.attrs.get(name, ())) for name in ACCOUNT}


def _record(table: pd.DataFrame) -> dict[str, Any]:
    dates = {name: table[name].dt.strftime("%Y-%m-%d") for name in table.select_dtypes("datetime")}
    headings = table.attrs.get("headings", {})
    return _account(table) | {
        "source": _said([table.attrs.get("source", "")]),
        "headings": {code: own for code, own in headings.items() if not isinstance(own, Heading)},
        "lines": table.index.tolist(),
        "dates": list(dates),
        "columns": table.assign(**dates).to_dict("list"),
    }


def _table(kind: str, record: dict[str, Any]) -> pd.DataFrame:
    table = pd.DataFrame(record["columns"], pd.Index(record["lines"], dtype=int, name="line"))
    table = table.assign(**{name: pd.to_datetime(table[name]) for name in record["dates"]})
    needed = ["length"] if kind == "fish" else ["year", "catch", "effort"]
    table[needed] = table[needed].apply(pd.to_numeric)
    table.attrs = {
        "kind": kind,
        "source": _quotes(record["source"])[0],
        "headings": {code: str(own) for code, own in record["headings"].items()},
        **{name: _quotes(record[name]) for name in ACCOUNT},
    }
    return table


def _said(texts: Sequence[str]) -> list[dict[str, str]]:
    """Each text in every language."""
    found = [dict[str, str]() for _ in texts]
    for language in LANGUAGES:
        with in_language(language), for_visitors():
            for wordings, text in zip(found, texts, strict=True):
                wordings[language] = str(again(text))
    return found


def _quotes(said: list[dict[str, str]]) -> list[str]:
    return [_quoted({language: str(each[language]) for language in LANGUAGES}) for each in said]


def _quoted(wordings: dict[str, str]) -> Quoted:
    text = Quoted(wordings[get_language()])
    text.values = wordings
    return text
