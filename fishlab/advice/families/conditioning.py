"""A reference set from a series: the stock fitted again in each class of its possible status."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.advice import reference
from fishlab.advice.families.series_rules import SeriesSet, index_share
from fishlab.advice.reference import ReferenceSet, conditioned, set_fields
from fishlab.assess.surplus.cmsy.fit import cmsy
from fishlab.assess.surplus.index_fit import IndexFit
from fishlab.assess.surplus.known import Known
from fishlab.assess.surplus.production.fit import production
from fishlab.assess.surplus.ranges import growth_range
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.assess.track_record.result import track_record
from fishlab.errors import InputError, attempt
from fishlab.kernels.production import Surplus
from fishlab.language import input_error, joined, tr
from fishlab.language.keys import key
from fishlab.mse import BiomassModel, ModelSet, Observation
from fishlab.numerics import Array
from fishlab.quantities import SURPLUS
from fishlab.results import readable
from fishlab.tables.series import suffixes

# The classes of B/Bmsy. One with less than the least weight joins its neighbour.
EDGES, LEAST_WEIGHT, LOWEST = (0.25, 0.5, 1.0, 1.5), 0.01, 0.04
DRAWS, QUANTILES = 200, 2000
# The draws that share a status: at most these, and fewer if a refit has few.
NEIGHBOURS, DRAWS_EACH = 20, 25
# What an index is allowed to do, unless the fit says.
LOOSE = {"hyperstability": (0.65, 1.3), "creep": (-0.015, 0.025)}
STRICT = {
    reference.HYPERSTABLE: {"hyperstability": reference.HYPERSTABILITY},
    reference.CREEPING: {"creep": reference.CREEP},
}
# An assumption counts as eased once it has moved this many of its prior's SDs.
EASED = 0.5
# Catches alone say nothing of the process error. This is the centre of production's prior.
USUAL_TAU = 0.11
PER_DRAW = ("r", "k", "biomass", "q", "catch", "biomass_sd", "creep", "hyperstability")


def _name(low: float, high: float) -> str:
    words = [f"{low:g} ≤"] * (low > 0) + [tr("B/Bmsy")] + [f"< {high:g}"] * (high < np.inf)
    return key(joined(words, " "))


# All of them, so that a plan that is read from a file can be shown in either language.
NAMES = {ends: _name(*ends) for ends in combinations((0, *EDGES, np.inf), 2)}


class State(NamedTuple):
    """A class of status: its weight, and equally likely values of B/Bmsy in it."""

    weight: float
    statuses: Array

    def range(self, highest: float) -> tuple[float, float]:
        low, high = np.quantile(self.statuses, [0.05, 0.95]).clip(LOWEST, highest)
        return min(low, high / 1.25), high


@dataclass(frozen=True)
class Member:
    """One operating model, and the refit that it comes from."""

    weight: float
    fit: Any
    model: BiomassModel
    observation: Observation

    @property
    def statuses(self) -> Array:
        return np.divide(self.model.biomass, self.model.k) / self.model.curve.peak


@conditioned.register
def _from_series(fit: StockFit, seed: int, *, record: bool, index: str | None) -> ReferenceSet:
    base = _base(fit, seed)
    columns = list(getattr(base, "by_index", ()))
    column = require.choice("index", index, columns) if index else _latest(base.series, columns)
    if record:
        states = _states(track_record(fit).quantile((np.arange(QUANTILES) + 0.5) / QUANTILES))
        refits = (_by_index if column else _by_catches)(base, states, seed)
    else:
        states = _states(base.final_status()["b_bmsy"].to_numpy())
        refits = {"": dict.fromkeys(states, base)}
    members = {case: _members(states, own, column) for case, own in refits.items()}
    usual = members.pop("")
    data = base.series[["year", "catch"]].assign(**{"index": base.series[column]} if column else {})

    def changed(own: dict[str, Member], reported: float = 1, **changes: Any) -> dict[str, Any]:
        models = {name: replace(member.model, **changes) for name, member in own.items()}
        observers = {name: member.observation for name, member in own.items()}
        weights = {name: member.weight for name, member in own.items()}
        return set_fields(models, observers, data, reported) | {"weights": weights}

    robustness = {case: changed(own) for case, own in members.items()} | {
        reference.UNREPORTED: changed(usual, reference.REPORTED),
        reference.EL_NINO: changed(usual, bad_years=reference.BAD_YEARS),
        reference.HALVED: changed(usual, shift=(data["year"].iloc[-1] + 1, reference.SHIFT)),
    }
    table = pd.DataFrame([_row(member, base) for member in usual.values()], pd.Index(usual))
    overfished = sum(m.weight * (m.statuses < 1).mean() for m in usual.values())
    return SeriesSet(
        **changed(usual),
        robustness={case: ModelSet(**fields) for case, fields in robustness.items()},
        table=table.rename_axis("model"),
        p_overfished=float(overfished),
        source=fit.data,
        column=column,
        years=reference.horizon(base["r"]),
        seed=seed,
        warnings=tuple(_unreached(states, usual)),
    )


def _base(fit: StockFit, seed: int) -> Any:
    """The production model if there is an index, and otherwise CMSY, with the fit's range of r."""
    method: Any = production if isinstance(fit, IndexFit) else cmsy
    if fit.method is method:
        return fit
    given, brief = fit.arguments(), {"min_ess": 200} if method is production else {}
    r = growth_range(given.get("resilience"), given["r"])
    return method(fit.series, r=r, seed=seed, **brief)


