"""The report's operating model: 15 ages and three fleets, in millions of fish and tonnes."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fishlab import mse, require
from fishlab.io.bundled import example
from fishlab.kernels import curves
from fishlab.kernels.population import mean_survival, over_ages
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.records import Record
from fishlab.mse.models.age import AgeStock
from fishlab.numerics import Array
from fishlab.numerics.roots import bisect
from fishlab.tables.population import Population

AGES = np.arange(1, 16)
EDGES = np.arange(25.0, 62.0)
LIFE_HISTORY = {"linf": 58.8, "k": 0.19, "m": 0.32, "lm": 37.0}
# Trawl, longline and gillnet: the mode and two SDs of selectivity, and the share of the catch.
FLEETS = np.array(
    [[46.597, 5.851, 4.0353, 0.08279], [43.3, 3.771, 3.572, 0.52687], [49, 3.871, 2.908, 0.384]]
)
LAST_YEAR, PAST_YEARS = 2017, 24
# ln F = α + β·t, with an SD of 0.65 around it.
TRENDS = {"depleted": (-3.568, 0.162), "moderate": (-4.12, 0.125)}
HISTORIES = (*TRENDS, "catches")
RECRUITMENT_SD, AUTOCORRELATION = 0.4, 0.47
TARGET_DEPLETION = 0.5


def length_key(length: Array) -> Array:
    return curves.length_key(length, 0.06 * length, EDGES)


def population(
    R0: Array | float, steepness: Array | float, life: dict[str, Array] | None = None
) -> Population:
    linf, k, m, lm = (np.asarray(value)[..., None] for value in (life or LIFE_HISTORY).values())
    length = curves.von_bertalanffy(AGES, linf, k)
    mode, left, right = FLEETS.T[:3, :, None]
    # The annex picks the side of the dome by a class's lower edge.
    sd = left + (right - left) * (EDGES[:-1] >= mode)
    selectivity = (
        length_key(length) @ curves.double_normal(EDGES[:-1] + 0.5, mode, sd, sd).T
    ).swapaxes(-1, -2)
    return Population(
        length,
        0.00507 * length**3.32,
        curves.logistic(length, lm, lm + 2 * curves.LN_19),
        m,
        selectivity / selectivity.max(axis=(-1, -2), keepdims=True),
        steepness,
        R0,
        spawning_time=0.75,
        shares=FLEETS[:, 3],
        plus_group=False,
    )


def _drawn_life_history(rng: np.random.Generator, count: int) -> dict[str, Array]:
    names = list(LIFE_HISTORY)
    covariance = example("reineta/life_history").set_index("row").loc[names, names].to_numpy()
    logs = rng.multivariate_normal(
        np.log(list(LIFE_HISTORY.values())), covariance, count, method="cholesky"
    )
    return dict(zip(names, np.exp(logs.T), strict=True))


@cache
def landings_by_fleet() -> Array:
    table = example("reineta/landings_by_fleet")[:PAST_YEARS]
    return np.column_stack(
        [table["trawl"] + table["factory"], table["longline"] + table["other"], table["gillnet"]]
    )


class AnnexRecruitment(mse.Recruitment):
    """Subtracts sd²/2 before the autocorrelation, which leaves mean recruitment 5% low."""

    def innovation(self, noise: Noise) -> Array:
        return super().innovation(noise) - self.sd**2 / 2


@dataclass(frozen=True, eq=False)
class Model(mse.AgeModel):
    as_in_annex: bool | str = False

    def start(self, noise: Noise) -> AgeStock:
        whole = _AnnexStock if self.as_in_annex else _Stock
        return _ANNEX_PARTS.get(str(self.as_in_annex), whole)(self, noise)


class _Stock(AgeStock):
    """Adds what the report measures. Its first year's spawners are the unfished ones."""

    exhausted: Array = np.array(False)

    def selected_biomass(self) -> Array:
        return over_ages(
            (self.numbers * self.population.weight)[..., None, :], self.population.selectivity
        )

    def f_for_catch(self, by_fleet: Array) -> Array:
        self.exhausted = self.exhausted | (by_fleet >= self.selected_biomass()).any(axis=-1)
        return self.solve(by_fleet)

    def solve(self, by_fleet: Array) -> Array:
        return super().f_for_catch(by_fleet)

    def fish(self, F: Array) -> Record:
        record = super().fish(F)
        if self.step == 1:
            record["biomass"] = self.spawners = self.population.S0 * np.ones_like(self.spawners)
            record["b_bmsy"] = self.spawners / self.bmsy
        fished = self.Z - self.population.M
        peak = fished.max(axis=-1)
        vulnerable = over_ages(self.midway, fished) / np.where(peak > 0, peak, np.nan)
        return record | {"peak_f": peak, "vulnerable": vulnerable, "exhausted": self.exhausted}


