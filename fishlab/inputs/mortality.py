"""Natural mortality from what is known of other species."""

from collections.abc import Sequence
from dataclasses import dataclass
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.kernels.mortality import ESTIMATORS
from fishlab.language import Code, input_error, joined, tr
from fishlab.results import Z95, estimates_table
from fishlab.tables.life import DRAWS, LifeFit, gather, normals
from fishlab.typechecks import takes_sequences

PER_YEAR = {"year": 1.0, "quarter": 4.0, "month": 12.0, "week": 365.25 / 7, "day": 365.25}
CENTIMETRES = {"cm": 1.0, "mm": 0.1, "m": 100.0}
# Limits that catch another unit.
LARGEST = {"k": 20, "longevity": 500, "temperature": 40, "age_at_maturity": 200, "gsi": 1}
SCHOOLING = 0.8


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MortalityFit(LifeFit):
    """A row for each estimator, then their consensus ``m`` and, given K, ``mk``.

    ``diagnostics["spread"]`` is the SD of the logarithms of the estimates that were pooled.
    """

    def title(self) -> str:
        steps = (tr("year"), tr("quarter"), tr("month"), tr("week"), tr("day"))
        step = dict(zip(PER_YEAR, steps, strict=True))[self.settings["per"]]
        return tr("Natural mortality, per {step}: estimates and 95% intervals", step=step)

    def notes(self) -> list[str]:
        pooled = self.estimates.loc[self.diagnostics["pooled"], "estimate"]
        note = tr(
            "M is the median of {count} estimate(s), from {low:.3g} to {high:.3g}. They are "
            "averages over other species, not measurements of this stock.",
            count=len(pooled),
            low=pooled.min(),
            high=pooled.max(),
        )
        return [note]


@takes_sequences
def natural_mortality(
    life: Any = None,
    *,
    linf: float | None = None,
    k: float | None = None,
    longevity: float | None = None,
    temperature: float | None = None,
    age_at_maturity: float | None = None,
    winf: float | None = None,
    gsi: float | None = None,
    length: float | None = None,
    weight: float | None = None,
    schooling: bool = False,
    length_unit: str = "cm",
    per: str = "year",
    use: Sequence[str] | None = None,
    error: float = 0.3,
) -> MortalityFit:
    """Set side by side every usual estimator of M that the given facts allow.

    Their median is ``m``. Its interval joins the errors of ``life``, the spread between the
    estimators, and an error that they all share.

    Parameters
    ----------
    life : result of `growth` or `elefan`, optional
        Supplies Linf and K, with their errors.
    linf, k : float, optional
        K is per year.
    longevity, age_at_maturity : float, optional
        In years. The oldest fish of a fished stock understates longevity.
    temperature : float, optional
        The habitat's mean, in °C.
    winf, gsi : float, optional
        Asymptotic weight in grams, and the gonads' share of the body's weight.
    length, weight : float, optional
        Of the fish whose M is wanted, for the two estimators that change with size. In grams.
    schooling : bool
        Pauly's estimates are multiplied by 0.8.
    length_unit : {"cm", "mm", "m"}
    per : {"year", "quarter", "month", "week", "day"}
        The time unit of the summary. A method that takes the result as ``life`` gets M per year.
    use : list of str, optional
        The estimators to pool, by their names in the summary.
    error : float
        The log SD that is assumed for any estimator.

    Returns
    -------
    MortalityFit

    Examples
    --------
    >>> import fishlab as fl
    >>> round(fl.natural_mortality(linf=80, k=0.5, longevity=6)["then_longevity"], 3)
    0.949
    """
    settings = {name: value for name, value in locals().items() if name != "life"}
    settings["per"] = per = require.choice("per", per, PER_YEAR)
    facts = _facts(life, settings)
    M, warnings = _estimates(facts, require.flag("schooling", schooling))
    chosen = [use] if isinstance(use, str) else use or M
    pooled = list(dict.fromkeys(require.choice("use", name, M) for name in chosen))
    spread = float(np.log(M.loc[0, pooled]).std()) if len(pooled) > 1 else 0.0
    own = require.number("error", error, at_least=0, at_most=2)
    M["m"] = M[pooled].median(axis=1)
    yearly = M[["m"]] * np.exp(np.hypot(own, spread) * normals("m", 1))
    M = M / PER_YEAR[per]
    if "k" in facts:
        M["mk"] = M["m"] * PER_YEAR[per] / facts["k"]
    sd = np.sqrt(np.log(M).var() + own**2 + spread**2 * M.columns.isin(["m", "mk"]))
    rows = {name: M.at[0, name] * np.exp(Z95 * sd[name] * np.array([0, -1, 1])) for name in M}
    if (ratio := M.loc[0, pooled].max() / M.loc[0, pooled].min()) > 3:
        warnings.append(
            tr(
                "The estimators differ by a factor of {ratio:.1f}. Check that growth, longevity "
                "and maturity describe one stock, in years.",
                ratio=ratio,
            )
        )
    return MortalityFit(
        estimates=estimates_table(rows),
        draws=yearly,
        settings=settings,
        diagnostics={"spread": spread, "pooled": pooled},
        warnings=tuple(warnings),
    )


def _facts(life: Any, settings: dict[str, Any]) -> pd.DataFrame:
    """The draws of each, in the estimators' units."""
    facts = gather([] if life is None else life)[0].filter(["linf", "k"])
    names = (name for estimator in ESTIMATORS.values() for name in signature(estimator).parameters)
    for name in dict.fromkeys(names):
        if settings[name] is not None:
            value = require.number(name, settings[name], above=0, at_most=LARGEST.get(name))
            facts[name] = np.full(DRAWS + 1, value)
    unit = CENTIMETRES[require.choice("length_unit", settings["length_unit"], CENTIMETRES)]
    return facts.assign(**{name: unit * v for name, v in facts.filter(["linf", "length"]).items()})


def _estimates(facts: pd.DataFrame, schooling: bool) -> tuple[pd.DataFrame, list[str]]:
    found, used, warnings = {}, set(), []
    for name, estimator in ESTIMATORS.items():
        if set(needs := list(signature(estimator).parameters)) <= set(facts):
            used |= set(needs)
            M = estimator(**facts[needs]) * SCHOOLING ** (schooling and name.startswith("pauly"))
            if M[0] > 1e-3:
                found[name] = M
            else:
                warnings.append(
                    tr("{name} gives an M of about 0, and is left out.", name=Code(name))
                )
    if not found:
        raise input_error(
            "There is nothing to estimate M from. Give the longevity, or data on growth. In "
            "Python: give at least one of: k, longevity, age_at_maturity, gsi, weight."
        )
    if idle := [name for name in facts if name not in used]:
        warnings.append(
            tr("No estimator could use {names} without Linf and K.", names=joined(map(Code, idle)))
        )
    if "linf" in facts and facts.at[0, "linf"] > 400:
        warnings.append(
            tr(
                "Linf is over 4 m. If it is in millimetres, put (mm) in the heading of the "
                "lengths. In Python: give length_unit='mm'."
            )
        )
    return pd.DataFrame(found), warnings
