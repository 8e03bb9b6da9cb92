"""How far each known fact moved a fit, and whether the rest of the evidence contradicts it."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishlab.assess.surplus.known import Known, departure, powers, stated
from fishlab.assess.surplus.known_lengths import SOURCE
from fishlab.assess.surplus.production.facts import Facts, as_setting
from fishlab.assess.surplus.production.posterior import Posterior
from fishlab.assess.surplus.surplus_fit import thinned
from fishlab.language import tr
from fishlab.numerics import Array, hmc
from fishlab.numerics.importance import weighted_quantile
from fishlab.require import listing

if TYPE_CHECKING:
    from fishlab.assess.surplus.production.result import ProductionFit

CONFLICT = 0.05
# Weights undo a fact only if this share of the draws still counts. Otherwise the draws may not
# reach where the stock would lie without it, and it is fitted again.
EFFECTIVE_SHARE = 0.5
CHAINS, GOAL = 24, hmc.Goal(min_ess=300, max_rhat=1.05, max_draws=2000)
COLUMNS = ["low", "high", "without", "estimate", "b_bmsy_without", "moved", "p_conflict"]


class Influence(NamedTuple):
    """See `ProductionFit.known_table`. ``alone`` is the last B/Bmsy without any fact."""

    table: pd.DataFrame
    alone: float
    warnings: list[str]


class _Weighted(NamedTuple):
    """Draws of the facts' logarithms (fact, draw) and of the last B/Bmsy."""

    logs: Array
    status: Array
    weights: Array
    converged: bool = True

    def median(self, values: Array) -> Array:
        return weighted_quantile(values, self.weights, 0.5)


def influence(fit: "ProductionFit") -> Influence:
    known, rows, warnings = fit.known, {}, list[str]()
    sources: dict[str | int, tuple[int, ...]] = {}
    for place, fact in enumerate(known):
        sources[fact.source or place] = (*sources.get(fact.source or place, ()), place)
    everything, fitted = tuple(range(len(known))), draws_of(fit, known)
    without = {out: _without(fit, fitted, out) for out in {*sources.values(), everything} if out}
    for out in sources.values():
        rest, facts = without[out], [known[place] for place in out]
        p, status = conflict(facts, rest.logs[list(out)], rest.weights), rest.median(rest.status)
        for place in out:
            values = np.exp([each.median(each.logs[place]) for each in (rest, fitted)])
            rows[place] = [*known[place].range, *values, status, fit["b_bmsy"] / status, p]
        if p < CONFLICT:
            warnings.append(_conflict_warning(facts, np.exp(rest.median(rest.logs[list(out)])), p))
    if not all(each.converged for each in without.values()):
        warnings.append(tr("A fit without a fact did not converge, so its effect is only rough."))
    labels = [[fact.quantity for fact in known], [fact.period() for fact in known]]
    index = pd.MultiIndex.from_arrays(labels, names=["quantity", "year"])
    table = pd.DataFrame([rows[place] for place in everything], index, COLUMNS, dtype=float)
    if any(fact.source for fact in known):
        table["source"] = [tr("Lengths") if f.source == SOURCE else f.source for f in known]
    alone = without.get(everything, fitted)
    return Influence(table, float(alone.median(alone.status)), warnings)


def draws_of(fit: "ProductionFit", known: Sequence[Known]) -> _Weighted:
    thin = thinned(len(fit.draws))
    value = {name: fit.draws[name].to_numpy()[thin] for name in ("r", "k", "shape")}
    value |= {"P": fit.depletion[thin].T, "catch": fit.catches[thin].T}
    status, calendar = fit.final_status()["b_bmsy"].to_numpy()[thin], fit.series["year"]
    each = (Facts([fact], calendar, len(calendar)) for fact in known)
    logs = np.array([one.modelled(value, fit.curve.depensation)[0][0] for one in each])
    equal = np.full(len(status), 1 / len(status))
    return _Weighted(logs, status, equal, fit.diagnostics["converged"])


def _without(fit: "ProductionFit", fitted: _Weighted, out: tuple[int, ...]) -> _Weighted:
    """The posterior without the facts in these places."""
    centre, covariance = stated(facts := [fit.known[place] for place in out])
    error = departure(fitted.logs[list(out)] - centre[:, None], powers(facts))
    energy = 0.5 * (error * np.linalg.solve(covariance, error)).sum(axis=0)
    weights = np.exp(energy - energy.max())
    weights /= weights.sum()
    # The weights of a fact that halves a variance have no variance, however even they look.
    kept = np.linalg.eigvals(np.linalg.solve(covariance, np.atleast_2d(np.cov(error)))).real.max()
    if kept < 1 / 3 and 1 / (weights @ weights) > EFFECTIVE_SHARE * len(weights):
        return fitted._replace(weights=weights, converged=True)
    rest = [fact for place, fact in enumerate(fit.known) if place not in out]
    settings = fit.settings | {"known": as_setting(rest)}
    posterior = Posterior(fit.series, settings)
    run = posterior.sample(CHAINS, GOAL, fit.seed or 0)
    return draws_of(
        fit._from_chains(posterior, run, method=fit.method, settings=settings), fit.known
    )


def conflict(facts: Sequence[Known], logs: Array, weights: Array) -> float:
    """The two-sided chance that facts would lie, on average, so far from what the rest predicts."""
    centre, covariance = stated(facts)
    direction = [(-1) ** fact.of_fishing for fact in facts] / np.diag(covariance)
    error = departure(logs - centre[:, None], powers(facts))
    z = direction @ error / np.sqrt(direction @ covariance @ direction)
    below = float(ndtr(z) @ weights)
    return 2 * min(below, 1 - below)


def _conflict_warning(facts: Sequence[Known], without: Array, p: float) -> str:
    def contrasts() -> Iterator[str]:
        for fact, value in zip(facts, without, strict=True):
            yield tr(
                "{fact} is given as {low:.3g} to {high:.3g}, against {value:.3g}",
                fact=fact.label(),
                low=fact.range[0],
                high=fact.range[1],
                value=value,
            )

    return tr(
        "What is known conflicts with the series, the priors and any other facts (p = {p:.2g}): "
        "{contrasts} without it. The fit is a compromise that may suit neither. Check the fact's "
        "year and unit; if it is sound, suspect a hyperstable index, missing catch or a change of "
        "productivity. Report the status with and without it.",
        p=p,
        contrasts=listing(contrasts(), most=3),
    )
