"""What a report is about, from whatever it was handed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from fishlab import require
from fishlab.analysis.card import Card
from fishlab.analysis.cards import CARDS
from fishlab.analysis.figures import UNIT_NAMES
from fishlab.analysis.methods import Analysis, source_of
from fishlab.assess.assessment import Assessment
from fishlab.io.account import kind_of
from fishlab.language import input_error
from fishlab.quantities import COMMON
from fishlab.results import Result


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
    return (Analysis if method in CARDS else _Uncarded)(fit.data, method, given, fit)


def _in_units(analysis: Analysis, units: Mapping[str, str]) -> Analysis:
    data = analysis.data.copy()
    data.attrs["stated_units"] = data.attrs.get("stated_units", {}) | units
    return replace(analysis, data=data, checked=vars(analysis).get("checklist"))


@dataclass(frozen=True)
class Subjects:
    analyses: list[Analysis]


def subjects(
    given: Any, units: Mapping[str, str] | None = None, catches: Sequence[float] = ()
) -> Subjects:
    """``given`` is one result or several, in any order."""
    several = isinstance(given, Iterable) and not isinstance(given, Result | str | pd.DataFrame)
    items = list(given) if several else [given]
    items = [as_analysis(item) if isinstance(item, Assessment) else item for item in items]
    strangers = [type(item).__name__ for item in items if not isinstance(item, Analysis)]
    if strangers or not items:
        raise input_error(
            "A report needs an assessment or a plan, or a list of them, not {kind}.",
            kind=strangers[0] if strangers else "[]",
        )
    stated = {
        require.choice("units", name, UNIT_NAMES): str(unit)
        for name, unit in require.mapping("units", units or {}).items()
    }
    return Subjects([_in_units(each, stated) if stated else each for each in items])
