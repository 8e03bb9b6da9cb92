"""What a report is about, from whatever it was handed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.advice.bridge import Bridge
from fishlab.advice.options import CatchOptions
from fishlab.advice.result import Plan
from fishlab.analysis.card import Card
from fishlab.analysis.cards import CARDS
from fishlab.analysis.figures import UNIT_NAMES, units
from fishlab.analysis.methods import Analysis, source_of
from fishlab.assess.assessment import Assessment
from fishlab.errors import InputError
from fishlab.io.account import kind_of
from fishlab.language import input_error
from fishlab.mse.loop.recommendation import Recommendation
from fishlab.quantities import COMMON
from fishlab.results import Result

# A report holds at most one of each. The table has new data for the plan.
SINGLE = (Plan, Recommendation, CatchOptions, Bridge, pd.DataFrame)


class _Uncarded(Analysis):
    """Of a method that the app does not offer."""

    @cached_property
    def card(self) -> Card:
        name, kind = self.method.upper(), kind_of(self.data)
        return Card(self.fit.method, name, self.fit.title(), kind, quantities=COMMON)


def as_analysis(fit: Assessment) -> Analysis:
    method = fit.method.__name__
    given = {name: v for name, v in (fit._given | {"seed": fit.seed}).items() if v is not None}
    # An analysis shows each table among its settings as data, which one of weights is not.
    if isinstance(given.get("weight"), pd.DataFrame):
        given["weight"] = source_of(given["weight"])
    fits = (each for each in _listed(given.get("known")) if isinstance(each, Assessment))
    sample = next(map(as_analysis, fits), None)
    return (Analysis if method in CARDS else _Uncarded)(fit.data, method, given, fit, sample=sample)


def usable(analysis: Analysis) -> bool:
    return bool(analysis.fit.diagnostics.get("converged", True))


@dataclass(frozen=True)
class Subjects:
    """The summary follows the ``lead``. ``options`` may be the reason why there are none."""

    analyses: list[Analysis]
    lead: Analysis | None
    tables: list[pd.DataFrame]
    plan: Plan | None
    advice: Recommendation | None
    options: CatchOptions | InputError | None
    bridge: Bridge | None

    @property
    def units(self) -> dict[str, str]:
        return units(*self.tables) | (units(*self.lead.inputs) if self.lead else {})


def subjects(
    given: Any, stated_units: Mapping[str, str] | None = None, catches: Sequence[float] = ()
) -> Subjects:
    """``given`` is one result or several, in any order."""
    items = [as_analysis(item) if isinstance(item, Assessment) else item for item in _listed(given)]
    strangers = [item for item in items if not isinstance(item, (Analysis, *SINGLE))]
    if strangers or not any(isinstance(item, Analysis | Plan) for item in items):
        raise input_error(
            "A report needs an assessment or a plan, or a list of them, not {kind}.",
            kind=type((strangers or items or [given])[0]).__name__,
        )
    stated = {
        require.choice("units", name, UNIT_NAMES): str(unit)
        for name, unit in require.mapping("units", stated_units or {}).items()
    }
    analyses = [_in_units(item, stated) for item in items if isinstance(item, Analysis)]
    # The last fit that projects catches, or else the last fit.
    lead = max(reversed(analyses), key=lambda a: usable(a) and a.card.projects, default=None)
    plan, advice, options, bridge, new = (_only(items, kind) for kind in SINGLE)
    tables = [table for analysis in analyses for table in analysis.inputs]
    if new is not None and plan is None:
        raise input_error("A table in a report is new data for a plan. Add the plan, or drop it.")
    if plan:
        fitted = [t for t in (*tables, *(lead.inputs if lead else ())) if _feeds(t, plan)]
        data = next(table for table in (new, *reversed(fitted), plan.data) if table is not None)
        advice = _advice(plan, data, advice)
        tables.append(_labelled(data, stated))
    if options is None or np.size(catches):
        options = _options(lead, catches)
    return Subjects(analyses, lead, tables, plan, advice, options, bridge)


def _listed(given: Any) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, Result | str | pd.DataFrame)
    return list(given) if several else [given]


def _only(items: list[Any], kind: type) -> Any:
    if len(found := [item for item in items if isinstance(item, kind)]) > 1:
        raise input_error(
            "A report holds one {kind}, and was given {count}. Make a report for each.",
            kind=kind.__name__,
            count=len(found),
        )
    return found[0] if found else None


def _labelled(table: pd.DataFrame, stated: dict[str, str]) -> pd.DataFrame:
    if stated:
        table = table.copy()
        table.attrs["stated_units"] = table.attrs.get("stated_units", {}) | stated
    return table


def _in_units(analysis: Analysis, stated: dict[str, str]) -> Analysis:
    data, checked = _labelled(analysis.data, stated), vars(analysis).get("checklist")
    return replace(analysis, data=data, checked=checked) if stated else analysis


def _feeds(table: pd.DataFrame, plan: Plan) -> bool:
    return kind_of(table) == kind_of(plan.data)


def _advice(plan: Plan, data: pd.DataFrame, given: Recommendation | None) -> Recommendation | None:
    if given is not None:
        if given.candidate not in plan.procedures:
            raise input_error("This advice is not of this plan. Give that of plan.advise.")
        return given
    dropped = "advice" in data.attrs.get("headings", {}) and "advice" not in data
    if dropped and len(data) > len(plan.data):
        raise input_error(
            "The data had a column of past advice, which the plan needs and a fit does not keep. "
            "Add the table itself to the list of results."
        )
    return plan.advise(data) if plan.chosen else None


def _options(lead: Analysis | None, catches: Sequence[float]) -> CatchOptions | InputError | None:
    """Where the user names catches, a failure is theirs to see at once."""
    able = lead if lead and lead.track_record else None
    if not np.size(catches):
        return able.options() if able else None
    if able is None:
        raise input_error(
            "Catch options need a converged fit to yearly catches that has a track record. Add "
            "one to the results, or leave out catches."
        )
    options = able.options(require.numbers("catches", catches, at_least=0).ravel().tolist())
    if isinstance(options, InputError):
        raise options
    return options