def _latest(series: pd.DataFrame, columns: list[str]) -> str | None:
    return max(
        columns, key=lambda c: (series[c].last_valid_index(), series[c].count()), default=None
    )


def _states(statuses: Array) -> dict[str, State]:
    edges = [0, *EDGES, np.inf]
    while (shares := np.histogram(statuses, edges)[0] / len(statuses)).min() < LEAST_WEIGHT:
        # The edge that goes is the one nearer to Bmsy, but Bmsy itself goes last.
        small = int(shares.argmin())
        own = [edge for edge in edges[small : small + 2] if edge in EDGES]
        edges.remove(min(own, key=lambda edge: (edge == 1, abs(edge - 1))))
    states = {}
    for low, high, share in zip(edges, edges[1:], shares, strict=False):
        inside = statuses[(statuses >= low) & (statuses < high)]
        name = NAMES[low, high]
        states[name] = State(float(share), np.quantile(inside, (np.arange(DRAWS) + 0.5) / DRAWS))
    return states


def _by_index(base: Any, states: dict[str, State], seed: int) -> dict[str, dict[str, Any]]:
    """For the reference set and each distorted index, a refit in each state. All in one batch."""
    last, highest = int(base.series["year"].iloc[-1]), 1 / np.median(base.curve.peak)
    cases: dict[str, Any] = {"": {}}
    if list(base.by_index) != ["biomass"]:
        own = {name: base.settings[name] for name in LOOSE if base.settings[name] is not None}
        cases = {case: LOOSE | own | strict for case, strict in (cases | STRICT).items()}
    requests = {
        (case, name): (None, changes | {"known": [*base.known, fact]})
        for case, changes in cases.items()
        for name, state in states.items()
        for fact in [Known("b_bmsy", (last - 1, last), state.range(highest))]
    }
    found = replace(base, seed=seed)._refits(requests)
    return {case: {name: found[case, name] for name in states} for case in cases}


def _by_catches(base: Any, states: dict[str, State], seed: int) -> dict[str, dict[str, Any]]:
    peak = float(Surplus().peak)
    ends = {name: tuple(np.multiply(state.range(1 / peak), peak)) for name, state in states.items()}
    refits = {n: attempt(base.refit, end=e, intermediate="off", seed=seed) for n, e in ends.items()}
    return {"": refits}


def _members(states: dict[str, State], refits: dict[str, Any], column: Any) -> dict[str, Member]:
    """A state that no stock can reach is left out."""
    fitted = {name: fit for name, fit in refits.items() if not isinstance(fit, InputError)}
    if not fitted:
        raise input_error(
            "No stock that these ranges allow can have taken these catches and be where the track "
            "record puts it. Widen the ranges of r and k."
        )
    total, members = sum(states[name].weight for name in fitted), {}
    for name, fit in fitted.items():
        model = _model(fit, states[name].statuses, column)
        members[name] = Member(states[name].weight / total, fit, model, _observation(fit, column))
    return members


