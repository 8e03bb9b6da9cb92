"""Analyses as a workbook that the app can restore."""

from collections.abc import Mapping, Sequence

import pandas as pd

from fishlab.analysis import saved, sheets
from fishlab.analysis.data_parts import column_name
from fishlab.analysis.figures import UNIT_NAMES, stock_name, units
from fishlab.analysis.management import Management
from fishlab.analysis.methods import Analysis, comparison, source_of
from fishlab.analysis.provenance import provenance_json
from fishlab.analysis.rule import TriedRule
from fishlab.analysis.second_opinion import side_by_side
from fishlab.analysis.wording import Namer, card_namer, namer
from fishlab.assess.diagnostics.propagation import Propagated
from fishlab.io.account import kind_name, kind_of
from fishlab.io.writing import workbook_bytes
from fishlab.language import again, for_visitors, tr
from fishlab.quantities import COMMON, INPUTS, labels, simulated, with_unit
from fishlab.version import __version__

Words = Mapping[str, str]


def tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """Every table of an analysis, by a name that does not change with the language."""
    with for_visitors(card_namer(analysis.card)):
        found = {"estimates": analysis.fit.summary(), "checklist": analysis.checklist.summary()}
    found |= analysis.fit._tables()
    if sample := analysis.sample:
        found |= {"lengths_estimates": sample.fit.summary(), "lengths_settings": sample.record()}
    if record := analysis.track_record:
        found["track_record"] = record.summary()
        found["track_record"].loc["p_overfished", "estimate"] = record.p_overfished
    if analysis.opinions:
        found["side_by_side"] = side_by_side(analysis.opinions)
    found |= {step.name: step.result.summary() for step in analysis.steps}
    if isinstance(analysis.propagated, Propagated):
        found["propagated"] = analysis.propagated.summary()
    if analysis.projection:
        found["projection"] = analysis.projection.outcomes
    for name, detail in analysis.checklist.details.items():
        found[name] = detail if isinstance(detail, pd.DataFrame) else detail.summary()
    return found | {"settings": analysis.record()}


def workbook(
    analyses: Sequence[Analysis],
    rule: TriedRule | None = None,
    management: Management | None = None,
) -> bytes:
    """Every table of these analyses, and their data, as an Excel file that the app can restore."""
    management, inputs = management or Management(None), input_tables(analyses, management)
    named, stock = units(*inputs.values()), stock_name(*inputs.values())
    amounts = {code: simulated(code).label(named) for code in ("catch", "biomass", "effort")}
    amounts |= {"index": with_unit(tr("Index"), "index", named)}
    amounts |= {tr("MSY"): COMMON["msy"].label(named)}
    results, titles = {}, {}

    def add(sheet: str, name: str, table: pd.DataFrame, name_of: Namer, by: str = "") -> None:
        titles[sheet] = _dotted(by, sheets.title_of(name))
        results[sheet] = sheets.labelled(table, name, _dotted(stock, titles[sheet]), name_of)

    for name, table in ({"summary": comparison(analyses)} | management.tables(named)).items():
        add(name, name, table, namer(amounts, labels(COMMON, named)))
    for analysis in analyses:
        for name, table in tables(analysis).items():
            name_of, by = _namer(analysis, name, amounts, named), again(analysis.card.name)
            add(f"{analysis.method} {name}"[:31], name, table, name_of, by)
    # These have no row of labels, since they are read again and take next year's rows.
    data = {f"data {kind}": table for kind, table in inputs.items()}
    titles |= {sheet: _legend(table, amounts) for sheet, table in data.items()}
    kept = {
        saved.SHEET: saved.restore_sheet(analyses, rule.sliders if rule else {}, management.boxes),
        saved.PROVENANCE_SHEET: saved.json_sheet(provenance_json(analyses, inputs)),
    }
    if management.plan:
        kept[saved.PLAN_SHEET] = saved.json_sheet(management.plan.to_json())
    about = {"item": ["format", "fishlab"], "value": [saved.FORMAT, __version__]}
    kept["about"] = pd.DataFrame(about)
    titles |= dict.fromkeys(kept, tr("For fishlab to restore the assessment. Do not edit it."))
    sources = dict.fromkeys(again(source_of(table)) for table in inputs.values())
    contents = _contents(stock or " + ".join(sources), named, titles)
    # Programs that read the first sheet get the summary.
    book = {"summary": results["summary"], "contents": contents} | results | data | kept
    return workbook_bytes(book, labelled=results if sheets.has_row_of_labels() else ())


def _namer(analysis: Analysis, table: str, amounts: Words, named: Words) -> Namer:
    """A code such as k means another thing in a step, or in the fit to lengths."""
    if table in (step.name for step in analysis.steps):
        return namer(labels(INPUTS, named), amounts)
    card = (analysis.sample if analysis.sample and table.startswith("lengths_") else analysis).card
    if table.endswith("settings"):
        return card_namer(card, {analysis.method: card.name})
    return card_namer(card, labels(card.quantities, named), amounts)


def _legend(table: pd.DataFrame, amounts: Words) -> str:
    kind = kind_of(table)
    known = amounts if kind == "series" else {}
    columns = (f"{c}: {known.get(c) or column_name(table, c)}" for c in table if kind != "lengths")
    return _dotted(tr("Data"), kind_name(kind), "; ".join(columns))


def _contents(stock: str, named: Words, titles: Words) -> pd.DataFrame:
    """The stock and its units, and then each sheet."""
    layout = tr("In each table of results, row 1 has keys for programs and row 2 their labels.")
    rows = [(again(label), named[name]) for name, label in UNIT_NAMES.items() if name in named]
    rows += [("", ""), (tr("Sheet"), layout * sheets.has_row_of_labels()), *titles.items()]
    return pd.DataFrame(rows, columns=[tr("Stock assessment"), stock])


def _dotted(*parts: str) -> str:
    return " · ".join(filter(None, parts))


def input_tables(
    analyses: Sequence[Analysis], management: Management | None = None
) -> dict[str, pd.DataFrame]:
    """Each table by its kind, or by the argument that it was given as."""
    advised = management.data if management else None
    found = {} if advised is None else {kind_of(advised): advised}
    for analysis in analyses:
        found[kind_of(analysis.data)] = analysis.data
        found |= {name: v for name, v in analysis.settings.items() if isinstance(v, pd.DataFrame)}
    for sample in (analysis.sample for analysis in analyses if analysis.sample):
        found["lengths"] = sample.data  # It has the sample's year, if the user had to give one.
    return found
