"""Catch options, a plan, its advice and a bridge as HTML, for the app and the report alike."""

from collections.abc import Iterable
from html import escape
from typing import Any

import pandas as pd

from fishlab.advice.bridge import Bridge
from fishlab.advice.options import CatchOptions
from fishlab.advice.result import TODAY, Plan
from fishlab.analysis.tabulation import paragraph, table_html
from fishlab.analysis.wording import namer
from fishlab.language import again, for_visitors, tr
from fishlab.language.keys import worded
from fishlab.mse.loop.recommendation import Recommendation
from fishlab.quantities import AGE_STRUCTURED, SURPLUS, Units, label, labels, with_unit
from fishlab.results import readable, warnings_html

TRIGGER_YEARS = 10


def _percent(share: float) -> str:
    """A small chance is not shown as none."""
    return "<1%" if 0 < share < 0.005 else "–" if pd.isna(share) else f"{share:.0%}"


def _table(
    table: pd.DataFrame, caption: str, names: dict[str, str], shares: Iterable[str], units: Units
) -> str:
    """``shares`` are the columns to show as percentages."""
    table = table.assign(**{code: table[code].map(_percent) for code in shares if code in table})
    name_of = namer(names, labels(AGE_STRUCTURED | SURPLUS, units))
    return table_html(worded(table).map(again).rename(columns=name_of), caption)


@for_visitors()
def options_html(options: CatchOptions, units: Units) -> str:
    names = {
        "catch": label("catch", units),
        "risk": tr("Risk: below half of Bmsy"),
        "overfished": tr("Below Bmsy"),
        "model_risk": tr("Model alone: below half of Bmsy"),
        "model_overfished": tr("Model alone: below Bmsy"),
    }
    table = options.summary()
    shown = table.drop(columns="current").map(_percent).reset_index()
    shown["catch"] = [
        tr("{catch} (current)", catch=f"{catch:.7g}") if current else f"{catch:.7g}"
        for catch, current in table["current"].items()
    ]
    html = table_html(shown.rename(columns=names), options.title(), index=False)
    return html + paragraph(*options.notes(), kind="fishlab-note")


@for_visitors()
def number_html(advice: Recommendation | None, plan: Plan | None, units: Units) -> str:
    """Next year's number, any exceptional circumstances, and its risk; or why there is none."""
    if advice is None:
        return paragraph(plan.sentence(units), plan.objective(), kind="verdict") if plan else ""
    alarms = (tr("Exceptional circumstances. {found}", found=each) for each in advice.exceptional)
    html = paragraph(advice.sentence(units), kind="verdict")
    html += warnings_html((*alarms, *advice.warnings))
    if plan is None:
        return html
    row = plan.summary().loc[advice.candidate]
    risk = tr(
        "It follows the rule “{name}”, whose risk is {risk}, and {worst} in its worst case "
        "({case}). Today's fishing has a risk of {today}.",
        name=worded(advice.candidate),
        risk=_percent(row["risk"]),
        worst=_percent(row["worst_risk"]),
        case=worded(plan.robustness()[advice.candidate].idxmax()),
        today=_percent(plan.summary()["risk"][TODAY]),
    )
    dated = tr("These risks were worked out with the data up to {year}.", year=plan.last_year)
    return html + paragraph(risk, plan.objective(), "" if advice.earlier.empty else dated)


@for_visitors()
def advice_html(advice: Recommendation | None, plan: Plan | None, units: Units) -> str:
    """The number, its arithmetic, and what would call it into question."""
    html = number_html(advice, plan, units)
    if advice is None:
        return html
    html += paragraph(plan.describe(advice.candidate, units)) if plan else ""
    steps = advice.shown().rename(columns={"step": tr("Step"), "value": tr("Value")})
    html += table_html(steps, tr("The advice, step by step"), prose=True)
    if plan is None:
        return html
    if advice.exceptional:
        state = tr("The data fall outside what the plan was tested for: see the warnings above.")
    elif advice.earlier.empty:
        state = tr("There are no new data to check yet.")
    else:
        state = tr("None: the new data are within what the plan was tested for.")
    return (
        f"{html}<h3>{escape(tr('Exceptional circumstances'))}</h3>"
        + paragraph(state, *advice.watch(units))
        + _triggers(plan.triggers(advice.candidate).loc[advice.year :], advice.kind, units)
        + paragraph(plan.vigilance(advice.candidate), kind="fishlab-note")
    )


