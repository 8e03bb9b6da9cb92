"""What the production model assumes: the columns that observe the stock, and the priors."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.surplus.ranges import (
    Range,
    catches_too_large,
    growth_range,
    is_off,
    unlike_units,
)
from fishlab.assess.surplus.state_space import Named
from fishlab.kernels.production import Surplus, error_prior, outside
from fishlab.language import Code, input_error, tr
from fishlab.numerics import Array
from fishlab.results import Z95
from fishlab.tables.series import MIN_OBSERVATIONS, index_columns, long_enough_indices, suffixes

Normal = tuple[float, float]
"""The mean and SD of a logarithm. An SD of 0 fixes it, and an infinite one leaves it flat."""

SHAPE, START = 1.2, (0.15, 1.3)
PROCESS_SD, OBSERVATION_SD = (0.05, 0.25), (0.05, 0.5)
# By default Bmsy is what would make this share of the largest catch the MSY, with a log SD of 1.
MSY_SHARE, K_SD = 0.6, 1.0
LARGEST = {"k": None, "start": 2, "shape": 5, "process_sd": 1, "observation_sd": 3, "q": None}
# What may distort an index, and the limits of each.
DISTORTIONS = {"hyperstability": (0.05, 5), "creep": (-0.25, 0.25)}
# JABBA: the process error before ``process_from``, and the gamma prior of each 1/σ².
EARLY_SD, OBSERVATION_PRECISION = 0.01, (0.001, 0.001)
# JABBA: each logarithm pays 500·d² for lying d beyond its bounds.
STIFFNESS, LN_P_BOUNDS, LARGEST_TAU, LARGEST_SIGMA = 1000, np.log([0.02, 1.3]), 0.2, 1.0


def fitted_columns(series: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The indices and then the biomass, and warnings about those left out."""
    columns, warnings = long_enough_indices(series, index_columns(series))
    if "biomass" in series and series["biomass"].count():
        columns.append("biomass")
    if (found := int(series[columns].notna().any(axis=1).sum())) < MIN_OBSERVATIONS:
        # An index of one value is not fitted, but the user sees it in the table.
        present = series.filter([*index_columns(series), "biomass"]).notna().any(axis=1).sum()
        if present >= MIN_OBSERVATIONS:
            raise input_error(
                "{problem} That leaves {found} years with an index or biomass, and the production "
                "model needs at least {needed}. If they are one index, put them in one column.",
                problem=warnings[0],
                found=found,
                needed=MIN_OBSERVATIONS,
            )
        raise input_error(
            "Too few years with an index or biomass: the series has {found} and the production "
            "model needs at least {needed}. With catches alone, use CMSY.",
            found=int(present),
            needed=MIN_OBSERVATIONS,
        )
    return columns, warnings


def lognormal(name: str, given: Range | float) -> Normal:
    """A range holds 95%, and one number is the value itself."""
    limits = {"above": 0, "at_most": LARGEST.get(name)}
    if np.ndim(given) == 0:
        return float(np.log(require.number(name, given, **limits))), 0.0
    low, high = np.log(require.interval(name, given, **limits))
    return float(low + high) / 2, float(high - low) / (2 * Z95)


def added(name: str) -> int:
    """A creep may be zero or less, so its prior is that of 1 + creep."""
    return int(name.startswith("creep"))


def ends(prior: Normal) -> Range:
    mean, sd = prior
    return float(np.exp(mean - Z95 * sd)), float(np.exp(mean + Z95 * sd))


def usual_ln_k(catch: Array, r: Normal, shape: Normal) -> Array:
    """The centre of the default prior, for catches (…, year)."""
    fmsy = np.exp(r[0]) / 2
    return np.log(MSY_SHARE * catch.max(axis=-1) / fmsy / Surplus(np.exp(shape[0])).peak)


