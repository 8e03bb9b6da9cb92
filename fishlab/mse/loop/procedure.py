"""A management procedure: all that turns data into advice, in a simulation or on real data."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.errors import InputError
from fishlab.language import input_error, tr
from fishlab.mse.loop.cautions import gathering
from fishlab.mse.loop.decisions import Schedule
from fishlab.mse.loop.manager import Manager
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.protocols import Emulating, Estimator, Rule, check_part
from fishlab.mse.loop.real import RealData
from fishlab.mse.loop.recommendation import Recommendation, recommendation
from fishlab.numerics import Array

STALE = 3


@dataclass(frozen=True)
class Procedure:
    """A rule with its estimator and its calendar. `simulate` tests it, and `advise` applies it.

    Among the rules of a simulation it keeps its own settings, whatever `simulate` is given.

    Parameters
    ----------
    rule : callable
    estimator : callable, optional
    lag : int
        At 0, data up to 2024 give the advice for 2025. At 1 they give that for 2026, and in 2025
        the advice in force stands.
    interval : int
        Years between decisions.
    max_change : float or (down, up), optional
        The largest relative change of the advice at one decision: 0.15 is 15%.
    last_advice : float, optional
        The catch limit (TAC), effort or F in force. By default, what was fished in the last year.

    Examples
    --------
    >>> import fishlab as fl
    >>> procedure = Procedure(fl.mse.IndexRatioRule(), max_change=0.1, last_advice=50)
    >>> advice = procedure.advise(fl.example("pulpo/iquique"))
    >>> advice.year, advice.kind, 45 <= round(advice.value) <= 55
    (2024, 'catch', True)
    """

    rule: Rule
    estimator: Estimator | None = None
    _: KW_ONLY
    lag: int = 0
    interval: int = 1
    max_change: float | tuple[float, float] | None = None
    last_advice: float | None = None

    def __post_init__(self) -> None:
        check_part("rule", self.rule, optional=False)
        check_part("estimator", self.estimator)
        if self.last_advice is not None:
            require.number("last_advice", self.last_advice, at_least=0)
        for name in ("lag", "interval", "max_change"):
            object.__setattr__(self, name, getattr(self.schedule, name))

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.lag, self.interval, self.max_change, self.last_advice, wait=self.lag)

    def advise(
        self, data: pd.DataFrame, *, lengths: pd.DataFrame | None = None, since: int | None = None
    ) -> Recommendation:
        """The advice that these data give, by the code that a simulation runs.

        Parameters
        ----------
        data : DataFrame
            ``year``, ``catch`` and whatever indices the rule reads. An ``advice`` column gives the
            advice that was in force, in place of the procedure's own earlier decisions. Or else a
            table of lengths, with each sample named by its year.
        lengths : DataFrame, optional
            For a rule that reads both a series and lengths.
        since : int, optional
            The last year of data at the procedure's first decision. By default this is the first.
        """
        return self.applied(RealData.of(data, lengths), since)

    def applied(self, real: RealData, since: int | None, name: str = "rule") -> Recommendation:
        """Go through every decision since the first, as the loop does."""
        if isinstance(self.estimator, Emulating):
            raise input_error(
                "{kind} reads the simulated truth, so it cannot assess real data. Use the "
                "estimator that it stands for.",
                kind=type(self.estimator).__name__,
            )
        if "catch" not in real.observed and self.last_advice is None:
            raise _unknown_fishing(real)
        since = real.last_year if since is None else since
        since = require.whole("since", since, at_least=real.years[0], at_most=real.last_year)
        year, noise = real.last_year + 1 + self.lag, Noise(seed=0, rules=1, replicates=1)
        manager = Manager(
            {name: self.rule}, self.estimator, self.schedule, noise, since, edges=real.edges
        )
        advised = [np.nan] * (since + 1 - real.years[0])
        status_quo = partial(_status_quo, manager, real.until(since))
        with gathering() as cautions:
            for elapsed in range(year - since):
                if (given := real.advice.get(since + elapsed)) is not None:
                    manager.previous = np.full(noise.shape, given)
                if elapsed:
                    advised.append(manager.previous.item())
                if decided := manager.decides(elapsed):
                    past = real.until(since + elapsed).observed
                    batch = {name: values[None, None] for name, values in past.items()}
                    try:
                        manager.decide(elapsed, batch, np.array([[advised]]), status_quo)
                    except AttributeError as error:  # An estimator asked for a series.
                        raise InputError(error.args[0]) from error
        warnings = [*cautions, *manager.panel.cautions.values(), *_gaps(real, since)]
        if decided and np.isnan(manager.proposed.value).any() and manager.panel.failures:
            warnings.append(tr("The assessment failed, so the advice in force stands."))
        if 0 in (self.last_advice, real.advice.get(year - 1)) and not manager.previous.any():
            warnings.append(tr("The fishery was closed, and this rule does not reopen it."))
        with gathering():  # The rule has given its cautions already.
            found = recommendation(manager, self.rule, year, decided)
        history = dict(enumerate(advised, real.years[0]))
        return replace(found, warnings=tuple(warnings), earlier=pd.Series(history).dropna())


def _status_quo(manager: Manager, real: RealData, kind: str) -> Array:
    """What the data show of the last year's fishing, if the decision needs it."""
    schedule, proposed = manager.schedule, manager.proposed.value
    if not (schedule.max_change or schedule.wait or np.isnan(proposed).any()):
        return np.full(proposed.shape, np.nan)
    batch: dict[str, Any] = {name: values[None, None] for name, values in real.observed.items()}
    data = replace(manager.data, series=batch)
    needs = {"catch": ["catch"], "effort": ["catch", "index"], "f": ["estimated_f"]}[kind]
    has = {*batch, *(data.estimate.details if data.estimate else ())}
    if not has.issuperset(needs) or np.isnan(found := data.current(kind)).any():
        raise _unknown_fishing(real)
    return found


def _unknown_fishing(real: RealData) -> InputError:
    return input_error(
        "The data of {year} do not show how much was fished. Say what is in force, with "
        "last_advice: 1 gives the advice as a multiple of it.",
        year=real.last_year,
    )


def _gaps(real: RealData, since: int) -> Iterator[str]:
    if "lengths" in real.observed:
        fish = pd.Series(real.observed["lengths"].sum(axis=1), real.years).loc[since:]
        if not fish.all():
            yield tr(
                "There are no lengths for {years}. A rule that reads them then finds no signal.",
                years=require.listing(fish.index[fish == 0]),
            )
    if "index" in real.observed and np.isnan(real.observed["index"][-STALE:]).all():
        yield tr("The index has no value in the last {count} years.", count=STALE)
