"""The simulation study: four histories of fishing, read every year by both methods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.assess.length.lbi.lights import LABELS
from fishlab.kernels.lbi import REFERENCES
from fishlab.language import input_error, tr
from fishlab.language.keys import key
from fishlab.mse.loop.protocols import Rule
from fishlab.mse.loop.records import Record
from fishlab.mse.loop.result import FAN, fan
from fishlab.mse.loop.runner import Progress
from fishlab.numerics import Array
from fishlab.results import Result
from fishlab.studies import setup_name
from fishlab.studies.sole.stock import Conditions, M, fishing_levels, population
from fishlab.tables.population import Population
from fishlab.typechecks import typechecked

YEARS = 100
SETTLED = (51, 100)
CHANGING = 4
MAX_REPLICATES = 10_000
# The literature puts MSY at an SPR of 0.35 to 0.4, and at F = M.
LITERATURE = REFERENCES | {"spr": 0.4, "fm": 1.0}


def labels() -> dict[str, str]:
    return LABELS | {"spr": tr("SPR"), "fm": "F/M"}


def schedules() -> dict[int, Array]:
    """Fully selected F in years 1 to 100 of each scenario. Year 1 is all but unfished."""
    light, half, fmsy, heavy, heaviest = fishing_levels().values()
    changing = np.interp(
        np.arange(2, YEARS + 1), [22, 41, 62, 81], [light, heaviest, heaviest, fmsy]
    )
    later: dict[int, Array | float] = {1: fmsy, 2: half, 3: heavy, 4: changing}
    start = population().f_crash / 100
    return {number: np.append(start, F * np.ones(YEARS - 1)) for number, F in later.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnCurve(Population):
    """A population that recruits by a user's function. Its equilibria stay Beverton–Holt's."""

    curve: Callable[[Array], Array | float]

    def recruits(self, spawners: Array) -> Array:
        found = require.numbers("recruits", self.curve(spawners.copy()), at_least=0)
        if found.shape not in ((), spawners.shape):
            raise input_error("recruits must return one number for each spawning biomass.")
        return np.broadcast_to(found, spawners.shape)


def operating_model(
    conditions: Conditions, recruits: Callable[[Array], Array | float] | None = None
) -> mse.AgeModel:
    stock = conditions.population
    if recruits is not None:
        if not callable(recruits):
            raise input_error("recruits must be a function of the spawning biomass.")
        stock = OwnCurve(**{f.name: getattr(stock, f.name) for f in fields(stock)}, curve=recruits)
    tenth = np.arange(2, YEARS + 1) % 10 == 0
    recruitment = mse.Recruitment(
        0.2, 0.2, bias_correction=False, productivity=np.where(tenth, conditions.pulse, 1.0)
    )
    start_f = float(schedules()[1][0])
    return mse.AgeModel(stock, recruitment, start_f=start_f, last_year=1)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Study(Result):
    """The result of `run`.

    Attributes
    ----------
    conditions : Conditions
    scenarios : tuple of int
    estimates : dict
        Each indicator as an array (scenario, replicate, year).
    quantiles : DataFrame
        By scenario, indicator and year: the 5, 25, 50, 75 and 95% points, the ``truth``, and the
        ``literature`` and ``stock`` reference points. The stock's is the indicator's settled value
        at Fmsy when no assumption is broken.
    simulation : fishlab.mse.Simulation
        The stock itself, with a rule for each scenario: ``recruits``, the spawning ``biomass`` and
        ``catch`` in g, and the fully selected ``f``. `fishlab.charts.fans` draws it.

    Examples
    --------
    >>> list(run(replicates=2, scenarios=[1]).summary())
    ['median', 'truth', 'literature', 'stock']
    """

    conditions: Conditions
    scenarios: tuple[int, ...]
    estimates: dict[str, Array]
    quantiles: pd.DataFrame
    simulation: mse.Simulation

    def title(self) -> str:
        return tr("Sole, {setup} set-up: years 51–100", setup=setup_name(self.conditions.setup))

    def summary(self) -> pd.DataFrame:
        """Medians over years 51–100 of each indicator, beside its truth and references."""
        settled = self.quantiles[self.quantiles["year"].between(*SETTLED)]
        columns = ["median", "truth", "literature", "stock"]
        return settled.groupby(["scenario", "indicator"], sort=False)[columns].median()

    def by_scenario(self) -> pd.DataFrame:
        """Each indicator's reference, and its settled median in each scenario of steady F."""
        medians = self.summary()["median"]
        steady = {number: medians[number] for number in self.scenarios if number != CHANGING}
        table = pd.DataFrame(steady, pd.Index(LITERATURE, name="indicator"))
        table.insert(0, "literature", pd.Series(LITERATURE))
        return table

    def median(self, scenario: int, indicator: str, first: int, last: int) -> float:
        """The median over replicates and years, of an indicator or a series of ``simulation``."""
        values = {**self.simulation.series, **self.estimates}[indicator]
        return float(np.nanmedian(values[self.scenarios.index(scenario), :, first - 1 : last]))

    def bands(
        self,
        scenario: int,
        indicators: Sequence[str] = tuple(LITERATURE),
        *,
        fully_selected: bool = False,
    ) -> pd.DataFrame:
        """One scenario's quantiles, ready for `fishlab.charts.indicator_bands`.

        With ``fully_selected``, the true F/M is the one that LBSPR estimates, in either set-up.
        """
        table = self.quantiles
        table = table[(table["scenario"] == scenario) & table["indicator"].isin(indicators)]
        if fully_selected:
            F = schedules()[scenario] * self.conditions.population.vulnerability.max()
            truth = table["truth"].mask(table["indicator"] == "fm", F[table["year"] - 1] / M)
            table = table.assign(truth=truth)
        return table.assign(indicator=table["indicator"].map(labels()))


