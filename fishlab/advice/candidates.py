"""A rule that a plan may choose, before it is tuned."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fishlab import require
from fishlab.language import input_error
from fishlab.mse import Procedure
from fishlab.mse.loop.decisions import Schedule
from fishlab.mse.loop.protocols import Estimator, check_part

MOST_RULES, VALUES = 20, 9


@dataclass(frozen=True)
class Candidate:
    """A rule for each of some ``values`` of one parameter, in rising order, and its estimator.

    A ``relative`` one multiplies the advice in force, so it cannot reopen a closed fishery.
    """

    rule: Callable[[float], Any]
    values: tuple[float, ...] = (1.0,)
    estimator: Estimator | None = None
    relative: bool = False

    def procedure(self, calendar: Procedure, value: float) -> Procedure:
        made = self.rule(value)
        if not isinstance(made, Procedure):
            return replace(calendar, rule=made, estimator=self.estimator)
        if made.schedule not in (Schedule(), calendar.schedule):
            raise input_error(
                "All the candidates share the plan's lag, interval, max_change and last_advice. "
                "Give those to plan, and leave them out of your Procedure."
            )
        return replace(calendar, rule=made.rule, estimator=made.estimator)


def own_candidates(rules: Mapping[str, Any]) -> dict[str, Candidate]:
    """From the ``rules`` of `fishlab.plan`."""
    require.whole("len(rules)", len(require.mapping("rules", rules)), at_most=MOST_RULES)
    found = {}
    for name, given in rules.items():
        if isinstance(given, tuple) and len(given) == 2 and callable(given[0]):
            values = np.linspace(*require.interval(f"rules[{name!r}][1]", given[1]), VALUES)
            found[str(name)] = Candidate(given[0], tuple(values.tolist()))
            continue
        if not isinstance(given, Procedure):
            check_part("rules", given, optional=False)
        found[str(name)] = Candidate(partial(_same, given))
    return found


def _same(rule: Any, value: float) -> Any:
    return rule
