"""The thesis's sole, reconstructed from its tables and its published replicates."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from fishlab import require
from fishlab.assess.length.lbspr.search import fitter
from fishlab.assess.length.lbspr.stock import Biology
from fishlab.kernels import curves
from fishlab.kernels.lbi import REFERENCES, indicators
from fishlab.kernels.population import mean_survival, survivorship
from fishlab.numerics import Array
from fishlab.studies import SETUPS
from fishlab.tables.lengths import padded
from fishlab.tables.population import Population

LINF, K, T0 = 48.9, 0.22, -0.1
L50, L95, MK = 26.0, 27.5, 1.41
WEIGHT = (0.009476898, 3.018329)
STEEPNESS, S0 = 0.75, 1e6
M = 0.31
AGES = np.arange(1, 15)
LENGTH_SD = 2.0
# The thesis's F is the mean over ages 1–3, and its scenarios use these rounded values of it.
MEAN_F_AGES = slice(0, 3)
PRINTED_FMSY, PRINTED_FCRASH = 0.0702, 0.312
DOME_PEAK = 33.0


def _ogive(age: Array, a50: float) -> Array:
    return np.where(age > a50 + 5, 1.0, curves.logistic(age, a50, a50 + 1))


@lru_cache(maxsize=16)
def population(gear_length: float = L50, dome: float = 0.0) -> Population:
    """Ages 1 to 14 of sole in ICES divisions 8c and 9a; lengths in cm, weights in g.

    Parameters
    ----------
    gear_length : float
        The length whose age is 50% selected. The thesis uses the length at maturity, 26 cm.
    dome : float
        The share of selectivity that is lost at Linf, by a normal decline from 33 cm.

    Examples
    --------
    >>> float(population().f_msy.round(4))
    0.3051
    """
    require.number("gear_length", gear_length, above=5, below=45)
    require.number("dome", dome, at_least=0, below=1)
    a50, gear_age = curves.age_at_length([L50, gear_length], LINF, K, T0)
    season = a50 % 1
    length = curves.von_bertalanffy(AGES + season, LINF, K, T0)
    selectivity = _ogive(AGES + 0.5, gear_age)
    if dome:
        right = (LINF - DOME_PEAK) / np.sqrt(-2 * np.log1p(-dome))
        selectivity = selectivity * curves.double_normal(length, DOME_PEAK, np.inf, right)
    schedules = (
        length,
        curves.weight_at_length(length, *WEIGHT),
        _ogive(AGES + season, a50),
        curves.gislason_mortality(curves.von_bertalanffy(AGES + 0.5, LINF, K, T0), LINF, K),
        selectivity,
        STEEPNESS,
    )
    per_recruit = Population(*schedules, 1.0, season).S0
    return Population(*schedules, S0 / per_recruit, season)


def mean_f_share(stock: Population) -> float:
    """The thesis's F as a share of the fully selected F."""
    return float(stock.vulnerability[MEAN_F_AGES].mean())


def _thesis_key(length: Array) -> tuple[Array, Array]:
    """Whole centimetres within 4 cm of the mean, cut at 49, then labelled half a centimetre up."""
    whole, mean = np.arange(9, 50), length[:, None]
    density = np.exp(-0.5 * ((whole - mean) / LENGTH_SD) ** 2)
    density *= (whole >= np.round(mean - 4)) & (whole <= np.round(mean + 4))
    return density / density.sum(axis=1, keepdims=True), np.arange(9.0, 51.0)


