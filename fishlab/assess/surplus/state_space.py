"""What the posteriors of BSM and the production model share: how one is sampled, or a batch."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.language import tr
from fishlab.numerics import Array, hmc
from fishlab.numerics.funnel import Conditional, Standardised

T = TypeVar("T")
# Only medians are read from a refit, and they need far fewer draws than tails do.
REFIT_CHAINS, REFIT_GOAL = 12, hmc.Goal(min_ess=60, max_rhat=1.15, max_draws=120)
# The coordinates are laid out around small errors, because they stretch better than they shrink.
SMALL_TAU, SMALL_SIGMA = 0.05, 0.1
NO_ENERGY = np.empty(0)
BY_COLUMN = "sigma", "q", "hyperstability", "creep"
Named = dict[str, Array]
"""An array for each parameter, by name. "P" and "B" are the states: B/k and B in each year."""


def rows_of(names: Sequence[str]) -> dict[str, Any]:
    """The row of each parameter in a point. Those that each column has are slices."""
    rows: dict[str, Any] = {}
    for row, name in enumerate(names):
        if stem := next((stem for stem in BY_COLUMN if name.startswith(stem)), None):
            rows[stem] = slice(rows[stem].start if stem in rows else row, row + 1)
        else:
            rows[name] = row
    return rows


def padded(values: Array, years: int, fill: float = 0.0) -> Array:
    """Values (…, year) as (…, years, 1), filled up at the end."""
    filler = np.full((*values.shape[:-1], years - values.shape[-1]), fill)
    return np.concatenate([values, filler], axis=-1)[..., None]


def side_by_side(members: Sequence[T], arrays: Iterable[str], chains: int) -> T:
    """The first member, with these arrays (…, 1) of all of them, each repeated for its chains."""
    whole = copy(members[0])
    for name in arrays:
        joined = np.concatenate([getattr(member, name) for member in members], axis=-1)
        setattr(whole, name, joined.repeat(chains, axis=-1))
    return whole


class Like(NamedTuple):
    """A fit's columns, and the mean logarithms of its parameters and of each year's biomass."""

    columns: list[str]
    typical: pd.Series
    ln_B: Array


class StateSpace:
    """Minus a log posterior, or energy, and its gradient. A point is a column: ln τ, ln σ …, etc.

    To join a batch, a short series is padded with years whose states touch nothing else.

    Attributes
    ----------
    series, columns
        The data, and the names of those that observe the stock.
    rows : dict
        Where each parameter lies in a point: see `rows_of`.
    sds, size : int
        How many error SDs a point has, and how many entries in all.
    """

    OWN: ClassVar[tuple[str, ...]]
    """The arrays (…, 1) that differ between the members of a batch."""
    series: pd.DataFrame
    columns: list[str]
    rows: dict[str, Any]
    sds: int
    size: int

    def __call__(self, z: Array, with_energy: bool) -> tuple[Array, Array]:
        raise NotImplementedError

    def standardised(self) -> Standardised:
        raise NotImplementedError

    def point(self, typical: pd.Series, ln_B: Array) -> Array:
        """That of a fit to the same columns: its parameters' logarithms by name, and its states."""
        raise NotImplementedError

    def logarithms(self, z: Array, rng: np.random.Generator) -> Array:
        """What to keep of each point: the parameters, then ln B/k in each real year."""
        raise NotImplementedError

    def kind(self) -> Hashable:
        """What the members of a batch have in common."""
        return tuple(self.columns)

    def joined(self, members: Sequence[Self], chains: int) -> Self:
        """The posterior that gives each member this many columns."""
        return side_by_side(members, self.OWN, chains)

    def summed(self, z: Array, terms: Sequence[Named]) -> tuple[Array, Array, Array]:
        """The sum of the terms' gradients: by the parameters, in their rows; by ln P; by ln B."""
        total: Named = {}
        for term in terms:
            for name, part in term.items():
                total[name] = total[name] + part if name in total else part
        gradient, by_ln_P, by_ln_B = np.zeros_like(z), total.pop("P"), total.pop("B")
        for name, part in total.items():
            gradient[self.rows[name]] = part
        return gradient, by_ln_P, by_ln_B

    def small_errors(self) -> Array:
        return np.log([SMALL_TAU, *[SMALL_SIGMA] * len(self.columns)])

    def at(self, ln_sds: Array, starts: Array, tolerance: float = 0.02) -> Standardised:
        """Coordinates around the best mode that the starts lead to, under these errors."""
        held = Conditional(self, ln_sds)
        return Standardised(held, held.mode(starts, tolerance))

    def settled(self, least: Array, starts: Array, observations: Array) -> Standardised:
        """Around the mode under the ``least`` τ, and the σ that its residuals then have."""
        ln_sds = least.copy()
        for _ in range(2):
            starts = Conditional(self, ln_sds).mode(starts)
            by_sigma = self(np.append(ln_sds, starts)[:, None], False)[1][self.rows["sigma"], 0]
            ln_sds[1:] += 0.5 * np.log(np.maximum(1 - by_sigma / observations, 1e-9))
            ln_sds = np.maximum(ln_sds, least)
        return self.at(ln_sds, starts)

    def near(self, like: Like) -> Standardised:
        """Rougher coordinates, found sooner from those of a similar fit."""
        if like.columns != self.columns:
            return self.standardised()
        z = self.point(like.typical, like.ln_B)
        return self.at(z[: self.sds], z[None, self.sds :], tolerance=0.3)

    def sample(self, chains: int, goal: hmc.Goal, seed: int) -> hmc.Chains:
        rng = np.random.default_rng(seed)
        potential, start, (monitor,) = _batch([self], [self.standardised()], chains, rng)
        return hmc.sample(potential, start, rng, goal, monitor)


