"""The two ports, or a user's series, and their assessments."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.surplus.bsm.fit import bsm
from fishlab.assess.surplus.bsm.result import BSMFit
from fishlab.assess.surplus.ranges import MIN_YEARS
from fishlab.io.bundled import example
from fishlab.io.readers.series import read_series
from fishlab.language import again, tr
from fishlab.prepared import once
from fishlab.tables.series import check_series

PORTS = ("iquique", "taltal")
RESILIENCES = ("high", "medium")
# The report gives datalimited2 kilograms, which it divides by 1000; these series are in tonnes.
REPORT_CATCH_SCALE = 1.0


@dataclass(frozen=True, eq=False)
class Fishery:
    """A series and its BSM fits, each made when first asked for. Build one with `fishery`.

    Attributes
    ----------
    name : str
    series : DataFrame
    port : str or None
        None for a user's series.
    seed : int

    Examples
    --------
    >>> round(fishery("iquique").fit("medium")["msy"])
    22
    """

    name: str
    series: pd.DataFrame = field(repr=False)
    port: str | None
    seed: int
    _fits: dict[str, BSMFit] = field(default_factory=dict, repr=False)

    def fit(self, resilience: str = "high") -> BSMFit:
        """The BSM fit; for a port, with the catch penalty as the report had it."""
        resilience = require.choice("resilience", resilience, RESILIENCES)
        if resilience not in self._fits:
            scale = REPORT_CATCH_SCALE if self.port else None
            fit = partial(bsm, self.series, resilience, catch_scale=scale, seed=self.seed)
            self._fits[resilience] = once(fit, self.series.to_csv(), resilience, scale, self.seed)
        return self._fits[resilience]

    def summary(self) -> pd.DataFrame:
        """The estimates and 95% intervals of both fits."""
        fits = {name: self.fit(name).summary() for name in RESILIENCES}
        return pd.concat(fits, names=["resilience"])

    @cached_property
    def printed_inputs(self) -> pd.Series:
        return example("pulpo/projection_inputs").set_index("port").loc[self.port]

    @cached_property
    def printed_points(self) -> pd.DataFrame:
        table = example("pulpo/printed_reference_points")
        table["resilience"] = table["resilience"].str.lower()
        return table.set_index(["port", "resilience", "param"]).sort_index().loc[self.port]

    @property
    def units(self) -> dict[str, str]:
        """Units for chart labels; a user's are unknown."""
        if self.port is None:
            return {}
        return {"catch": "t", "biomass": "t", "cpue": "kg/h", "effort": "1000 h"}


def fishery(
    port: str = "iquique",
    *,
    landings: str = "implied",
    data: str | Path | pd.DataFrame | None = None,
    seed: require.Seed = 1,
) -> Fishery:
    """Choose what to study.

    Parameters
    ----------
    port : {"iquique", "taltal"}
    landings : {"implied", "table1"}
        For Taltal: the landings that the report's results imply, or those of its Table 1.
    data : path or DataFrame, optional
        A user's series, to analyse in place of a port's.
    seed : int
        For the assessments.

    Examples
    --------
    >>> fishery("taltal").name
    'Taltal (reconstructed landings)'
    """
    port = require.choice("port", port, PORTS)
    landings = require.choice("landings", landings, ("implied", "table1"))
    seed = require.resolve_seed(seed)
    if isinstance(data, pd.DataFrame):
        return Fishery(tr("Your series"), check_series(data, MIN_YEARS), None, seed)
    if data is not None and data != "":
        series = read_series(data)
        check_series(series, MIN_YEARS)
        return Fishery(series.attrs["source"], series, None, seed)
    kept = _port(port, port == "taltal" and landings == "implied", seed)
    # It may have been named in another language. A copy shares its fits.
    return kept if (name := again(kept.name)) == kept.name else replace(kept, name=name)


def synthetic_trips(seed: require.Seed = 1) -> pd.DataFrame:
    """Invented trips for Iquique: ``year``, ``gear``, ``hours`` and ``kg``.

    The report prints no trips. These dives are scaled to return its Table 1. A growing number of
    trips by another gear, with a third of the catch rate, are there to be left out.

    Parameters
    ----------
    seed : int

    Examples
    --------
    >>> round(synthetic_trips().query("year == 2016 and gear == 'diving'").kg.sum())
    50300
    """
    rng, years = np.random.default_rng(require.resolve_seed(seed)), []
    for i, (year, tonnes, cpue) in enumerate(example("pulpo/iquique").itertuples(index=False)):
        dives = round(1000 * tonnes / cpue / 4)
        diving = np.arange(dives + dives * i // 20) < dives
        hours, rate = rng.uniform(2, 6, diving.size), rng.lognormal(0, 0.5, diving.size)
        rate *= np.where(diving, cpue, cpue / 3) / rate[diving].mean()
        hours *= 1000 * tonnes / (rate * hours)[diving].sum()
        gear = np.where(diving, "diving", "other")
        years.append(pd.DataFrame({"year": year, "gear": gear, "hours": hours, "kg": rate * hours}))
    return pd.concat(years, ignore_index=True)


@lru_cache(maxsize=6)
def _port(port: str, implied: bool, seed: int) -> Fishery:
    """One object for each port, so that its fits are made once."""
    if implied:
        name = tr("Taltal (reconstructed landings)")
        return Fishery(name, example("pulpo/taltal_implied"), port, seed)
    return Fishery(port.title(), example(f"pulpo/{port}"), port, seed)
