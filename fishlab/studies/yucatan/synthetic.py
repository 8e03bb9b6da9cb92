"""A synthetic octopus fishery with known truth, down to its landing slips."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.depletion.many import DepletionSeasons
from fishlab.assess.depletion.result import EXPLOITATION_LIMIT
from fishlab.kernels.depletion import fishing_mortality
from fishlab.kernels.production import pella_tomlinson_msy, pella_tomlinson_surplus
from fishlab.numerics import Array
from fishlab.numerics.roots import bisect

YEARS: Array = np.arange(2000, 2022)
CHANGE_YEAR = 2011
WEEKS: Array = np.arange(28, 52)
PRODUCTION = {"k1": 30_000.0, "k2": 60_000.0, "p": 2.0, "r1": 1.3, "r2": 1.6}
M, CATCHABILITY, CATCH_SD = 0.04, 1e-4, 0.04
HEADER = (
    "NOMBRE ESTADO;FECHA AVISO;MES CORTE;DURACION;DIAS EFECTIVOS;"
    "CLAVE ESPECIE;NOMBRE ESPECIE;PESO VIVO"
)
MONTHS = "ENERO FEBRERO MARZO ABRIL MAYO JUNIO JULIO AGOSTO SEPTIEMBRE OCTUBRE NOVIEMBRE DICIEMBRE"


def _weight(week: Array) -> Array:
    return 600 + 3 * (week - WEEKS[0]) + 0.25 * (week - WEEKS[0]) ** 2


@dataclass(frozen=True, eq=False)
class SyntheticFishery:
    """The result of `synthetic_fishery`.

    Attributes
    ----------
    truth : DataFrame
        By year: the initial ``biomass`` and the ``catch`` in tonnes, the week of the ``pulse``,
        and ``m``, ``k`` and ``alpha``.
    production : dict
        The Pella–Tomlinson parameters, with each regime's MSY.
    effort, catch : array (year, week)
        Days and kilograms.
    samples : DataFrame
        The ``date`` and ``weight`` of sampled animals.
    seed : int
    exploitation : Series
        By year, the true mean of the weekly F/(F + M).

    Examples
    --------
    >>> synthetic_fishery().production["msy1"]
    9750.0
    """

    truth: pd.DataFrame
    production: dict[str, float]
    effort: Array
    catch: Array
    samples: pd.DataFrame
    seed: int
    exploitation: pd.Series

    def season(self, year: int) -> pd.DataFrame:
        """One season with its true effort and weights, for `fishlab.depletion`.

        Parameters
        ----------
        year : int

        Examples
        --------
        >>> synthetic_fishery().season(2005).shape
        (24, 4)
        """
        row = require.whole("year", year, at_least=YEARS[0], at_most=YEARS[-1]) - YEARS[0]
        columns = {"step": WEEKS, "effort": self.effort[row], "catch": self.catch[row]}
        return pd.DataFrame(columns | {"mean_weight": _weight(WEEKS)})

    def score(self, runs: Mapping[str, DepletionSeasons]) -> pd.DataFrame:
        """How near each run comes to the truth.

        ``error`` and ``bias`` are the medians over all its seasons of the absolute and the signed
        error in biomass, in per cent. The rest count seasons: ``identified``, with the
        ``right_timing``, and estimated to be ``over_limit`` in exploitation.

        Parameters
        ----------
        runs : dict of results of `fishlab.depletion_seasons`

        Examples
        --------
        >>> import fishlab as fl
        >>> fishery = synthetic_fishery()
        >>> run = fl.depletion_seasons({2005: fishery.season(2005)}, fixed={"beta": 1, "m": 0.04})
        >>> fishery.score({"known": run})["identified"].tolist()
        [1]
        """
        rows = {}
        for name, run in runs.items():
            found, truth = run.table, self.truth.loc[run.table.index]
            error = 100 * (found["biomass"] / truth["biomass"] - 1)
            rows[name] = {
                "error": error.abs().median(),
                "bias": error.median(),
                "identified": found["identified"].sum(),
                "right_timing": (found["pulses"] == truth["pulse"].astype(str)).sum(),
                "over_limit": (found["exploitation"] > EXPLOITATION_LIMIT).sum(),
            }
        return pd.DataFrame.from_dict(rows, orient="index")

    def write_slips(self, folder: str | Path) -> list[Path]:
        """Write one file a year, untidy as real ones are.

        Each has title rows, Latin-1 accents, decimal commas and slips of other species. 2019 has
        a shifted row, and 2020 a week with ten times its true effort.
        """
        rng, paths = np.random.default_rng(self.seed), []
        for year, efforts, catches in zip(YEARS, self.effort, self.catch, strict=True):
            lines = ["AVISOS DE ARRIBO (DATOS SINTÉTICOS)", f"Año {year}", HEADER]
            for week, effort, catch in zip(WEEKS, efforts, catches, strict=True):
                count = max(1, int(effort) // 25)
                days = rng.multinomial(int(effort) - count, np.full(count, 1 / count)) + 1
                mistake = 10 if (year, week) == (2020, 41) else 1
                for slip, kg in zip(days * mistake, catch * days / days.sum(), strict=True):
                    date = _monday(year, week) + datetime.timedelta(int(rng.integers(7)))
                    state = ("YUCATÁN", "CAMPECHE")[slip % 2]
                    place = f"{state};{date:%d/%m/%Y};{MONTHS.split()[date.month - 1]}"
                    lines.append(
                        f"{place};{slip};{slip};7291420H;PULPO MAYA;{kg:.1f}".replace(".", ",")
                    )
                lines.append(f"{place};3;2;0000000H;OTRA ESPECIE;120,5")
            if year == 2019:
                lines.insert(50, "YUCATÁN;;05/08/2019;AGOSTO;1;1;7291420H;PULPO MAYA;35,0")
            paths.append(Path(folder) / f"avisos_sinteticos_{year}.csv")
            paths[-1].write_text("\n".join(lines) + "\n", encoding="latin-1")
        return paths


def _monday(year: int, week: int) -> datetime.date:
    return datetime.datetime.strptime(f"{year} {week} 1", "%Y %W %w").date()


def synthetic_fishery(seed: require.Seed = 1) -> SyntheticFishery:
    """Simulate 22 seasons that obey both of the manual's models.

    Yearly biomass follows Pella–Tomlinson, with r and K rising in 2011. Each season is a depletion
    model with one entry and α = β = 1, fished hard enough for abundance to be identified.

    Parameters
    ----------
    seed : int or Generator

    Examples
    --------
    >>> synthetic_fishery(seed=2).truth.shape
    (22, 6)
    """
    seed = require.resolve_seed(seed)
    rng = np.random.default_rng(seed)
    harvest = rng.uniform(0.3, 0.55, len(YEARS))
    B, middle = PRODUCTION["k1"], np.empty(len(YEARS))
    for i, year in enumerate(YEARS):
        regime = "2" if year + 1 >= CHANGE_YEAR else "1"
        surplus = pella_tomlinson_surplus(
            B, PRODUCTION[f"r{regime}"], PRODUCTION[f"k{regime}"], PRODUCTION["p"]
        )
        # The season's stock is the mean of this year's and the next's; the catch is a share of it.
        middle[i] = (B + surplus / 2) / (1 + harvest[i] / 2)
        B = 2 * middle[i] - B

    total = 1000 * middle / _weight(WEEKS[0])
    entry = rng.integers(6, 15, len(YEARS))
    late = rng.uniform(0.25, 0.45, len(YEARS)) * total
    pattern = rng.uniform(0.4, 1.6, (len(YEARS), len(WEEKS)))
    error = rng.lognormal(0, CATCH_SD, pattern.shape)

    def kilograms(effort: Array) -> Array:
        N, caught, numbers = total - late, 0.0, np.empty_like(effort)
        for t in range(len(WEEKS)):
            N = (
                N * np.exp(-M)
                - caught * np.exp(-M / 2)
                + (entry == t + 1) * late * np.exp(-M * entry)
            )
            numbers[:, t] = caught = CATCHABILITY * effort[:, t] * N * np.exp(-M / 2) * error[:, t]
        return numbers * _weight(WEEKS)

    scale = bisect(
        lambda s: kilograms(s[..., None] * pattern).sum(axis=1) - 1000 * harvest * middle, 0, 3000
    )
    effort = np.round(scale[:, None] * pattern)
    catch = kilograms(effort)
    F = fishing_mortality(CATCHABILITY * effort * np.exp(-M / 2) * error, M)

    sampled = [(year, week) for year in YEARS[::2] for week in rng.choice(WEEKS, 8, replace=False)]
    dates = pd.to_datetime([_monday(year, week) for year, week in sampled]).repeat(40)
    weights = _weight(np.array(sampled)[:, 1].repeat(40)) * rng.gamma(25, 1 / 25, len(dates))
    truth = {"biomass": middle, "catch": catch.sum(axis=1) / 1000, "pulse": WEEKS[entry - 1]}
    msy = {
        f"msy{i}": float(
            pella_tomlinson_msy(PRODUCTION[f"r{i}"], PRODUCTION[f"k{i}"], PRODUCTION["p"])[0]
        )
        for i in "12"
    }
    return SyntheticFishery(
        pd.DataFrame(
            truth | {"m": M, "k": CATCHABILITY, "alpha": 1.0}, pd.Index(YEARS, name="year")
        ),
        PRODUCTION | msy,
        effort,
        catch,
        pd.DataFrame({"date": dates, "weight": weights.round()}),
        seed,
        pd.Series((F / (F + M)).mean(axis=1), pd.Index(YEARS, name="year")),
    )