def _triggers(ranges: pd.DataFrame, kind: str, units: Units) -> str:
    names = {
        "index": with_unit(tr("Index"), "index", units),
        "mean_length": with_unit(tr("Mean length"), "length", units),
        "uptake": tr("{what}, as a share of the advice", what=label(kind)),
    }
    columns, ranges = {}, ranges.head(TRIGGER_YEARS)
    for code in (code for code in names if f"{code}_lower" in ranges):
        ends = ranges.filter(like=code).map(_percent if code == "uptake" else readable)
        columns[names[code]] = ends[f"{code}_lower"] + " – " + ends[f"{code}_upper"]
    caption = tr("Triggers: a value outside its range is exceptional.")
    table = pd.DataFrame(columns, ranges.index).rename_axis(tr("Year")).reset_index()
    return table_html(table, caption, index=False) if len(table) and columns else ""


@for_visitors()
def plan_html(plan: Plan, units: Units, pictures: str = "") -> str:
    """The objectives, the candidates, and the operating models that they were tested on."""
    kind, table, units = plan.settings["kind"], plan.summary(), plan.units(units)
    names = {
        "risk": tr("Risk"),
        "worst_risk": tr("Risk in the worst case"),
        "catch": with_unit(tr("Mean yearly catch"), "catch", units),
        "aav": tr("Yearly variation of the catch (%)"),
        "next": with_unit(tr("First advice"), kind, units),
        "chosen": tr("Chosen"),
        "weight": tr("Share of the set"),
        "life": tr("Life history"),
        "eased": tr("Assumption eased"),
    }
    table = table.assign(chosen=table["chosen"].map({True: "✓", False: ""}))
    rules = "".join(
        f"<li><b>{escape(worded(name))}:</b> {escape(plan.describe(name, units))}</li>"
        for name in plan.procedures
    )
    robustness = tr("Robustness: the risk in each operating model, and under each test.")
    models = tr("Reference set: the states of the stock that a plan must allow for")
    return (
        paragraph(plan.sentence(units), kind="" if plan.chosen else "verdict")
        + paragraph(plan.objective())
        + warnings_html(plan.warnings)
        + _table(table, plan.title(), names, ("risk", "worst_risk"), units)
        + f'<ul class="fishlab-note">{rules}</ul>{pictures}'
        + table_html(worded(plan.robustness()).map(_percent), robustness)
        + _table(plan.models, models, names, ["weight"], units)
        + paragraph(_how_tested(plan), plan.precision(), kind="fishlab-note")
    )


def _how_tested(plan: Plan) -> str:
    return tr(
        "The plan rests on data up to {year}. Years between decisions: {interval}. Years of delay "
        "in the data: {lag}. Simulations for tuning: {replicates}. Seed: {seed}.",
        **{name: plan.settings[name] for name in ("interval", "lag", "replicates")},
        year=plan.last_year,
        seed=plan.seed,
    )


@for_visitors()
def bridge_html(bridge: Bridge, units: Units, pictures: str = "") -> str:
    *_, last = bridge.fits.values()
    name = tr("The model's {name}", name=last.stock_status().name)
    names: dict[str, Any] = {
        "period": tr("Period"),
        "record_b_bmsy": tr("B/Bmsy by the track record"),
        "p_overfished": tr("Chance of being overfished, by the record"),
        bridge.status: name,
        "common_status": tr("{name} in {period}", name=name, period=bridge.common_period),
    }
    table = bridge.summary().drop(columns="within_noise")
    return (
        paragraph(*bridge.notes())
        + warnings_html(bridge.warnings)
        + _table(table, bridge.title(), names, ["p_overfished"], units)
        + pictures
    )