class _AnnexAgeing(_Stock):
    def aged(self, recruits: Array) -> Array:
        """The annex ages upwards in place, so every cohort becomes last year's recruits."""
        numbers = self.numbers[..., :1] * np.exp(self.Z - np.cumsum(self.Z, axis=-1))
        numbers[..., 0] = recruits
        return numbers


class _AnnexSolver(_Stock):
    def split(self, catch: Array) -> Array:
        return catch[..., None] * self.population.shares

    def solve(self, by_fleet: Array) -> Array:
        """Each fleet as if it fished alone on one age: inferred, as the solver is not printed."""
        share, M = by_fleet / np.maximum(self.selected_biomass(), 1e-300), self.population.M
        return bisect(
            lambda F: F * mean_survival(F + M) - share, 0, self.model.max_f, halvings=24
        ) * (share > 0)


class _AnnexStock(_AnnexAgeing, _AnnexSolver):
    pass


_ANNEX_PARTS: dict[str, type[_Stock]] = {"ageing": _AnnexAgeing, "solver": _AnnexSolver}


def operating_model(
    history: str = "depleted",
    *,
    populations: int = 10,
    life_history: str = "fixed",
    recruitment_sd: float = RECRUITMENT_SD,
    reported: float = 1.0,
    unbiased_recruitment: bool = False,
    as_in_annex: bool | str = False,
    seed: require.Seed = 1,
) -> mse.AgeModel:
    """Reineta from 1994 to 2017, ready to be managed. Status is judged against half of S0.

    Parameters
    ----------
    history : {"depleted", "moderate", "catches"}
        A steep or a gentle rise in F, or the F that took the real landings of each fleet.
    populations : int
        Draws of R0, steepness and the F history; replicates take them in turn.
    life_history : {"fixed", "drawn"}
        "drawn" varies Linf, K, M and maturity with the covariance of Table 15.
    recruitment_sd : float
        From 2018 on. The history always has 0.4.
    reported : float
        The share of the true catch that the landings record.
    unbiased_recruitment : bool
        False keeps the annex's bias correction.
    as_in_annex : bool or {"ageing", "solver"}
        Age the fish as the annex does, and solve for F as we infer that it does; or only one.
    seed : int or Generator

    Examples
    --------
    >>> operating_model("catches").population.selectivity.shape
    (3, 15)
    """
    history = require.choice("history", history, HISTORIES)
    count = require.whole("populations", populations, at_least=1, at_most=10_000)
    rng = np.random.default_rng(require.resolve_seed(seed))
    R0, steepness = np.exp(rng.uniform(5, 5.5, count)), np.maximum(rng.beta(12, 3, count), 0.21)
    noise = rng.normal(0, 0.65, (count, PAST_YEARS))
    drawn = require.choice("life_history", life_history, ("fixed", "drawn")) == "drawn"
    stock = population(R0, steepness, _drawn_life_history(rng, count) if drawn else None)
    reported = require.number("reported", reported, above=0, at_most=1)
    if isinstance(as_in_annex, str):
        as_in_annex = require.choice("as_in_annex", as_in_annex, _ANNEX_PARTS)

    def recruitment(sd: float) -> mse.Recruitment:
        kind = mse.Recruitment if unbiased_recruitment else AnnexRecruitment
        return kind(sd, AUTOCORRELATION, bias_correction=unbiased_recruitment)

    trend = TRENDS.get(history)
    return Model(
        stock,
        recruitment(recruitment_sd),
        past_f=np.exp(trend[0] + trend[1] * np.arange(1, PAST_YEARS + 1) + noise)
        if trend
        else None,
        past_catch=None if trend else landings_by_fleet() / reported,
        past_recruitment=recruitment(RECRUITMENT_SD),
        bmsy=TARGET_DEPLETION * stock.S0,
        fmsy=stock.f_at_depletion(TARGET_DEPLETION),
        last_year=LAST_YEAR,
        as_in_annex=as_in_annex,
    )


def monitoring(
    model: mse.AgeModel, index_sd: float = 0.2, sample_size: int = 500, reported: float = 1.0
) -> mse.Observation:
    """CPUE and lengths (classes of 25–61 cm) for the trawl, longline and gillnet fleets.

    Parameters
    ----------
    model : result of `operating_model`
    index_sd, sample_size, reported
        As for `fishlab.mse.Observation`.

    Examples
    --------
    >>> model = operating_model()
    >>> rules = {"closed": lambda data: mse.Advice("catch", 0)}
    >>> watch = monitoring(model)
    >>> run = mse.simulate(model, rules, observation=watch, replicates=2, keep_lengths=True)
    >>> run.observed["lengths_3"].shape
    (1, 2, 34, 36)
    """
    key = length_key(model.population.length)
    return mse.Observation(index_sd, key, sample_size, reported, by_fleet=True)
