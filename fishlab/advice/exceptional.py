"""Exceptional circumstances: new data that fall outside what a plan was tested on.

As in Carruthers's ECP package, each indicator is compared year by year with its own simulated
range, and the ranges are set together for a chosen rate of false alarms.
"""

from collections.abc import Container, Iterator

import numpy as np
import pandas as pd

from fishlab.kernels.harvest_rules import average
from fishlab.language import tr
from fishlab.mse import Simulation
from fishlab.mse.loop.records import Record
from fishlab.numerics import Array
from fishlab.numerics.quantiles import quantiles
from fishlab.results import readable

# The rate of false alarms within so many years. Real stocks give more than the models do.
FALSE_ALARMS, WITHIN = 0.05, 5
# The share of the simulations below an indicator's range. A fall matters most, so the other tails
# have a quarter of that.
TAILS, OTHER_TAILS = np.geomspace(0.02, 0.0005, 12), 0.25


def indicators(observed: Record, advice: Array, kind: str) -> Record:
    """By year: the index, the mean length, and the ``uptake``: fishing over its advice."""
    found: Record = {name: observed[name] for name in ("index", "mean_length") if name in observed}
    if "catch" in observed and (kind == "catch" or "index" in observed):
        fished = observed["catch"] / (1 if kind == "catch" else observed["index"])
        with np.errstate(all="ignore"):
            found["uptake"] = np.where((fished == 0) & (advice == 0), 1, fished / advice)
    return found


def simulated(run: Simulation, rule: str, kind: str, real: Container[str]) -> Record:
    """The indicators (replicate, managed year) of the series that the ``real`` data have."""
    row, years = run.rules.index(rule), run.settings["years"]

    def yearly(values: Array) -> Array:
        return average(values[row, :, run.steps()].reshape(values.shape[1], years, -1), -1)

    observed = {name: yearly(values) for name, values in run.observed.items() if name in real}
    return indicators(observed, yearly(run["advice"]), kind)


def ranges(found: Record, sound: Array, years: range) -> pd.DataFrame:
    """Each indicator's ``…_lower`` and ``…_upper`` by year, with few enough false alarms.

    They come from the ``sound`` replicates, since a collapse must not pass for normal.
    """
    sound = sound if sound.mean() > 0.5 else sound | True
    for tail in TAILS:
        table = pd.DataFrame(index=pd.Index(years, name="year"))
        for name, values in found.items():
            other = OTHER_TAILS * tail
            if name == "uptake":
                ends = np.nanquantile(values[sound], [other, 1 - other], method="nearest")
            else:
                ends = quantiles(values[sound].T, [tail, 1 - other]).T
            table[f"{name}_lower"], table[f"{name}_upper"] = ends
        if alarms(found, table) <= FALSE_ALARMS:
            break
    return table


def alarms(found: Record, table: pd.DataFrame, years: int = WITHIN) -> float:
    """The share of the replicates that leave a range in the first years."""
    outside = [
        (values < table[f"{name}_lower"].to_numpy()) | (values > table[f"{name}_upper"].to_numpy())
        for name, values in found.items()
    ]
    return float(np.any(outside, axis=0)[:, :years].any(axis=1).mean())


def breaches(found: pd.DataFrame, table: pd.DataFrame, kind: str) -> Iterator[str]:
    """For real indicators by year, a sentence on the latest breach of each end of each range."""
    for name in found.columns:
        both = table.filter(like=name).set_axis(["low", "high"], axis=1).join(found[name].dropna())
        for below, outside in (
            (True, both[name] < both["low"]),
            (False, both[name] > both["high"]),
        ):
            if outside.any():
                year = outside[outside].index[-1]
                yield _breach(name, below, kind, year, *both.loc[year])


def _breach(
    name: str, below: bool, kind: str, year: int, low: float, high: float, value: float
) -> str:
    if name == "uptake":
        what = tr("catch") if kind == "catch" else tr("effort")
        if np.isinf(value):
            return tr(
                "In {year} there was fishing, though the plan had closed the fishery. Check the "
                "figure; if it is right, assess the stock again and make a new plan.",
                year=year,
            )
        found = tr(
            "In {year} the {what} was {value:.0%} of the advice, and the plan was tested for "
            "{low:.0%} to {high:.0%}.",
            year=year,
            what=what,
            value=value,
            low=low,
            high=high,
        )
        remedy = (
            tr(
                "Find out why. If the fleet could not find the fish, do not raise the advice, and "
                "assess the stock again. If another limit was in force, give it in a column advice."
            )
            if below
            else tr(
                "Its risk holds only if the advice is followed. Check the figure, take the excess "
                "off the next advice, and assess the stock again if it recurs."
            )
        )
    else:
        found = tr(
            "In {year} the {what} was {value}, outside the {low} to {high} that were simulated.",
            year=year,
            what=tr("index") if name == "index" else tr("mean length"),
            value=readable(value),
            low=readable(low),
            high=readable(high),
        )
        remedy = (
            tr(
                "Check the figure. If it is right, treat this advice as a ceiling, assess the "
                "stock again and make a new plan."
            )
            if below
            else tr(
                "Check the figure, and whether the gear or the sampling has changed. Do not raise "
                "the advice until the stock has been assessed again."
            )
        )
    return tr("{found} {remedy}", found=found, remedy=remedy)


def overdue(values: pd.Series, since: int) -> Iterator[str]:
    """If they have been missing for longer than they were in the ten years up to ``since``."""
    years = values.dropna().index
    before = years[years <= since]
    longest = np.diff(before[before >= before.max() - 10]).max(initial=1)
    if values.index[-1] > since and values.index[-1] - years[-1] >= longest:
        yield tr(
            "The index ends in {year}, so the rule is reading an old value. Add the missing "
            "years; until then, do not raise the advice.",
            year=years[-1],
        )