def assume(
    series: pd.DataFrame, columns: list[str], settings: Mapping[str, Any]
) -> dict[str, Normal]:
    """The priors, in the order of a point: τ, each σ, r, k, the shape, α and each q.

    If any index is hyperstable or creeps, each column's exponent and its 1 + creep follow.
    """
    endings = suffixes(columns)
    r = lognormal("r", growth_range(settings["resilience"], settings["r"]))
    shape = lognormal("shape", settings["shape"])
    require.number("shape", round(float(np.exp(shape[0])), 9), at_least=0.5)
    priors = {"tau": lognormal("process_sd", settings["process_sd"])}
    sigma = lognormal("observation_sd", settings["observation_sd"])
    priors |= {f"sigma{ending}": sigma for ending in endings.values()}
    priors |= {"r": r, "k": _capacity(series, columns, settings["k"], r, shape), "shape": shape}
    priors["alpha"] = lognormal("start", settings["start"])
    q = _catchabilities(columns, settings["q"])
    priors |= {f"q{endings[column]}": prior for column, prior in q.items()}
    if any(distorted(columns, settings, name) for name in DISTORTIONS):
        for name in DISTORTIONS:
            given = distorted(columns, settings, name)
            priors |= {name + end: given.get(c, (0.0, 0.0)) for c, end in endings.items()}
    if settings["k"] is not None:
        _check_survives(series, priors, settings["catch_sd"])
    return priors


def _capacity(
    series: pd.DataFrame, columns: list[str], given: Range | None, r: Normal, shape: Normal
) -> Normal:
    centre = float(usual_ln_k(series["catch"].to_numpy(), r, shape))
    if "biomass" not in columns:
        return (centre, K_SD) if given is None else lognormal("k", require.interval("k", given))
    observed = series.dropna(subset="biomass")
    biomass, catch = observed["biomass"].median(), observed["catch"].median()
    # Catches say little of the size of a lightly fished stock, and a survey says much.
    usual = max(centre, float(np.log(observed["biomass"].max()))), K_SD
    k = usual if given is None else lognormal("k", require.interval("k", given))
    low, high = ends(k)
    if biomass > 10 * high or biomass < 0.2 * catch:
        raise unlike_units(biomass, catch, (low, high))
    return k


def _catchabilities(columns: list[str], q: Any) -> dict[str, Normal]:
    indices = [column for column in columns if column != "biomass"]
    if q is None or is_off(q):
        q = {}
    elif not indices:
        raise input_error("An absolute biomass has q = 1. Leave q out, or name the column index.")
    given = {
        require.choice("q", column, indices): lognormal("q", value)
        for column, value in (q if isinstance(q, Mapping) else {indices[0]: q}).items()
        if not is_off(value)
    }
    return {c: given.get(c, (0.0, np.inf if c in indices else 0.0)) for c in columns}


def distorted(columns: list[str], settings: Mapping[str, Any], name: str) -> dict[str, Normal]:
    """The prior of the hyperstability or the creep, for each index that was given one."""
    indices, given = [column for column in columns if column != "biomass"], settings[name]
    if given is None:
        return {}
    if not indices:
        raise input_error(
            "An absolute biomass has no {name}. Leave it out, or name the column index.",
            name=Code(name),
        )
    found, (least, most) = {}, DISTORTIONS[name]
    by_column = given if isinstance(given, Mapping) else dict.fromkeys(indices, given)
    for column, value in by_column.items():
        read = require.interval if isinstance(value, tuple | list) else require.number
        value = np.add(read(name, value, at_least=least, at_most=most), added(name))
        found[require.choice(name, column, indices)] = lognormal(name, value.tolist())
    return found


def _check_survives(series: pd.DataFrame, priors: dict[str, Normal], catch_sd: float) -> None:
    """Follow the largest and most productive stock that the ranges hold, through good years."""
    r, k, P = (ends(priors[name])[1] for name in ("r", "k", "alpha"))
    curve = Surplus(np.exp(priors["shape"][0]), 0)
    good_year = np.exp(np.exp(priors["tau"][0]) / 2)
    for year, catch in zip(series["year"][1:], series["catch"] * np.exp(-catch_sd), strict=False):
        # A stock above k would shrink, so it may as well stand at k.
        P = good_year * (max(P, float(P + curve(np.array(P), r))) - catch / k)
        if P <= 0:
            raise catches_too_large(r, k, year)