def _model(fit: Any, wanted: Array, column: str | None) -> BiomassModel:
    """From draws that have the statuses that are ``wanted``."""
    own: dict[str, Any] = {"biomass_sd": USUAL_TAU}
    if column:
        ending = suffixes(list(fit.by_index))[column]
        absent = {"q": 1.0, "creep": 0.0, "hyperstability": 1.0}
        own = {name: np.asarray(fit.draws.get(name + ending, v)) for name, v in absent.items()}
    whole, found = BiomassModel.from_fit(fit, **own), fit.final_status()["b_bmsy"].to_numpy()
    picked = _nearest(found, wanted)
    draws = {n: v[picked] for n in (*PER_DRAW, "past_biomass") if np.ndim(v := getattr(whole, n))}
    return replace(whole, curve=whole.curve.of(picked), **draws)


def _nearest(found: Array, wanted: Array) -> Array:
    """For each status that is ``wanted``, one of the nearest draws on its side of Bmsy.

    The nearest are taken in turn. Many statuses lie beyond all the draws, and if a single draw
    stood for them, its productivity would decide the risk.
    """
    aims = wanted.clip(*np.quantile(found, [0.02, 0.98]))[:, None]
    distance = np.abs(np.log(found / aims)) + ((found < 1) != (wanted[:, None] < 1))
    count, rows = min(NEIGHBOURS, 1 + len(found) // DRAWS_EACH), np.arange(len(wanted))
    return np.sort(distance.argpartition(count - 1)[:, :count])[rows, rows % count]


def _observation(fit: Any, column: str | None) -> Observation:
    """As noisy and as frequent as the index has been."""
    if not column:
        return Observation()
    sd = np.sqrt(np.mean(fit.expected(column)[1] ** 2))
    return Observation(float(sd), index_share=index_share(fit.series[column]))


def _row(member: Member, base: Any) -> dict[str, Any]:
    model = member.model
    fmsy = np.divide(model.r, 2)
    return {
        "weight": member.weight,
        "b_bmsy": np.median(member.statuses),
        "f_fmsy": np.median(np.divide(model.catch, model.biomass) / fmsy),
        "msy": np.median(fmsy * model.k * model.curve.peak),
        "eased": _eased(member.fit, base),
    }


def _eased(refit: Any, base: Any) -> str:
    """The assumptions that moved most from the fit's, each with its new and its old value."""
    if refit is base:
        return tr("Nothing")
    if not isinstance(refit, IndexFit):
        return tr("The assumed depletion")
    moved = {}
    for name, (logs, mean, sd) in refit._with_priors().items():
        before = base._with_priors()[name][0].mean() if name in base._with_priors() else 0.0
        name = name.removeprefix("1 + ")
        stem = name.split("_")[0].rstrip("0123456789")
        # A move towards the prior's centre eases nothing.
        if abs(logs.mean() - mean) > abs(before - mean) and abs(logs.mean() - before) > EASED * sd:
            old = base.draws[name].median() if name in base.draws else float(stem != "creep")
            label = SURPLUS[stem].name if stem in SURPLUS else tr("B/k at the start")
            values = {"old": readable(old), "new": readable(refit.draws[name].median())}
            text = tr("{name}: from {old} to {new}", name=label, **values)
            moved[text] = abs(logs.mean() - before) / sd
    return joined(sorted(moved, key=moved.__getitem__)[::-1][:2], "; ") if moved else tr("Nothing")


def _unreached(states: dict[str, State], members: dict[str, Member]) -> list[str]:
    def reached(name: str) -> bool:
        wanted = np.median(states[name].statuses.clip(LOWEST, 2))
        return name in members and np.median(members[name].statuses) < 2 * wanted

    return [
        tr(
            "The track record gives {state} a chance of {chance:.0%}, but no stock that fits these "
            "data is in that state, so the risks leave it out. Widen the priors to bring it in.",
            state=name,
            chance=state.weight,
        )
        for name, state in states.items()
        if not reached(name)
    ]