def _batch(
    members: Sequence[StateSpace], parts: list[Standardised], chains: int, rng: np.random.Generator
) -> tuple[Standardised, Array, list[Callable[[Array], Array]]]:
    """One potential that gives each member this many columns, a start, and their monitors."""

    def monitor(member: StateSpace, part: Standardised, x: Array) -> Array:
        return member.logarithms(part.original(x), rng)

    # Even a batch of one gains, since numpy is slow to broadcast a column.
    whole = members[0].joined(members, chains)
    start = 0.5 * rng.standard_normal((whole.size, chains * len(members)))
    monitors = [partial(monitor, *pair) for pair in zip(members, parts, strict=True)]
    return Standardised.together(parts, whole, chains), start, list(monitors)


def sample_together(
    posteriors: Mapping[Any, StateSpace], like: Like, seed: int
) -> dict[Any, hmc.Chains]:
    """Brief chains for each posterior. Those of one kind make one batch."""
    rng, found = np.random.default_rng(seed), dict[Any, hmc.Chains]()
    batches: dict[Hashable, dict[Any, StateSpace]] = defaultdict(dict)
    for key, posterior in posteriors.items():
        batches[posterior.kind()][key] = posterior
    for batch in batches.values():
        members = list(batch.values())
        parts = [member.near(like) for member in members]
        whole, start, monitors = _batch(members, parts, REFIT_CHAINS, rng)
        runs = hmc.sample_together(whole, start, rng, REFIT_GOAL, monitors)
        found |= dict(zip(batch, runs, strict=True))
    return found


def sampling(chains: int, min_ess: float, max_rhat: float, max_draws: int) -> tuple[int, hmc.Goal]:
    """The number of chains and the goal that a user's arguments ask for."""
    return require.whole("chains", chains, at_least=4, at_most=256), hmc.Goal(
        require.number("min_ess", min_ess, above=0),
        require.number("max_rhat", max_rhat, above=1),
        require.whole("max_draws", max_draws, at_least=10, at_most=20_000),
    )


def split_draws(run: hmc.Chains, names: Sequence[str]) -> tuple[pd.DataFrame, Array]:
    """The draws of the named parameters, and those of the rest, no longer as logarithms."""
    values = run.draws.reshape(-1, run.draws.shape[-1])
    np.exp(values, out=values)
    return pd.DataFrame(values[:, : len(names)], columns=list(names)), values[:, len(names) :]


def diagnostics(run: hmc.Chains) -> dict[str, Any]:
    chains, length, _ = run.draws.shape
    return {
        "converged": run.converged,
        "rhat": float(run.rhat.max()),
        "ess": float(run.ess.min()),
        "chains": chains,
        "draws": chains * length,
        "acceptance": run.acceptance,
    }


def convergence_warnings(chains: hmc.Chains, goal: hmc.Goal) -> list[str]:
    if chains.converged:
        return []
    full = tr(
        "The chains stopped at {draws} draws each, the most that are kept in memory, so raising "
        "max_draws will not help. Use fewer chains, which can then be longer.",
        draws=chains.draws.shape[1],
    )
    return [
        tr(
            "The chains did not converge: R-hat is {rhat:.3f} (wanted below {limit:g}) and the "
            "effective sample size {ess:.0f} (wanted {wanted:.0f}). Look for priors that conflict "
            "with the data, or try another seed. In Python: raise max_draws.",
            rhat=chains.rhat.max(),
            ess=chains.ess.min(),
            wanted=goal.min_ess,
            limit=goal.max_rhat,
        ),
        *[full] * chains.full,
    ]
