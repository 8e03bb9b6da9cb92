"""The growth-type-group model behind LBSPR (Hordyk et al. 2016).

Lengths are in units of Linf, and rates in units of K. Inside these kernels samples are columns,
so that sums over growth groups run through contiguous memory.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fishlab import checks
from fishlab.assess.lengths import check_class_count, check_maturity
from fishlab.biology.curves import logistic
from fishlab.numerics import Array

GROUPS = 13
SPAN = 2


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
        checks.number("linf", self.linf, above=0)
        checks.number("mk", self.mk, above=0, at_most=20)
        checks.number("l95", self.l95, above=check_maturity("l50", self.l50, self.linf))
        checks.number("l95", self.l95, below=2 * self.linf)
        checks.number("cv_linf", self.cv_linf, above=0, below=0.4)
        checks.number("fecundity_exponent", self.fecundity_exponent, at_least=0, at_most=10)
        checks.number("m_exponent", self.m_exponent, at_least=0, at_most=3)

    @property
    def largest(self) -> float:
        """The asymptotic length of the largest growth group."""
        return self.linf * (1 + SPAN * self.cv_linf)


class Groups:
    """Survival through length classes, for fish that grow towards different Linf.

    The share of a group that lives from edge E to edge E′ is ((L − E′)/(L − E))^(Z/K). So ln N at
    each edge is a fixed matrix times the vector of Z/K.
    """

    def __init__(self, biology: Biology, edges: Array, midpoints: Array, count: int) -> None:
        self.midpoints = midpoints
        self.natural = (biology.mk * midpoints**-biology.m_exponent)[:, None]
        z = np.linspace(-SPAN, SPAN, count)
        self.linf = 1 + biology.cv_linf * z
        recruits = np.exp(-(z**2) / 2)
        room = self.linf[:, None] - edges
        alive = room > 1e-12
        # Share of the recruits (group, edge) that could reach each edge.
        self.reach = alive * (recruits / recruits.sum())[:, None]
        self.decay = np.diff(np.log(np.where(alive, room, 1)), axis=1) * alive[:, 1:]

    @cached_property
    def matrix(self) -> Array:
        """(group × edge, class)."""
        classes = self.decay.shape[1]
        return (self.decay[:, None] * np.tri(classes + 1, classes, -1)).reshape(-1, classes)

    def survivors(self, Z: Array) -> Array:
        """Numbers (group, edge, sample) that reach each edge, from Z/K (class, sample)."""
        numbers = (self.matrix @ Z).reshape(*self.reach.shape, -1)
        np.exp(numbers, out=numbers)
        numbers *= self.reach[:, :, None]
        return numbers


class Stock:
    """The equilibrium that gives SPR, yield and the expected composition.

    As in the LBSPR package, fishing mortality uses the selectivity one class below each midpoint,
    unless ``at_midpoints``.
    """

    def __init__(self, biology: Biology, edges: Array, at_midpoints: bool = False) -> None:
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
        own = self.groups.linf[:, None] / biology.linf
        self.maturity = logistic(midpoints, biology.l50 * own, biology.l95 * own)
        self.eggs = self.maturity * midpoints**biology.fecundity_exponent

    def standing(self, sl50: Any, sl95: Any, fm: Any) -> Array:
        """Numbers for each recruit, as (group, class, sample)."""
        linf = self.biology.linf
        selected = logistic(self.fished_at, sl50 / linf, sl95 / linf)
        Z = self.groups.natural + fm * self.biology.mk * selected
        numbers = self.groups.survivors(Z)
        standing = numbers[:, :-1] - numbers[:, 1:]
        standing /= Z
        return standing

    @cached_property
    def unfished(self) -> Array:
        return self.standing(0.0, 1.0, 0.0)

    def selectivity(self, sl50: Any, sl95: Any) -> Array:
        return logistic(self.groups.midpoints[:, None] * self.biology.linf, sl50, sl95)

    def spr(self, estimates: Array) -> Array:
        """SPR for each row of (sl50, sl95, fm)."""
        eggs = self.eggs.ravel()
        blocks = np.array_split(estimates, 1 + len(estimates) * eggs.size // 100_000)
        fished = [eggs @ self.standing(*block.T).reshape(eggs.size, -1) for block in blocks]
        return np.concatenate(fished) / (eggs @ self.unfished.ravel())

    def composition(self, estimates: Array) -> Array:
        """The share (sample, class) of the catch in the data's classes."""
        parts = []
        for block in np.array_split(estimates, 1 + len(estimates) * self.eggs.size // 100_000):
            caught = self.standing(*block.T).sum(axis=0) * self.selectivity(*block.T[:2])
            parts.append(caught[-self.classes :].T)
        caught = np.concatenate(parts)
        return caught / caught.sum(axis=1, keepdims=True)
