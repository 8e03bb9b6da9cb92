"""The parts that have charts, drawn once for the app and its downloads."""

from collections.abc import Callable, Sequence
from contextvars import copy_context
from functools import partial
from typing import Any, TypeVar

import pandas as pd
from markupsafe import Markup

from fishlab import charts
from fishlab.advice.bridge import Bridge
from fishlab.advice.result import Plan
from fishlab.analysis import figures
from fishlab.analysis.advice_parts import bridge_html, plan_html
from fishlab.analysis.data_parts import data_html, step_html
from fishlab.analysis.figures import Figure
from fishlab.analysis.fit_parts import Show, fit_html
from fishlab.analysis.methods import Analysis
from fishlab.analysis.pictures import FOR_A_PHONE, figures_html
from fishlab.analysis.rule import TriedRule
from fishlab.analysis.steps import Step
from fishlab.analysis.tabulation import caption_html, settings_html
from fishlab.io.document import render
from fishlab.language import get_language, tr
from fishlab.quantities import Units

T = TypeVar("T")


def rule_html(rule: TriedRule) -> str:
    caption = tr(
        "The rules, and the stock and fishery under each. Lines are medians; bands hold "
        "50% and 90% of the futures under your rule."
    )
    return render(
        "report/rule.html",
        rule=rule,
        origin=tr("The simulated stocks are draws from this fit: {method}.", method=rule.method),
        settings=Markup(settings_html(rule.settings, tr("The settings of the rule."))),
        caption=Markup(caption_html(tr("How each rule performs."))),
        figure=Markup(figures_html([Figure(caption, rule.chart)])),
    )


def _plan_html(plan: Plan, units: Units) -> str:
    drawn = figures.advice_figures(plan, units, charts.plan, charts.plan_futures)
    return plan_html(plan, units, figures_html(drawn))


def _bridge_html(bridge: Bridge, units: Units) -> str:
    drawn = figures.advice_figures(bridge, units, charts.bridge)
    return bridge_html(bridge, units, figures_html(drawn))


class Drawings:
    """Keeps the HTML of tables and fits, since their charts take seconds to draw.

    If ``narrow``, each chart is also laid out for a phone.
    """

    def __init__(self) -> None:
        self._kept: list[tuple[Any, Any, Any]] = []
        self.narrow = False

    def data(self, table: pd.DataFrame) -> str:
        return self._once(table, data_html)

    def step(self, step: Step) -> str:
        return self._once(step, step_html)

    def fit(self, analysis: Analysis, show: Show | None = None) -> tuple[str, str]:
        return self._once(analysis, partial(fit_html, show=show) if show else fit_html)

    def rule(self, rule: TriedRule) -> str:
        return self._once(rule, rule_html)

    def plan(self, plan: Plan, units: Units) -> str:
        return self._once(plan, partial(_plan_html, units=units), units)

    def bridge(self, bridge: Bridge, units: Units) -> str:
        return self._once(bridge, partial(_bridge_html, units=units), units)

    def keep_only(self, subjects: Sequence[Any]) -> None:
        self._kept = [kept for kept in self._kept if any(kept[0] is s for s in subjects)]

    def _once(self, subject: Any, draw: Callable[[Any], T], units: Units = None) -> T:
        wording = get_language(), units, self.narrow
        for known, worded_as, html in self._kept:
            if known is subject and worded_as == wording:
                return html
        context = copy_context()
        context.run(FOR_A_PHONE.set, self.narrow)
        self._kept.append((subject, wording, html := context.run(draw, subject)))
        return html