def prior_table(priors: dict[str, Normal], settings: Mapping[str, Any]) -> pd.DataFrame:
    """See `ProductionFit.prior_table`."""
    given = {
        "r": settings["r"] or settings["resilience"],
        "k": settings["k"],
        "alpha": settings["start"] != START,
        "shape": settings["shape"] != SHAPE,
        "tau": settings["process_sd"] != PROCESS_SD,
        "sigma": settings["observation_sd"] != OBSERVATION_SD,
        **dict.fromkeys(("q", *DISTORTIONS), True),
    }
    rows = {}
    for stem, own in given.items():
        for name in (name for name in priors if name.startswith(stem)):
            flat = np.isinf(priors[name][1])
            source = tr("off") if flat else tr("given") if own else tr("default")
            limits = (np.nan, np.nan) if flat else np.subtract(ends(priors[name]), added(name))
            rows["start" if name == "alpha" else name] = [*limits, source]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["lower", "upper", "source"])
    return table.rename_axis("quantity")


@dataclass(frozen=True)
class Jabba:
    """The priors of JABBA 2.3.5 that are not lognormal: see ``jabba`` in `fishlab.production`."""

    process_precision: tuple[float, float] = (4, 0.01)
    fixed_sd: float = 0.001
    start_beta: tuple[float, float] | None = None
    process_from: int | None = None

    @classmethod
    def of(cls, given: bool | Mapping[str, Any]) -> "Jabba | None":
        if isinstance(given, bool):
            return cls() if given else None
        names, options = [field.name for field in fields(cls)], require.mapping("jabba", given)
        found = cls(**{require.choice("jabba", name, names): v for name, v in options.items()})
        require.pair("process_precision", found.process_precision, above=0)
        require.number("fixed_sd", found.fixed_sd, at_least=0, at_most=2)
        if found.start_beta is not None:
            require.pair("start_beta", found.start_beta, above=1)
        if found.process_from is not None:
            require.whole("process_from", found.process_from)
        return found

    def energies(self, ln: Named, flat: Array) -> list[Array]:
        """The penalty on B/k, and the priors of the parameters. ``flat`` marks each free q."""
        force = STIFFNESS * outside(ln["P"], *LN_P_BOUNDS)
        sds, shape, rate, excess = self._errors(ln)
        priors = (error_prior(sds, shape, rate) + STIFFNESS / 2 * excess**2).sum(axis=0)
        if self.start_beta:
            a, b = self.start_beta
            priors += -a * ln["alpha"] - (b - 1) * np.log(-np.expm1(ln["alpha"]))
        # A density that is flat in q is proportional to q in ln q.
        return [(force * force).sum(axis=0) / (2 * STIFFNESS), priors - ln["q"][flat].sum(axis=0)]

    def gradient(self, ln: Named, flat: Array) -> Named:
        sds, shape, rate, excess = self._errors(ln)
        by_sds = 2 * shape - 2 * rate / sds**2 + STIFFNESS * excess
        by = {"tau": by_sds[0], "sigma": by_sds[1:], "q": -1.0 * flat[:, None]}
        if self.start_beta:
            (a, b), depleted = self.start_beta, -np.expm1(ln["alpha"])
            by["alpha"] = (b - 1) * (1 - depleted) / depleted - a
        return by | {"P": STIFFNESS * outside(ln["P"], *LN_P_BOUNDS)}

    def _errors(self, ln: Named) -> tuple[Array, Array, Array, Array]:
        """τ and each σ; the shape and rate of their priors; how far each is beyond its bound."""
        ln_sds, sigmas = np.vstack([ln["tau"], ln["sigma"]]), len(ln["sigma"])
        gammas = np.transpose([self.process_precision, *[OBSERVATION_PRECISION] * sigmas])
        largest = np.log([LARGEST_TAU, *[LARGEST_SIGMA] * sigmas])[:, None]
        return np.exp(ln_sds), *gammas[..., None], np.maximum(ln_sds - largest, 0)