@dataclass(frozen=True)
class Conditions:
    """How the simulated fishery is sampled, and which of the methods' assumptions are broken.

    Parameters
    ----------
    setup : {"corrected", "report"}
        "report" builds lengths as the thesis does, in classes that end at 50 cm and sit half a
        centimetre high, fits them as the R package does, and takes the mean F of ages 1–3 as the
        truth. "corrected" uses normal lengths in classes up to 59 cm, selectivity at their
        midpoints, and the fully selected F.
    linf, mk : float
        What the analyst assumes. The truth is 48.9 cm, and the thesis takes M/K as 1.41.
    gear_length, dome : float
        See `population`.
    sample_size : int, optional
        Fish measured each year. By default the whole catch, as in the thesis.
    pulse : float
        Multiplies recruitment every tenth year.
    pad : bool
        Add empty classes up to the largest growth group before LBSPR, as "corrected" always does.

    Examples
    --------
    >>> wrong = Conditions(linf=53.8)
    >>> bool(wrong.assess(wrong.equilibrium_lengths(0.3))["spr"] < wrong.truth(0.3)["spr"])
    True
    """

    setup: str = "corrected"
    linf: float = LINF
    mk: float = MK
    gear_length: float = L50
    dome: float = 0.0
    sample_size: int | None = None
    pulse: float = 1.0
    pad: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "setup", require.choice("setup", self.setup, SETUPS))
        require.number("linf", self.linf, at_least=30, at_most=100)
        require.number("mk", self.mk, above=0, at_most=20)
        require.number("pulse", self.pulse, at_least=0)
        population(self.gear_length, self.dome)
        if self.sample_size is not None:
            require.whole("sample_size", self.sample_size, at_least=1)

    @property
    def population(self) -> Population:
        return population(self.gear_length, self.dome)

    @property
    def biology(self) -> Biology:
        return Biology(self.linf, self.mk, L50, L95)

    @property
    def at_midpoints(self) -> bool:
        """As for `fishlab.lbspr`. The thesis used the R package."""
        return self.setup == "corrected"

    @cached_property
    def classes(self) -> tuple[Array, Array]:
        """The age–length key and the class edges."""
        length = self.population.length
        if self.setup == "report":
            key, edges = _thesis_key(length)
        else:
            edges = np.arange(6.0, 60.0)
            key = curves.length_key(length, LENGTH_SD, edges)
        if self.pad or self.setup == "corrected" or edges[-1] < self.linf:
            return padded(key, edges, self.biology.largest)
        return key, edges

    @property
    def midpoints(self) -> Array:
        return self.classes[1][:-1] + 0.5

    def equilibrium_ages(self, F: Array | float) -> Array:
        """The catch at age for each recruit and unit of a steady, fully selected F."""
        Z = self.population.total_mortality(F)
        return survivorship(Z, True) * mean_survival(Z) * self.population.vulnerability

    def equilibrium_lengths(self, F: Array | float) -> Array:
        """The share of the catch in each class under a steady, fully selected F."""
        lengths = self.equilibrium_ages(F) @ self.classes[0]
        return lengths / lengths.sum(axis=-1, keepdims=True)

    def assess(self, lengths: Array) -> dict[str, Array]:
        """The six ICES ratios and the LBSPR estimates of compositions (…, class)."""
        model = fitter(self.biology, tuple(self.classes[1]), at_midpoints=self.at_midpoints)
        return self._ratios(lengths, self.linf, self.mk) | model.estimate(lengths)

    def truth(self, F: Array | float) -> dict[str, Array]:
        """SPR and F/M at this F, and the ratios of its equilibrium under the true Linf and M/K."""
        stock = self.population
        share = mean_f_share(stock) if self.setup == "report" else stock.vulnerability.max()
        ratios = self._ratios(self.equilibrium_lengths(F), LINF, MK)
        return ratios | {"fm": np.asarray(F) * share / M, "spr": stock.equilibrium(F).spr}

    def _ratios(self, lengths: Array, linf: float, mk: float) -> dict[str, Array]:
        found = indicators(lengths.reshape(-1, lengths.shape[-1]), self.midpoints, linf, L50, mk)
        return {name: found[name].reshape(lengths.shape[:-1]) for name in REFERENCES}


def fishing_levels() -> dict[str, float]:
    """The scenarios' levels as fully selected F."""
    fmsy, fcrash = np.array([PRINTED_FMSY, PRINTED_FCRASH]) / mean_f_share(population())
    return {
        "0.2 Fmsy": 0.2 * fmsy,
        "0.5 Fmsy": 0.5 * fmsy,
        "Fmsy": fmsy,
        "0.7 Fcrash": 0.7 * fcrash,
        "0.9 Fcrash": 0.9 * fcrash,
    }
