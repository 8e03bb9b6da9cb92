"""Performance measures: how well each rule met the objectives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.language import again, input_error, tr
from fishlab.language.keyed import keyed
from fishlab.mse.loop.result import Simulation, Window
from fishlab.numerics import Array
from fishlab.quantities import Better, label, simulated
from fishlab.typechecks import typechecked


@dataclass(frozen=True)
class Measure:
    """One number for each rule, from all replicates and the steps of a window.

    Build one with `probability`, `mean`, `variation` or `kobe_green`.

    Attributes
    ----------
    caption : str
    values : callable
        From the simulation and a slice of steps to an array (rule, replicate, step).
    statistic : {"probability", "mean", "cv"}
    better : {"high", "low"} or None
        None if that is not known. Rules cannot then be ranked by it.
    threshold : (above, below)
        The limits that a probability asks about.
    window : int or (first, last), optional
        The years that it covers, set by `over`; otherwise all managed years.

    Examples
    --------
    >>> probability("b_bmsy", below=0.5).over((2030, 2040)).caption
    'P(B/Bmsy < 0.5), 2030–2040'
    """

    caption: str
    values: Callable[[Simulation, slice], Array]
    statistic: Literal["probability", "mean", "cv"]
    better: Better | None
    threshold: tuple[float | None, float | None] = (None, None)
    window: Window = None

    def __post_init__(self) -> None:
        if self.better is not None:
            better = require.choice("better", self.better, ("high", "low"))
            object.__setattr__(self, "better", better)
        if self.window is not None and np.ndim(self.window):
            object.__setattr__(self, "window", tuple(map(int, require.pair("window", self.window))))

    @property
    def sign(self) -> int:
        """1 if a high value is better, and −1 if a low one is."""
        if self.better is None:
            raise input_error(
                'Is it good or bad for {caption} to be high? Give that measure better="high" or '
                'better="low".',
                caption=self.caption,
            )
        return 1 if self.better == "high" else -1

    def over(self, window: int | tuple[int, int]) -> "Measure":
        """The same measure over one year, or from a first to a last."""
        first, last = require.one_or_pair("window", window)
        years = f"{first:g}" if first == last else f"{first:g}–{last:g}"
        dated = getattr(self.caption, "template", "") == "{caption}, {years}"
        plain = vars(self.caption)["values"]["caption"] if dated else self.caption
        caption = tr("{caption}, {years}", caption=plain, years=years)
        return replace(self, caption=caption, window=(int(first), int(last)))

    def __call__(self, simulation: Simulation, window: Window = None) -> Array:
        """The value for each rule. ``window`` serves if the measure has none of its own."""
        return self._statistic(self.sums(simulation, window).sum(axis=-1))

    def by_replicate(self, simulation: Simulation, window: Window = None) -> Array:
        """The values (rule, replicate)."""
        return self._statistic(self.sums(simulation, window))

    def with_error(self, simulation: Simulation, window: Window = None) -> tuple[Array, Array]:
        """Each rule's value and its Monte Carlo standard error, by the jackknife."""
        return self.from_sums(self.sums(simulation, window))

    def from_sums(self, sums: Array) -> tuple[Array, Array]:
        total = sums.sum(axis=-1, keepdims=True)
        return self._statistic(total)[:, 0], jackknife_error(self._statistic(total - sums))

    def jackknife(self, simulation: Simulation, window: Window = None) -> Array:
        """The values (rule, replicate) with each replicate left out in turn."""
        sums = self.sums(simulation, window)
        return self._statistic(sums.sum(axis=-1, keepdims=True) - sums)

    def sums(self, simulation: Simulation, window: Window) -> Array:
        """Each replicate's count, sum and, for a CV, sum of squares."""
        steps = simulation.steps(window if self.window is None else self.window)
        values = self.values(simulation, steps)
        count, total = np.full(values.shape[:2], values.shape[2]), values.sum(-1, dtype=float)
        if np.isnan(total).any():
            missing = np.isnan(values)
            count, values = count - missing.sum(axis=-1), np.where(missing, 0, values)
            total = values.sum(axis=-1, dtype=float)
        cv = self.statistic == "cv"
        squares = [np.einsum("...t,...t->...", values, values, dtype=float)] if cv else []
        return np.array([count, total, *squares], dtype=float)

    def _statistic(self, sums: Array) -> Array:
        mean, *squares = sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
        if not squares:
            return mean
        # A closed fishery has no variation to speak of.
        spread = np.sqrt(np.maximum(squares[0] - mean**2, 0))
        return np.divide(spread, mean, out=np.zeros_like(spread), where=mean != 0)

    def score(self, values: Array) -> Array:
        """Put values on a scale from 0 (worst) to 1 (best), as a radar chart needs."""
        if self.statistic == "cv":
            return 1 / (1 + values)
        if self.statistic == "mean" and (largest := values[np.isfinite(values)].max(initial=0)):
            values = values / largest
        return values if self.sign > 0 else 1 - values


