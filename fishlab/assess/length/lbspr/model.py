"""The growth-type-group model behind LBSPR (Hordyk et al. 2016).

Lengths are in units of Linf, and rates in units of K. Inside these kernels samples are columns,
so that sums over growth groups run through contiguous memory.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from fishlab import require
from fishlab.kernels.curves import logistic
from fishlab.numerics import Array
from fishlab.tables.lengths import check_class_count, check_maturity

GROUPS = 13
SPAN = 2
# Cells of survival computed at a time, to stay in the processor's cache.
BLOCK_CELLS = 150_000


@dataclass(frozen=True)
class Biology:
    linf: float
    mk: float
    l50: float
    l95: float
    cv_linf: float = 0.1
    fecundity_exponent: float = 3.0
    m_exponent: float = 0.0

    def __post_init__(self) -> None:
        require.number("linf", self.linf, above=0)
        require.number("mk", self.mk, above=0, at_most=20)
        require.number("l95", self.l95, above=check_maturity("l50", self.l50, self.linf))
        require.number("l95", self.l95, below=2 * self.linf)
        require.number("cv_linf", self.cv_linf, above=0, below=0.4)
        require.number("fecundity_exponent", self.fecundity_exponent, at_least=0, at_most=10)
        require.number("m_exponent", self.m_exponent, at_least=0, at_most=3)

    @property
    def largest(self) -> float:
        """The asymptotic length of the largest growth group."""
        return self.linf * (1 + SPAN * self.cv_linf)


class Groups:
    """Survival through length classes, for fish that grow towards different Linf.

    The share of a group that lives from edge E to edge E′ is ((L − E′)/(L − E))^(Z/K). So ln N at
    each edge is a running sum of Z/K with fixed weights.
    """

    def __init__(self, biology: Biology, edges: Array, midpoints: Array, count: int) -> None:
        self.midpoints = midpoints
        self.natural = (biology.mk * midpoints**-biology.m_exponent)[:, None]
        z = np.linspace(-SPAN, SPAN, count)
        self.linf = 1 + biology.cv_linf * z
        recruits = np.exp(-(z**2) / 2)
        room = self.linf - edges[:, None]
        alive = room > 1e-12
        # Share of the recruits (edge, group) that could reach each edge.
        self.reach = alive * recruits / recruits.sum()
        self.decay = np.diff(np.log(np.where(alive, room, 1)), axis=0) * alive[1:]

    def log_survival(self, Z: Array) -> Array:
        """(edge, group, sample), from Z/K (class, sample). Being linear, it suits slopes too."""
        logs = np.empty((*self.reach.shape, Z.shape[1]), Z.dtype)
        logs[0] = 0
        np.einsum("jg,jn->jgn", self.decay.astype(Z.dtype), Z, out=logs[1:])
        if Z.shape[1] < 16:
            return logs.cumsum(axis=0)
        # For more samples, this is several times quicker.
        for before, after in pairwise(logs):
            after += before
        return logs

    def survivors(self, Z: Array) -> Array:
        """Numbers (edge, group, sample) that reach each edge."""
        numbers = self.log_survival(Z)
        np.exp(numbers, out=numbers)
        numbers *= self.reach[:, :, None].astype(Z.dtype)
        return numbers

    def first_deaths(self, Z: Array) -> Array:
        """The numbers that end in the first class, exact however small its Z/K (sample)."""
        dying = -np.expm1(self.decay[0, :, None] * Z)
        return self.reach[1] @ dying + (self.reach[0] - self.reach[1]).sum()


class Stock:
    """The equilibrium that gives SPR, yield and the expected composition.

    Without ``at_midpoints``, fishing mortality uses the selectivity one class below each midpoint,
    as in the LBSPR package.
    """

    def __init__(self, biology: Biology, edges: Array, at_midpoints: bool = True) -> None:
        self.biology, self.classes = biology, len(edges) - 1
        edges = edges / biology.linf
        width = edges[1] - edges[0]
        below = max(0, int(edges[0] / width + 1e-9)) if edges[0] > width * (1 + 1e-9) else 0
        check_class_count(below + self.classes, width * biology.linf)
        edges = np.append(edges[0] - width * np.arange(below, 0, -1), edges)
        midpoints = edges[:-1] + width / 2
        # The package adds one length unit here; one class is the same at width 1, in any unit.
        count = max(GROUPS, int(np.ceil(2 * SPAN * biology.cv_linf / width + 1 - 1e-9)))
        self.groups = Groups(biology, edges, midpoints, count)
        self.fished_at = (midpoints if at_midpoints else midpoints - width)[:, None]
        own = self.groups.linf / biology.linf
        self.maturity = logistic(midpoints[:, None], biology.l50 * own, biology.l95 * own)
        self.eggs = self.maturity * midpoints[:, None] ** biology.fecundity_exponent

    def _mortality(self, sl50: Any, sl95: Any, fm: Any) -> Array:
        linf = self.biology.linf
        selected = logistic(self.fished_at, sl50 / linf, sl95 / linf)
        return self.groups.natural + fm * self.biology.mk * selected

    def standing(self, sl50: Any, sl95: Any, fm: Any) -> Array:
        """Numbers for each recruit, as (class, group, sample)."""
        Z = self._mortality(sl50, sl95, fm)
        numbers = self.groups.survivors(Z)
        standing = numbers[:-1] - numbers[1:]
        standing *= (1 / Z)[:, None]
        return standing

    def _spawned(self, Z: Array) -> Array:
        """Eggs for each recruit: `standing` times ``eggs``, with the groups summed first."""
        shares = self.groups.log_survival(Z)
        np.exp(shares, out=shares)
        reach, eggs = (a[:, None].astype(Z.dtype) for a in (self.groups.reach, self.eggs))
        entering, leaving = (eggs * reach[:-1]) @ shares[:-1], (eggs * reach[1:]) @ shares[1:]
        return ((entering - leaving)[:, 0] / Z).sum(axis=0)

    @cached_property
    def unfished_eggs(self) -> Array:
        return self._spawned(self.groups.natural)

    def selectivity(self, sl50: Any, sl95: Any) -> Array:
        return logistic(self.groups.midpoints[:, None] * self.biology.linf, sl50, sl95)

    def _blocks(self, estimates: Array) -> list[Array]:
        return np.array_split(estimates.T, 1 + len(estimates) * self.eggs.size // BLOCK_CELLS, 1)

    def spr(self, estimates: Array, precision: type = np.float64) -> Array:
        """SPR for each row of (sl50, sl95, fm)."""
        eggs = [
            self._spawned(self._mortality(*block).astype(precision))
            for block in self._blocks(estimates)
        ]
        return np.concatenate(eggs) / self.unfished_eggs

    def composition(self, estimates: Array) -> Array:
        """The share (sample, class) of the catch in the data's classes."""
        parts = []
        for block in self._blocks(estimates):
            caught = self.standing(*block).sum(axis=1) * self.selectivity(*block[:2])
            parts.append(caught[-self.classes :].T)
        caught = np.concatenate(parts)
        return caught / caught.sum(axis=1, keepdims=True)