def _simulate(
    conditions: Conditions,
    scenarios: Sequence[int],
    recruits: Callable[[Array], Array | float] | None,
    read: Callable[[Array], Record],
    **options: Any,
) -> mse.Simulation:
    """Fish each scenario, and keep what ``read`` makes of each year's lengths."""
    F = schedules()
    sampling = mse.Observation(length_key=conditions.classes[0], sample_size=conditions.sample_size)

    def follow(schedule: Array) -> Rule:
        return lambda data: mse.Advice("f", schedule[int(data.year) - 1])

    return mse.simulate(
        operating_model(conditions, recruits),
        {key(tr("Scenario {number}", number=number)): follow(F[number]) for number in scenarios},
        observation=lambda truth, noise: read(sampling(truth, noise)["lengths"]),
        years=YEARS - 1,
        **options,
    )


def caught(
    conditions: Conditions,
    scenario: int,
    recruits: Callable[[Array], Array | float] | None = None,
    **options: Any,
) -> Array:
    """The lengths of one scenario: (replicate, year, class)."""
    simulation = _simulate(
        conditions, [scenario], recruits, lambda x: {"lengths": x}, keep_lengths=True, **options
    )
    return simulation.observed["lengths"][0]


@typechecked
def length_history(
    conditions: Conditions | None = None,
    *,
    scenario: int,
    recruits: Callable[[Array], Array | float] | None = None,
    seed: require.Seed = 1,
) -> pd.DataFrame:
    """The lengths caught in one replicate, with a column for each year (the thesis's appendix B).

    Parameters
    ----------
    conditions, recruits, seed
        As for `run`.
    scenario : int

    Examples
    --------
    >>> length_history(Conditions("report"), scenario=4).shape
    (41, 100)
    """
    conditions = conditions or Conditions()
    require.whole("scenario", scenario, at_least=1, at_most=4)
    (lengths,) = caught(conditions, int(scenario), recruits, replicates=1, seed=seed)
    classes = pd.Index(conditions.midpoints, name="length")
    return pd.DataFrame(lengths.T, classes, range(1, YEARS + 1))


@typechecked
def run(
    conditions: Conditions | None = None,
    *,
    replicates: int = 1000,
    scenarios: Sequence[int] = (1, 2, 3, 4),
    recruits: Callable[[Array], Array | float] | None = None,
    seed: require.Seed = 1,
    progress: Progress | None = None,
) -> Study:
    """Simulate 100 years of each scenario, and apply LBI and LBSPR to every year's catch.

    The scenarios are 1, Fmsy; 2, half of it; 3, 0.7 Fcrash; and 4, a rise from 0.2 Fmsy to
    0.9 Fcrash and a return to Fmsy (section 2.3.2 of the thesis).

    Parameters
    ----------
    conditions : Conditions, optional
    replicates : int
    scenarios : sequence of int
    recruits : callable, optional
        Your own stock–recruit curve, from an array of spawning biomasses in g to the recruits
        before noise. The first year's stock and the scenarios' F remain the thesis's.
    seed : int or Generator
    progress : callable, optional
        Called with the share of the work done.

    Examples
    --------
    >>> study = run(Conditions("report"), replicates=20, scenarios=[1])
    >>> round(study.median(1, "spr", 51, 100), 2)
    0.37
    """
    conditions = conditions or Conditions()
    require.whole("replicates", replicates, at_least=1, at_most=MAX_REPLICATES)
    scenarios = tuple(
        dict.fromkeys(require.whole("scenario", s, at_least=1, at_most=4) for s in scenarios)
    )
    simulation = _simulate(
        conditions,
        scenarios,
        recruits,
        conditions.assess,
        replicates=replicates,
        seed=seed,
        progress=progress,
    )
    F = schedules()
    ideal = Conditions(conditions.setup, pad=conditions.pad)
    at_fmsy = ideal.assess(ideal.equilibrium_lengths(fishing_levels()["Fmsy"]))
    tables = []
    for position, number in enumerate(scenarios):
        truth = conditions.truth(F[number])
        for name, level in LITERATURE.items():
            keys = {"scenario": number, "indicator": name, "year": np.arange(1, YEARS + 1)}
            points = dict(zip(FAN, fan(simulation.observed[name][position].T).T, strict=True))
            levels = {"truth": truth[name], "literature": level, "stock": float(at_fmsy[name])}
            tables.append(pd.DataFrame(keys | points | levels))
    return Study(
        conditions=conditions,
        scenarios=scenarios,
        estimates=simulation.observed,
        quantiles=pd.concat(tables, ignore_index=True),
        simulation=simulation,
        settings={"replicates": replicates},
        seed=simulation.seed,
        diagnostics={"fits": simulation.observed["spr"].size},
    )