def jackknife_error(left_out: Array) -> Array:
    replicates = left_out.shape[-1]
    return np.sqrt(left_out.var(axis=-1) * (replicates - 1 or np.nan))


def _events(happened: Array, source: Array) -> Array:
    events = happened.astype(np.result_type(source, np.float32))
    events[np.isnan(source)] = np.nan
    return events


def _better(quantity: str, *, more: bool) -> Better | None:
    """For a measure that rises with ``more`` of the quantity, or with less."""
    if not (better := simulated(str(quantity).strip().lower()).better):
        return None
    return "high" if (better == "high") == more else "low"


def probability(
    quantity: str,
    *,
    below: float | None = None,
    above: float | None = None,
    better: Better | None = None,
) -> Measure:
    """The share of replicates and steps with ``quantity`` below or above a threshold, or between.

    Parameters
    ----------
    quantity : str
        A series of the simulation, such as "catch" or "b_bmsy".
    below, above : float, optional
        At least one of them.
    better : {"high", "low"}, optional
        "low" makes it a risk. By default it follows from the quantity and the side: too little
        biomass or catch is a risk, and so is too much F. For a band between two thresholds, or
        for effort, say which before ranking rules by it.

    Examples
    --------
    >>> probability("b_bmsy", above=0.9, below=1.25, better="high").caption
    'P(0.9 < B/Bmsy < 1.25)'
    """
    name = label(quantity)
    if below is None and above is None:
        raise input_error("A probability needs a threshold: give below, above or both.")
    lowest = None if above is None else require.number("above", above)
    if below is not None:
        require.number("below", below, above=lowest)
    if above is None:
        caption = tr("P({name} < {below:.3g})", name=name, below=below)
    elif below is None:
        caption = tr("P({name} > {above:.3g})", name=name, above=above)
    else:
        caption = tr("P({above:.3g} < {name} < {below:.3g})", name=name, above=above, below=below)

    if better is None and (above is None or below is None):
        better = _better(quantity, more=below is None)

    def inside(simulation: Simulation, steps: slice) -> Array:
        values = simulation[quantity][..., steps]
        low, high = -np.inf if above is None else above, np.inf if below is None else below
        return _events((values > low) & (values < high), values)

    return Measure(caption, inside, "probability", better, (above, below))


def kobe_green() -> Measure:
    """The probability that B > Bmsy and F < Fmsy.

    Examples
    --------
    >>> from fishlab import mse
    >>> rules = {"light": lambda d: mse.Advice("f", 0.2), "heavy": lambda d: mse.Advice("f", 0.5)}
    >>> run = mse.simulate(mse.BiomassModel(r=0.8, k=100, biomass=50), rules, years=60)
    >>> kobe_green()(run).tolist()
    [1.0, 0.0]
    """

    def green(simulation: Simulation, steps: slice) -> Array:
        status = simulation["b_bmsy"][..., steps]
        return _events((status > 1) & (simulation["f_fmsy"][..., steps] < 1), status)

    return Measure(tr("P(Kobe green)"), green, "probability", "high")


def mean(quantity: str, better: Better | None = None) -> Measure:
    """The mean of ``quantity``.

    Parameters
    ----------
    quantity : str
        A series of the simulation, such as "catch" or "b_bmsy".
    better : {"high", "low"}, optional
        By default "low" for F and for released fish, and otherwise "high".

    Examples
    --------
    >>> from fishlab import mse
    >>> rules = {"light": lambda d: mse.Advice("f", 0.2), "heavy": lambda d: mse.Advice("f", 0.5)}
    >>> run = mse.simulate(mse.BiomassModel(r=0.8, k=100, biomass=50), rules, years=60)
    >>> mean("catch")(run, window=60).round(2).tolist()
    [15.0, 18.75]
    """
    better = better or _better(quantity, more=True) or "high"
    return Measure(label(quantity), lambda run, steps: run[quantity][..., steps], "mean", better)


def variation(quantity: str) -> Measure:
    """The coefficient of variation of ``quantity``, over replicates and steps together.

    Parameters
    ----------
    quantity : str
        A series of the simulation, such as "catch" or "b_bmsy".

    Examples
    --------
    >>> from fishlab import mse
    >>> rules = {"by turns": lambda data: mse.Advice("catch", 5 if data.year % 2 else 15)}
    >>> variation("catch")(mse.simulate(mse.BiomassModel(0.8, 100, 80), rules)).round(2).tolist()
    [0.5]
    """
    return Measure(tr("{name} CV", name=label(quantity)), mean(quantity).values, "cv", "low")


