"""LBSPR's stock in one set of classes, with its SPR and composition tuned for many samples.

These restate `fishlab.kernels.lbspr`, to which a test holds them. Inside them samples are columns,
so that sums over growth groups run through contiguous memory.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fishlab import require
from fishlab.kernels import lbspr
from fishlab.kernels.curves import logistic
from fishlab.numerics import Array
from fishlab.tables.lengths import check_class_count, check_maturity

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
        return self.linf * (1 + lbspr.SPAN * self.cv_linf)


class Survival:
    """Survival through length classes, for fish that grow towards different Linf.

    The share of a group that lives from edge E to edge E′ is ((L − E′)/(L − E))^(Z/K). So ln N at
    each edge is a running sum of Z/K with fixed weights.
    """

    def __init__(self, groups: lbspr.GrowthGroups) -> None:
        self.reach, self.decay = groups.reach.T.copy(), groups.decay.T.copy()

    def ln(self, Z: Array) -> Array:
        """(edge, group, sample), from Z/K (class, sample). Being linear, it suits dZ too."""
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
        numbers = self.ln(Z)
        np.exp(numbers, out=numbers)
        numbers *= self.reach[:, :, None].astype(Z.dtype)
        return numbers

    def first_deaths(self, Z: Array) -> Array:
        """The numbers that end in the first class, exact however small its Z/K (sample)."""
        dying = -np.expm1(self.decay[0, :, None] * Z)
        return self.reach[1] @ dying + (self.reach[0] - self.reach[1]).sum()


class Stock:
    """The equilibrium that gives SPR, yield and the expected composition.

    The data's classes are continued down to zero, by ``below`` more. Without ``at_midpoints``,
    fishing mortality uses the selectivity one class below each midpoint, as in the LBSPR package.
    """

    def __init__(self, biology: Biology, edges: Array, at_midpoints: bool = True) -> None:
        self.biology, edges = biology, edges / biology.linf
        width = edges[1] - edges[0]
        self.below = int(edges[0] / width + 1e-9) if edges[0] > width * (1 + 1e-9) else 0
        check_class_count(self.below + len(edges) - 1, width * biology.linf)
        edges = np.append(edges[0] - width * np.arange(self.below, 0, -1), edges)
        self.midpoints = L = edges[:-1] + width / 2
        # The package adds one length unit here; one class is the same at width 1, in any unit.
        count = int(np.ceil(2 * lbspr.SPAN * biology.cv_linf / width + 1 - 1e-9))
        self.groups = lbspr.growth_groups(edges, biology.cv_linf, max(lbspr.GROUPS, count))
        self.survival, self.fished_at = Survival(self.groups), L if at_midpoints else L - width
        self.maturity = lbspr.maturity(self.groups, L, biology.l50, biology.l95, biology.linf)
        self.eggs = self.maturity * L**biology.fecundity_exponent
        M = lbspr.mortality(L[:, None], 0, 0, biology.mk, biology.m_exponent)
        self.unfished_eggs = self._spawned(M)

    def mortality(self, estimates: Array) -> Array:
        """Z/K (class, sample), from rows of (sl50, sl95, fm)."""
        (sl50, sl95, fm), life = estimates.T, self.biology
        S = logistic(self.fished_at[:, None], sl50 / life.linf, sl95 / life.linf)
        return lbspr.mortality(self.midpoints[:, None], S, fm, life.mk, life.m_exponent)

    def _spawned(self, Z: Array) -> Array:
        """Eggs for each recruit: the numbers times ``eggs``, with the groups summed first."""
        shares = self.survival.ln(Z)
        np.exp(shares, out=shares)
        reach, eggs = (a[:, None].astype(Z.dtype, "C") for a in (self.survival.reach, self.eggs.T))
        entering, leaving = (eggs * reach[:-1]) @ shares[:-1], (eggs * reach[1:]) @ shares[1:]
        return ((entering - leaving)[:, 0] / Z).sum(axis=0)

    def selectivity(self, estimates: Array) -> Array:
        """(sample, class), from rows of (sl50, sl95, fm)."""
        sl50, sl95, _ = estimates.T[..., None]
        return logistic(self.midpoints * self.biology.linf, sl50, sl95)

    def _blocks(self, estimates: Array) -> list[Array]:
        return np.array_split(estimates, 1 + len(estimates) * self.eggs.size // BLOCK_CELLS)

    def spr(self, estimates: Array, precision: type = np.float64) -> Array:
        """SPR for each row of (sl50, sl95, fm)."""
        blocks = self._blocks(estimates)
        eggs = [self._spawned(self.mortality(block).astype(precision)) for block in blocks]
        return np.concatenate(eggs) / self.unfished_eggs

    def composition(self, estimates: Array) -> Array:
        """The share (sample, class) of the catch in the data's classes."""
        parts = []
        for block in self._blocks(estimates):
            N = self.survival.survivors(Z := self.mortality(block)).sum(axis=1)
            parts.append((((N[:-1] - N[1:]) / Z).T * self.selectivity(block))[:, self.below :])
        caught = np.concatenate(parts)
        return caught / caught.sum(axis=1, keepdims=True)
