"""Rules that need no reference level: each multiplies the advice in force by a signal."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fishlab import require
from fishlab.kernels.harvest_rules import average, index_ratio, length_ratio, rfb, towards_spr
from fishlab.kernels.lbi import first_capture, length_at_f_equal_m
from fishlab.language import input_error, tr
from fishlab.mse.loop.advice import Advice
from fishlab.mse.loop.cautions import caution
from fishlab.mse.loop.data import Data
from fishlab.numerics import Array

POOLED_YEARS = 5


def recent_index(data: Data, recent: int = 2, earlier: int = 3) -> Array:
    """The years of the index that `index_ratio` compares. If any is missing, it says which."""
    index = data.yearly("index", recent + earlier)
    gaps = np.isnan(index).reshape(-1, index.shape[-1])
    if gaps.any():
        missing = gaps[gaps.any(axis=1).argmax()]
        ago = np.arange(len(missing), 0, -1)
        groups = missing, ~missing & (ago <= recent), ~missing & (ago > recent)
        lacking, now, before = (
            ", ".join(f"{data.year - data.lag - back:g}" for back in ago[group]) for group in groups
        )
        caution(
            tr(
                "The index is missing in {lacking}, so the trend for {year:g} compares {now} with "
                "{before}.",
                lacking=lacking,
                year=data.year,
                now=now,
                before=before,
            )
            if now and before
            else tr(
                "The index is missing in {lacking}, so the advice for {year:g} assumes no trend.",
                lacking=lacking,
                year=data.year,
            )
        )
    return index


def latest(index: Array) -> Array:
    """The last value that is not missing."""
    last = index.shape[-1] - 1 - np.isnan(index)[..., ::-1].argmin(axis=-1, keepdims=True)
    return np.take_along_axis(index, last, -1)[..., 0]


def _mean_index(first: int, last: int) -> str:
    return tr("The mean index of {years}", years=f"{first}–{last}" if first < last else last)


def _power(gain: float) -> str:
    return "" if gain == 1 else f"^{gain:g}"


def before_management(data: Data, name: str) -> Array:
    years = data.yearly(name)
    axis = np.ndim(data.previous)
    return np.take(years, range(max(1, years.shape[axis] - data.managed_years)), axis)


def _usual_lc(data: Data) -> Array:
    midpoints = data.midpoints
    pooled = before_management(data, "lengths")[..., -POOLED_YEARS:, :].sum(axis=-2)
    return midpoints[first_capture(pooled)]


@dataclass(frozen=True)
class RfbRule:
    """The ICES rfb rule (Fischer et al. 2020): catch = A·r·f·b·m, renewed every two years.

    A is the advice in force. r is the mean index of the last two years over that of the three
    before. f is Lmean/L(F=M). b = min(1, index/trigger). While b is 1, the change is held to
    between −30% and +20%.

    Parameters
    ----------
    linf, k, mk : float
    multiplier : float, optional
        m. By default 0.95 for K below 0.2, and 0.9 below 0.32. ICES uses another rule above that.
    trigger : float, optional
        By default 1.4 times the lowest index before management.
    lc : float, optional
        The length at first capture; by default, from the five years before management.

    Examples
    --------
    >>> index, lengths = np.array([4, 4, 4, 2, 2]), np.array([[5, 5, 0]] * 5)
    >>> series = {"catch": np.array([100]), "index": index, "lengths": lengths}
    >>> data = Data(series, 2025, np.array(np.nan), edges=np.array([15, 25, 35, 45]))
    >>> rule = RfbRule(linf=50, k=0.22, mk=1, trigger=4)
    >>> float(rule(data).value.round(2))  # 100 × 0.5 × 25/30 × 0.5 × 0.9
    18.75
    """

    linf: float
    k: float
    mk: float = 1.5
    multiplier: float | None = None
    trigger: float | None = None
    lc: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None or name in ("linf", "k", "mk"):
                require.number(name, value, above=0)
        if self.multiplier is None:
            if self.k >= 0.32:
                raise input_error(
                    "The rfb rule is meant for K below 0.32. To try it anyway, give a multiplier."
                )
            object.__setattr__(self, "multiplier", 0.95 if self.k < 0.2 else 0.9)

    def factors(self, data: Data) -> dict[str, Any]:
        """r, f, b and m."""
        index = recent_index(data)
        trigger = self.trigger or 1.4 * np.nanmin(before_management(data, "index"), axis=-1)
        lc = self.lc or _usual_lc(data)
        midpoints, counts = data.last_lengths(self.linf)
        return {
            "r": index_ratio(index),
            "f": length_ratio(counts, midpoints, lc, self.linf, self.mk),
            "b": np.minimum(1, latest(index) / trigger),
            "m": self.multiplier,
        }

    def steps(self, data: Data) -> dict[str, Any]:
        if data.interval == 1 and data.managed_years % 2:
            return {tr("No decision is due: the advice in force stands"): data.previous}
        r, f, b, m = self.factors(data).values()
        return {
            tr("The advice in force, or else the last year's fishing"): data.current("catch"),
            tr("The mean index of the last two years, over that of the three before"): r,
            tr("The mean length, over that expected at F = M"): f,
            tr("The index over its trigger, and at most 1"): b,
            tr("The rule's multiplier"): m,
            tr("b × c × d × e, held between 0.7 and 1.2 if d is 1"): rfb(r, f, b, m),
            "a × f": self(data).value,
        }

    def __call__(self, data: Data) -> Advice:
        if data.interval == 1 and data.managed_years % 2:
            return Advice("catch", data.previous)
        change = rfb(**self.factors(data))
        return Advice("catch", data.current("catch") * change)


@dataclass(frozen=True)
class IndexRatioRule:
    """Catch = A·multiplier·(recent index / earlier index)^gain (Jardim et al. 2015).

    A is the advice in force. The rule holds a stock where it is, good or bad. A year without
    an index is left out of its mean, with a warning that names the years used.

    Parameters
    ----------
    multiplier, gain : float
    recent, earlier : int
        The number of years in each mean.

    Examples
    --------
    >>> data = Data({"catch": np.array([10]), "index": np.array([4, 2])}, 2025, np.array(np.nan))
    >>> float(IndexRatioRule(recent=1)(data).value)
    5.0
    """

    multiplier: float = 1.0
    gain: float = 1.0
    recent: int = 2
    earlier: int = 3

    def __post_init__(self) -> None:
        require.number("multiplier", self.multiplier, at_least=0)
        require.number("gain", self.gain, at_least=0, at_most=10)
        for name in ("recent", "earlier"):
            object.__setattr__(self, name, require.whole(name, getattr(self, name), at_least=1))

    def steps(self, data: Data) -> dict[str, Any]:
        index, last = (
            data.yearly("index", self.recent + self.earlier),
            int(data.year - data.lag - 1),
        )
        split = last - self.recent
        return {
            tr("The advice in force, or else the last year's fishing"): data.current("catch"),
            _mean_index(split + 1, last): average(index[..., -self.recent :], -1),
            _mean_index(last + 1 - index.shape[-1], split): average(index[..., : -self.recent], -1),
            tr("The rule's multiplier"): self.multiplier,
            f"a × (b ÷ c){_power(self.gain)} × d": self(data).value,
        }

    def __call__(self, data: Data) -> Advice:
        index = recent_index(data, self.recent, self.earlier)
        ratio = np.minimum(index_ratio(index, self.recent, self.earlier), 100)
        return Advice("catch", data.current("catch") * self.multiplier * ratio**self.gain)


@dataclass(frozen=True)
class MeanLengthRule:
    """Catch = A·multiplier·(Lmean / L(F=M))^gain (Jardim et al. 2015), with Lc as in `RfbRule`.

    A is the advice in force.

    Parameters
    ----------
    linf, mk : float
        They set L(F=M), as in `fishlab.lbi`.
    multiplier, gain : float
    lc : float, optional
    kind : {"catch", "effort"}
        What is adjusted.

    Examples
    --------
    >>> series = {"catch": np.array([100]), "lengths": np.array([[5, 5, 0]])}
    >>> data = Data(series, 2025, np.array(np.nan), edges=np.array([15, 25, 35, 45]))
    >>> float(MeanLengthRule(linf=50, mk=1)(data).value.round())  # 100 × 25 cm / 30 cm
    83.0
    """

    linf: float
    mk: float = 1.5
    multiplier: float = 1.0
    gain: float = 1.0
    lc: float | None = None
    kind: Any = "catch"

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", require.choice("kind", self.kind, ("catch", "effort")))
        require.number("lc", 1 if self.lc is None else self.lc, above=0)
        require.number("linf", self.linf, above=0)
        require.number("mk", self.mk, above=0)
        require.number("multiplier", self.multiplier, at_least=0)
        require.number("gain", self.gain, at_least=0, at_most=10)

    def steps(self, data: Data) -> dict[str, Any]:
        midpoints, counts = data.last_lengths(self.linf)
        lc, before = self.lc or _usual_lc(data), data.current(self.kind)
        ratio = length_ratio(counts, midpoints, lc, self.linf, self.mk)
        measured = (counts * (midpoints >= np.asarray(lc)[..., None])).any(axis=-1)
        expected = length_at_f_equal_m(np.asarray(lc), self.linf, self.mk)
        return {
            tr("The advice in force, or else the last year's fishing"): before,
            tr("Lc, the length at first capture"): lc,
            tr("The mean length from Lc up"): np.where(measured, ratio * expected, np.nan),
            tr("The mean length expected at F = M"): expected,
            tr("The rule's multiplier"): self.multiplier,
            f"a × (c ÷ d){_power(self.gain)} × e": before * self.multiplier * ratio**self.gain,
        }

    def __call__(self, data: Data) -> Advice:
        return Advice(self.kind, [*self.steps(data).values()][-1])


@dataclass(frozen=True)
class SprRule:
    """Step towards a target SPR: advice = A·(1 + gain·(SPR/target − 1)).

    The idea is that of Hordyk et al. (2015), in a simpler form.
    It needs an `LbsprEstimator` or an `LbpaEstimator`.

    Parameters
    ----------
    target, gain : float
    kind : {"effort", "catch"}
        What is adjusted. Under a catch limit, F rises when the stock falls.
    max_step : float
        The largest relative change at one decision.

    Examples
    --------
    >>> SprRule(target=0.4, gain=0.5).change(np.array([0.1, 0.32, 0.4]))
    array([0.7, 0.9, 1. ])
    """

    target: float = 0.4
    gain: float = 0.3
    kind: Any = "effort"
    max_step: float = 0.3

    def __post_init__(self) -> None:
        require.number("target", self.target, above=0, below=1)
        require.number("gain", self.gain, at_least=0)
        require.number("max_step", self.max_step, above=0, at_most=1)
        object.__setattr__(self, "kind", require.choice("kind", self.kind, ("effort", "catch")))

    def change(self, spr: Array) -> Array:
        return towards_spr(spr, self.target, self.gain, self.max_step)

    def steps(self, data: Data) -> dict[str, Any]:
        advice, spr = self(data), data.estimated().details["estimated_spr"]
        change = tr(
            "1 + {gain:g} × (b ÷ c − 1), held within 1 ± {step:g}",
            gain=self.gain,
            step=self.max_step,
        )
        return {
            tr("The advice in force"): data.current(self.kind),
            tr("Estimated SPR"): spr,
            tr("Target SPR"): self.target,
            change: self.change(spr),
            "a × d": advice.value,
        }

    def __call__(self, data: Data) -> Advice:
        spr = data.estimated().details.get("estimated_spr")
        if spr is None:
            raise input_error("It needs an LbsprEstimator or an LbpaEstimator.")
        return Advice(self.kind, data.current(self.kind) * self.change(spr))
