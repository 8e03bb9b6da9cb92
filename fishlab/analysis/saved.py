"""What a downloaded workbook holds, read back. Anyone can edit one, so no cell is evaluated."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fishlab.analysis import knowledge
from fishlab.analysis.cards import CARDS
from fishlab.analysis.figures import UNIT_NAMES, stock_name, units
from fishlab.analysis.methods import Analysis
from fishlab.analysis.provenance import DAMAGE, Provenance, read_provenance
from fishlab.io.account import kind_of
from fishlab.io.any_table import KEYS, read_any
from fishlab.io.parsing.workbooks import read_sheets, sheet_names
from fishlab.language import input_error
from fishlab.tables.life import OLDER, arguments, gather

FORMAT = 3
SHEET, PLAN_SHEET, PROVENANCE_SHEET = "restore", "restore plan", "restore inputs"
CELL = 30_000
SAMPLE = "sample "
LONGEST_VALUE, MOST_ROWS = 400, 500
# Format 1 lists what was given among what a method worked out for itself.
DERIVED = re.compile(
    r"fishlab|data|method|prior .*|catch_scale|abundance|weight|floor|steps_per_year|draws"
    r"|depletion|(growth|elefan|maturity|length_weight|natural_mortality|standardise) .*"
)
FILLED_IN = {("process_precision", "(4, 0.01)"), ("changes", "()")}


@dataclass(frozen=True)
class Saved:
    """Tables by kind, and arguments by method. The values have not been checked.

    ``sample`` has those of the fit to lengths that was taken as known, and ``told`` the answers.
    ``plan`` is JSON, and ``last_year`` the end of the series when it was saved.
    """

    tables: dict[str, pd.DataFrame]
    settings: dict[str, dict[str, Any]]
    stock: dict[str, str] = field(default_factory=dict)
    rule: dict[str, str] = field(default_factory=dict)
    unknown: Sequence[str] = ()
    told: dict[str, str] = field(default_factory=dict)
    sample: dict[str, dict[str, Any]] = field(default_factory=dict)
    record_version: int | None = None
    objectives: dict[str, str] = field(default_factory=dict)
    plan: str = ""
    last_year: int | None = None
    provenance: Provenance = field(default_factory=Provenance)


def restore_sheet(
    analyses: Sequence[Analysis], rule: Mapping[str, float], objectives: Mapping[str, str]
) -> pd.DataFrame:
    """What was given, as ``part``, ``item`` and ``value``."""
    tables = [table for analysis in analyses for table in analysis.inputs]
    named = units(*tables)
    stock = {"name": stock_name(*tables)} | {name: named.get(name, "") for name in UNIT_NAMES}
    rows = [("stock", name, text) for name, text in stock.items() if text]
    for analysis in analyses:
        rows += _arguments(analysis.method, analysis)
        rows += [("answers", name, text) for name, text in analysis.told.items()]
        if sample := analysis.sample:
            rows += _arguments(SAMPLE + sample.method, sample)
    versions = [each.fit.record_version for each in analyses if each.track_record]
    rows += [("track record", "version", str(min(versions)))] if versions else []
    ends = [table["year"].max() for table in tables if kind_of(table) == "series"]
    rows += [("data", "last year", f"{max(ends):.0f}")] if ends else []
    rows += [("objectives", name, text) for name, text in objectives.items()]
    rows += [("rule", name, f"{value:.12g}") for name, value in rule.items()]
    return pd.DataFrame(rows, columns=["part", "item", "value"])


def json_sheet(text: str) -> pd.DataFrame:
    """In pieces that fit a cell."""
    return pd.DataFrame({"json": [text[i : i + CELL] for i in range(0, len(text), CELL)]})


def _arguments(part: str, analysis: Analysis) -> list[tuple[str, str, str]]:
    given = analysis.settings
    if "life" in given:
        names = [box.argument or box.name for box in analysis.card.fields]
        given = arguments(gather(given["life"])[0].iloc[0], names) | given
        del given["life"]  # The provenance has it.
    if analysis.told or analysis.sample:  # The answers stand for these.
        given = {name: value for name, value in given.items() if name not in knowledge.ARGUMENTS}
    elif "known" in given:
        given = given | {"known": analysis.fit.settings["known"]}
    return [(part, "", ""), *((part, name, _spelled(value)) for name, value in given.items())]


def _spelled(value: Any) -> str:
    def plain(part: Any) -> Any:
        return True if isinstance(part, pd.DataFrame) else getattr(part, "tolist", part.__repr__)()

    try:
        return json.dumps(value, default=plain, ensure_ascii=False)
    except TypeError:  # Keys that JSON cannot hold.
        return repr(value)


def literal(text: str) -> Any:
    """The numbers, words and lists that JSON or ``repr`` wrote. Anything else stays as text."""
    if len(text) > LONGEST_VALUE:
        return text
    plain = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text).translate(str.maketrans("()'", '[]"'))
    words = {"True": "true", "False": "false", "None": "null", ",]": "]"}
    try:
        return json.loads(re.sub("|".join(words), lambda word: words[word[0]], plain))
    except ValueError:
        return text


def read_saved(file: Mapping[str, Any]) -> Saved | None:
    """None unless this upload is a workbook that fishlab wrote."""
    name, content = file["name"], file["content"]
    sheets = sheet_names(content)
    kinds = [kind for kind in KEYS if f"data {kind}" in sheets]

    def rows(sheet: str, width: int) -> list[list[str]]:
        (cells,) = (page.rows for page in read_sheets(name, content, sheet))
        if len(cells) > MOST_ROWS:
            raise input_error(
                "The sheet “{sheet}” of {file} has over {limit} rows, so fishlab did not write "
                "it. To read the data alone, choose their sheet under “It is read wrongly”.",
                sheet=sheet,
                file=name,
                limit=MOST_ROWS,
            )
        return [[*map(_text, row), *[""] * width][:width] for row in cells[1:]]

    def json_in(sheet: str) -> str:
        pages = read_sheets(name, content, sheet) if sheet in sheets else ()
        return "".join(_text(cell) for page in pages for row in page.rows[1:] for cell in row[:1])

    about = dict(rows("about", 2)) if "about" in sheets and kinds else {}
    if "fishlab" not in about:
        return None
    if about.get("format") not in [str(number + 1) for number in range(FORMAT)]:
        raise input_error(
            "{file} has format {found}, and this fishlab reads up to {known}. Update "
            "fishlab, or choose the sheet of the data under “It is read wrongly”.",
            file=name,
            found=about.get("format", "")[:20],
            known=FORMAT,
        )
    parts: dict[str, dict[str, str]] = {}
    if SHEET in sheets:
        for part, item, text in rows(SHEET, 3):
            parts.setdefault(part, {}).update({item: text} if item else {})
    else:
        for sheet in (sheet for sheet in sheets if sheet.endswith(" settings")):
            given = {
                item: text
                for item, text in rows(sheet, 2)
                if not DERIVED.fullmatch(item) and (item, text) not in FILLED_IN
            }
            if not given.get("seed", "").isdigit():
                given.pop("seed", None)
            parts[sheet.removesuffix(" settings")] = given
    names = "stock", "rule", "answers", "objectives", "data"
    stock, rule, told, objectives, data = (parts.pop(part, {}) for part in names)
    year = re.fullmatch("[0-9]{1,4}", data.get("last year", ""))
    # Before format 3 there was only the first track record.
    version = parts.pop("track record", {}).get("version", "") if int(about["format"]) > 2 else "1"
    settings, sample, unknown = dict[str, Any](), dict[str, Any](), []
    for part, given in parts.items():
        card = CARDS.get(method := part.removeprefix(SAMPLE))
        if card and card.kind in kinds and (method == part or card.gives_known):
            own = {OLDER.get(item, item): literal(text) for item, text in given.items()}
            (settings if method == part else sample)[method] = own
        elif part:
            unknown.append(part)
    tables = {kind: read_any(file, kind, sheet=f"data {kind}") for kind in kinds}
    provenance = Provenance()
    try:
        if PROVENANCE_SHEET in sheets:
            provenance = read_provenance(json_in(PROVENANCE_SHEET), tables)
    except DAMAGE:
        unknown.append(PROVENANCE_SHEET)
    return Saved(
        tables,
        settings,
        stock,
        rule,
        unknown,
        told,
        sample,
        record_version={"1": 1}.get(version),
        objectives=objectives,
        plan=json_in(PLAN_SHEET),
        last_year=int(year[0]) if year else None,
        provenance=provenance,
    )


def _text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
