"""The call that gives the length-based indicators, and their result."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Status, assessment_method
from fishlab.assess.length.lbi.lights import LABELS, TrafficLights
from fishlab.assess.length.length_fit import BySample, labelled
from fishlab.kernels.lbi import REFERENCES, indicators
from fishlab.language import Code, input_error, tr
from fishlab.numerics import Array
from fishlab.results import warnings_html
from fishlab.tables.lengths import (
    Compositions,
    check_lengths,
    check_maturity,
    check_scale,
    subdivided,
)
from fishlab.tables.life import takes_life

# Classes wider than this share of Linf can change a light; interpolation splits each into parts.
WIDE_CLASS, PARTS = 0.03, 10
CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LBIResult(BySample):
    """The result of `lbi`.

    Attributes
    ----------
    indicators : DataFrame
        The table that `summary` returns.
    references : dict
        The reference point that each of the six ratios should pass.
    lengths : DataFrame
    """

    indicators: pd.DataFrame
    references: dict[str, float]

    def title(self) -> str:
        return tr("Length-based indicators")

    def summary(self) -> pd.DataFrame:
        return self.indicators.copy()

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in super().arguments().items() if name != "lmat"}

    def refit(self, data: pd.DataFrame | None = None, **changes: Any) -> Self:
        if "lmat" in changes:
            changes["l50"] = require.one_spelling(
                "l50", changes.get("l50"), "lmat", changes.pop("lmat")
            )
        return super().refit(data, **changes)

    def stock_status(self) -> Status:
        reference = self.references["lmean_lfem"]
        return Status("Lmean/L(F=M)", self.period(), reference, self._outcome()["lmean_lfem"])

    def _outcome(self) -> dict[str, float]:
        return self._last("lmean_lfem", "lmean_lopt", "pmega")

    def lights(self) -> pd.DataFrame:
        """True where a ratio, rounded to two decimals as ICES does, meets its reference point."""
        return self.traffic_lights().lights

    def traffic_lights(self) -> TrafficLights:
        """The table to show: a tick or a cross says what the colour says."""
        return TrafficLights(self.indicators[list(self.references)], self.references)

    def _repr_html_(self) -> str:
        return self.traffic_lights()._repr_html_() + warnings_html(self.warnings)


@takes_life
@assessment_method
def lbi(
    lengths: pd.DataFrame,
    linf: float,
    lmat: float | None = None,
    mk: float = 1.5,
    *,
    l50: float | None = None,
    weight: tuple[float, float] | pd.DataFrame = (1.0, 3.0),
    references: Mapping[str, float] | None = None,
    interpolate: bool = False,
) -> LBIResult:
    """Screen length compositions with the indicators of ICES (2015).

    ========== =============================================================
    lc         first class that holds at least half as many fish as the mode
    l25 … l95  ICES's percentiles of the catch; ``lmed`` is the median
    lmax5      mean length of the largest 5% of the fish
    lopt       3·Linf/(3 + M/K), where a cohort's biomass peaks
    pmega      share of fish at or above 1.1·Lopt
    lmean      mean length of the classes from Lc up
    lfem       (Linf + 2·(M/K)·Lc)/(1 + 2·M/K), the Lmean expected if F = M
    lmaxy      the class with the most catch in weight
    ========== =============================================================

    Parameters
    ----------
    lengths : DataFrame
        Class midpoints as index, one column for each sample.
    linf, l50 : float
        Asymptotic length and length at 50% maturity, in the unit of the data.
    lmat : float
        ICES's name for ``l50``, and its place in a call by position.
    mk : float
        M/K.
    weight : (a, b) or DataFrame
        For ``lmaxy`` only: a·L^b, or mean weights laid out like ``lengths``.
    references : dict, optional
        Reference points for any of lc_lmat, l25_lmat, lmax5_linf, pmega, lmean_lopt and lmean_lfem.
    interpolate : bool
        ICES puts every fish at its class's midpoint, so wide classes move the indicators. True
        spreads the fish smoothly within each class.
    life : optional
        As for `lbspr`.

    Returns
    -------
    LBIResult
        Its summary has one row for each sample, with these lengths and their ratios.

    Examples
    --------
    >>> import fishlab as fl
    >>> result = fl.lbi(fl.example("sole/lengths"), linf=48.9, l50=26, mk=1.41)
    >>> result.lights().shape
    (12, 6)
    """
    data = check_lengths(lengths)
    linf, mk = require.number("linf", linf, above=0), require.number("mk", mk, above=0)
    warnings = data.empty_warning() + check_scale(data, linf, 1.2 * linf)
    if (given := require.one_spelling("l50", l50, "lmat", lmat)) is None:
        raise input_error("{method} also needs: {names}.", method="LBI", names=Code("l50"))
    mature = check_maturity("l50" if lmat is None else "lmat", given, linf)
    weights, levels = _weights(weight, data), reference_levels(references)

    def of_samples(rows: slice, smoothly: bool) -> pd.DataFrame:
        some = replace(data, counts=data.counts[rows], samples=data.samples[rows])
        fine, parts = (subdivided(some, PARTS), PARTS) if smoothly else (some, 1)
        mass = _weights(weight, fine) if weights.ndim == 1 else weights[rows].repeat(parts, 1)
        columns = indicators(fine.counts, fine.midpoints, linf, mature, mk, mass)
        return pd.DataFrame(columns, some.samples)

    def screen(smoothly: bool) -> LBIResult:
        size = max(1, CELLS_AT_ONCE // (len(data.midpoints) * PARTS**smoothly))
        firsts = range(0, len(data.samples), size)
        table = pd.concat([of_samples(slice(first, first + size), smoothly) for first in firsts])
        return LBIResult(
            method=lbi,
            indicators=table.rename_axis("sample"),
            references=levels,
            lengths=labelled(data.frame(), lengths),
            settings={
                "linf": linf,
                "l50": mature,
                "lmat": mature,
                "mk": mk,
                "weight": weight,
                "references": references,
                "interpolate": interpolate,
            },
        )

    result = screen(require.flag("interpolate", interpolate))
    if not interpolate and data.width > WIDE_CLASS * linf:
        changed = (screen(True).lights() != result.lights()).fillna(False)
        if changed.any(axis=None):
            warnings.append(
                tr(
                    "Classes {width:g} wide decide the light of {names} in sample {samples}: it "
                    "changes if the fish are spread within their classes. Use narrower classes, "
                    "or {option}.",
                    option=Code("interpolate=True"),
                    width=data.width,
                    names=", ".join(LABELS[name] for name in levels if changed[name].any()),
                    samples=data.named(changed.any(axis=1).to_numpy(dtype=bool)),
                )
            )
    return replace(result, warnings=tuple(warnings))


def reference_levels(given: Mapping[str, float] | None) -> dict[str, float]:
    return REFERENCES | {
        require.choice("references", name, REFERENCES): require.number(
            name, level, at_least=0, at_most=1 if name == "pmega" else 5
        )
        for name, level in require.mapping("references", given).items()
    }


def _weights(weight: tuple[float, float] | pd.DataFrame, data: Compositions) -> Array:
    if not isinstance(weight, pd.DataFrame):
        a, b = require.pair("weight", weight, above=0)
        return a * data.midpoints**b
    table = check_lengths(weight).frame().reindex(index=data.midpoints, columns=data.samples)
    lacking = (data.counts > 0) & ~(table.to_numpy().T > 0)
    if lacking.any():
        sample, row = np.argwhere(lacking)[0]
        raise input_error(
            "weight has no value for length {length:g} in sample {sample}, where there are "
            "fish. Fill it in, or give weight=(a, b).",
            length=data.midpoints[row],
            sample=data.samples[sample],
        )
    return np.nan_to_num(table.to_numpy().T)