def annual_variation(quantity: str = "catch", *, limit: float | None = None) -> Measure:
    """AAV = 100·Σ|C[t+1] − C[t]|/ΣC[t] by replicate: its mean, or P(AAV < limit).

    Over one year it is the change from the year before, in percent of that year; a reopening
    counts as 100.

    Parameters
    ----------
    quantity : str
        A series of the simulation, such as "catch" or "b_bmsy".
    limit : float, optional
        In percent.

    Examples
    --------
    >>> from fishlab import mse
    >>> rules = {"by turns": lambda data: mse.Advice("catch", 5 if data.year % 2 else 15)}
    >>> annual_variation()(mse.simulate(mse.BiomassModel(0.8, 100, 80), rules)).round().tolist()
    [90.0]
    """

    def aav(simulation: Simulation, steps: slice) -> Array:
        times = np.floor(simulation.times[steps])
        if alone := times[0] == times[-1]:
            if times[0] == np.floor(simulation.times[0]):
                raise input_error(
                    "AAV needs two years, and {year:.0f} is the first. Choose a later year.",
                    year=times[0],
                )
            steps = simulation.steps((times[0] - 1, times[0]))
        years = np.unique(np.floor(simulation.times[steps]), return_index=True)[1]
        totals = simulation[quantity][..., steps]
        if len(years) < totals.shape[-1]:
            totals = np.add.reduceat(totals, years, axis=-1)
        changes = np.diff(totals)
        change = 100 * np.abs(changes, out=changes).sum(axis=-1, keepdims=True, dtype=float)
        base = totals.sum(axis=-1, keepdims=True, dtype=float)
        if alone:
            base = np.where(totals[..., :1] > 0, totals[..., :1], base)
        values = change / np.maximum(base, 1e-300)
        return values if limit is None else _events(values < limit, values)

    if limit is None:
        return Measure(tr("AAV (%)"), aav, "mean", "low")
    if require.number("limit", limit, above=0) < 1:
        raise input_error("limit is in percent: write 15 for 15%.")
    return Measure(
        tr("P(AAV < {limit:g}%)", limit=limit), aav, "probability", "high", (None, limit)
    )


def standard_measures() -> dict[str, Measure]:
    """A first set of measures: safety, status, yield and stability.

    Examples
    --------
    >>> list(standard_measures())
    ['collapse', 'green', 'status', 'catch', 'aav']
    """
    return {
        "collapse": probability("b_bmsy", below=0.5),
        "green": kobe_green(),
        "status": mean("b_bmsy"),
        "catch": mean("catch"),
        "aav": annual_variation(),
    }


@typechecked
def performance(
    simulation: Simulation,
    measures: Mapping[str, Measure],
    window: Window = None,
    *,
    by_model: bool = False,
) -> pd.DataFrame:
    """A table with one row for each rule and one column for each measure.

    Parameters
    ----------
    simulation : Simulation
    measures : dict of Measure
    window : int or (first, last), optional
        The years; by default, all that are managed.
    by_model : bool
        For a `ModelSet`, a row for each model and rule.

    Examples
    --------
    >>> from fishlab import mse
    >>> rules = {"closed": lambda data: mse.Advice("f", 0)}
    >>> run = mse.simulate(mse.BiomassModel(0.8, 100, 30), rules)
    >>> float(performance(run, {"green": kobe_green()}, window=10).loc["closed", "green"])
    1.0
    """
    if by_model:
        runs = simulation.by_model().items()
        return pd.concat(
            {n: performance(run, measures, window) for n, run in runs}, names=["model"]
        )
    values = np.transpose([measure(simulation, window) for measure in measures.values()])
    return keyed(pd.DataFrame(values, pd.Index(simulation.rules, name="rule"), list(measures)))


@typechecked
def scores(table: pd.DataFrame, measures: Mapping[str, Measure]) -> pd.DataFrame:
    """Rescale a performance table so that 1 is best and 0 is worst.

    A probability stays, or becomes its complement if it is a risk. A mean is divided by the
    table's largest. A CV becomes 1/(1 + CV). A missing value stays missing.

    Parameters
    ----------
    table : DataFrame
        From `performance`.
    measures : dict of Measure

    Examples
    --------
    >>> scores(pd.DataFrame({"yield": [10.0, 20.0]}), {"yield": mean("catch")})["yield"].tolist()
    [0.5, 1.0]
    """
    columns = {
        name: measure.score(table[require.choice("measure", name, table.columns)].to_numpy(float))
        for name, measure in measures.items()
    }
    return keyed(pd.DataFrame(columns, index=table.index))


def captioned(table: pd.DataFrame, measures: Mapping[str, Measure]) -> pd.DataFrame:
    """The table with each measure's caption as its heading."""
    return table.rename(columns={name: again(m.caption) for name, m in measures.items()})
