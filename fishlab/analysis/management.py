"""What follows an assessment: catch options, a plan with its advice, and last year's bridge."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fishlab.advice.bridge import Bridge
from fishlab.advice.options import CatchOptions
from fishlab.advice.result import Plan
from fishlab.analysis.methods import Analysis
from fishlab.language import again
from fishlab.mse.loop.recommendation import Recommendation


@dataclass(frozen=True)
class Management:
    """The ``options`` and the ``bridge`` from the ``earlier`` fit are those of ``analysis``.

    So is the plan if it has ``objectives``, the arguments of `fishlab.plan`. Without them it is an
    earlier year's. The ``advice`` is from ``data``. ``boxes`` are the page's, as the workbook keeps
    them, and ``problems`` say why a part is lacking.
    """

    analysis: Analysis | None
    boxes: dict[str, str] = field(default_factory=dict)
    catches: tuple[float, ...] = ()
    options: CatchOptions | None = None
    objectives: dict[str, Any] | None = None
    plan: Plan | None = None
    advice: Recommendation | None = None
    data: pd.DataFrame | None = field(default=None, compare=False)
    earlier: Analysis | None = None
    bridge: Bridge | None = None
    problems: tuple[str, ...] = ()

    def results(self) -> list[Any]:
        """For a report. A plan that refused the data has no place in it."""
        plan = self.plan if self.plan and (self.advice or not self.plan.chosen) else None
        found = plan, self.advice, self.options, self.bridge
        return [each for each in found if each is not None]

    def tables(self, units: dict[str, str]) -> dict[str, pd.DataFrame]:
        """For a workbook, by a name that does not change with the language."""
        found = {}
        if plan := self.plan:
            units = plan.units(units)
            said = [plan.objective(), plan.sentence(units)]
            if advice := self.advice:
                said = [advice.sentence(units), *advice.exceptional, *advice.warnings, *said]
                said += [plan.describe(advice.candidate, units), *advice.watch(units)]
                found["advice steps"] = advice.steps.assign(step=advice.shown()["step"])
                found["plan triggers"] = plan.triggers(advice.candidate)
            found = {"advice": pd.DataFrame({"note": map(again, said)})} | found
            found |= {"plan summary": plan.summary(), "plan robustness": plan.robustness()}
        others = {"catch options": self.options, "bridge": self.bridge}
        return found | {name: result.summary() for name, result in others.items() if result}
