"""The call that fits OCOM."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import assessment_method
from fishlab.assess.surplus.ocom.describe import contradiction, describe
from fishlab.assess.surplus.ocom.paths import Paths, mixed_paths, paired_paths
from fishlab.assess.surplus.ocom.search import SERIES_AT_ONCE, Bounds, capacity, cells
from fishlab.errors import InputError
from fishlab.kernels.catch_only import saturation_quantiles
from fishlab.language import Code, input_error, tr
from fishlab.numerics import Array
from fishlab.tables.series import check_series

MIN_YEARS = 5
MAX_DRAWS = 100_000
PATHS = ("accepted", "ifop")


@assessment_method
def ocom(
    series: pd.DataFrame | Mapping[Any, pd.DataFrame],
    r: tuple[float, float] | None = None,
    max_depletion: float = 0.6,
    *,
    min_depletion: float = 0.15,
    m: float | None = None,
    saturation: Any = None,
    k_points: int = 200,
    draws: int | None = None,
    paths: str = "accepted",
    seed: require.Seed = None,
) -> Any:
    """Find the Schaefer stocks that the catches would have taken from k to an assumed depletion.

    The 2013 method (Zhou et al. 2013, as used by Cubillos et al. 2020) solves for r on a grid of k
    and depletion. Giving ``saturation`` selects the 2018 method (Zhou et al. 2018), which draws r
    and the depletion and solves for k. Either way the stock starts unfished.

    Parameters
    ----------
    series : DataFrame, or a dict of them
        ``year`` and ``catch``. A dict is fitted in one batch, and gives a dict of fits.
    r : (low, high)
        The range of r. In the 2018 method it is uniform, and ``m`` may be given instead.
    max_depletion, min_depletion : float
        2013: the range of B/k at the start of the last year, tried in steps of 0.05.
    m : float
        2018: natural mortality. ln r is normal around ln(1.732·M) with SD 0.833.
    saturation : float, (low, high), or distribution
        2018: the prior of the last B/k. A number is the centre of Zhou et al.'s skew normal, whose
        median jumps from 0.45 to 0.68 as the centre passes 0.5. A distribution needs ``ppf``.
    k_points : int
        2013: values of k, from the largest catch to 50 times it.
    draws : int, optional
        By default 10,000 pairs of r and depletion (2018), or 1,000 of IFOP's paths.
    paths : {"accepted", "ifop"}
        2013: where biomass, status and advice come from. "accepted" follows each accepted pair of
        r and k. "ifop" draws the two apart every year, as IFOP's script and Cubillos et al. do;
        those paths can end far from the assumed depletion.
    seed : int or Generator, optional

    Returns
    -------
    OCOMFit

    Examples
    --------
    >>> import fishlab as fl
    >>> round(fl.ocom(fl.example("reineta/landings"), r=(0.45, 0.92), seed=1)["msy"])
    21746
    """
    named = series if isinstance(series, Mapping) else {None: series}
    tables = {
        name: check_series(table, MIN_YEARS)[["year", "catch"]] for name, table in named.items()
    }
    seed, newer = require.resolve_seed(seed), saturation is not None
    draws = (10_000 if newer else 1000) if draws is None else draws
    draws = require.whole("draws", draws, at_least=10, at_most=MAX_DRAWS)
    if (r is None) == (m is None) or (m is not None and not newer):
        raise input_error(
            "Give r=(low, high); or, for the 2018 method, m together with saturation."
        )
    settings: dict[str, Any] = {
        "r": None if r is None else require.interval("r", r, above=0, at_most=3),
        "draws": draws,
    }
    if newer and (min_depletion, max_depletion, k_points) != (0.15, 0.6, 200):
        raise input_error("With saturation, leave out min_depletion, max_depletion and k_points.")
    mixed = require.choice("paths", paths, PATHS) == "ifop"
    if newer and mixed:
        raise input_error("IFOP's paths belong to the 2013 method. Leave out paths or saturation.")
    if newer:
        settings |= {"method": "2018", "m": m, "saturation": saturation}
    else:
        depletion = check_depletion(min_depletion, max_depletion)
        k_points = require.whole("k_points", k_points, at_least=10, at_most=2000)
        bounds = Bounds(settings["r"], depletion, k_points)
        settings |= {"method": "2013", "depletion": depletion, "k_points": k_points}
        settings["paths"] = PATHS[mixed]

    fits = {}
    size = 1 if newer else max(1, SERIES_AT_ONCE * 1000 // max(draws, 1000))
    for years in {len(table) for table in tables.values()}:
        alike = [name for name, table in tables.items() if len(table) == years]
        for names in (alike[i : i + size] for i in range(0, len(alike), size)):
            catch = np.array([tables[name]["catch"] for name in names])
            rng = np.random.default_rng(seed)
            found = (
                [_fit_2018(catch, settings, draws, rng)]
                if newer
                else _fit_2013(catch, bounds, draws if mixed else None, rng)
            )
            for name, own, (accepted, biomass) in zip(names, catch, found, strict=True):
                if not len(accepted[0]):
                    problem = contradiction(own, None if newer else bounds)
                    if name is not None:
                        problem = tr("{file}: {problem}", file=name, problem=problem)
                    raise InputError(problem)
                fits[name] = describe(ocom, tables[name], accepted, biomass, settings, seed)
    return {name: fits[name] for name in tables} if isinstance(series, Mapping) else fits[None]


def check_depletion(lowest: float, highest: float) -> tuple[float, float]:
    lowest = require.number("min_depletion", lowest, above=0, below=1)
    if require.number("max_depletion", highest, above=0, below=1) < lowest:
        raise input_error(
            "{highest} ({high:g}) is below {lowest} ({low:g}). Raise the first, or lower the "
            "second.",
            highest=Code("max_depletion"),
            lowest=Code("min_depletion"),
            high=highest,
            low=lowest,
        )
    return lowest, highest


def _fit_2013(
    catch: Array, bounds: Bounds, draws: int | None, rng: np.random.Generator
) -> list[tuple[Array, Paths]]:
    """``draws`` asks for IFOP's paths, in antithetic pairs."""
    table, found = cells(catch, bounds), []
    half = rng.random((2, catch.shape[1], 1, ((draws or 0) + 1) // 2))
    uniform = np.concatenate([half, 1 - half], axis=-1)
    for one, own in zip(catch[:, None], table.swapaxes(0, 1), strict=True):
        accepted = own[:, ~np.isnan(own[0])]
        if draws:
            found.append((accepted, mixed_paths(one, own[:, None], uniform)))
        else:
            found.append((accepted, paired_paths(one, *accepted[:2, None])))
    return found


def _fit_2018(
    catch: Array, settings: dict[str, Any], draws: int, rng: np.random.Generator
) -> tuple[Array, Any]:
    if settings["r"]:
        r = rng.uniform(settings["r"][0], settings["r"][1], draws)
    else:
        M = require.number("m", settings["m"], above=0, at_most=3)
        r = 1.732 * M * rng.lognormal(0, 0.833, draws)
    s = _saturation(settings["saturation"], rng.random(draws))
    accepted = np.array([capacity(catch, r, s)[0], r, s])
    accepted = accepted[:, ~np.isnan(accepted[0])]
    if not accepted.size:
        return accepted, None
    first, third = np.quantile(accepted[0], [0.25, 0.75], method="nearest")
    k, r, _ = accepted[:, None, (accepted[0] >= first) & (accepted[0] <= third)]
    return accepted, paired_paths(catch, k, r)


def _saturation(prior: Any, levels: Array) -> Array:
    if hasattr(prior, "ppf"):
        return require.numbers("saturation", prior.ppf(levels), at_least=0, at_most=1)
    if np.ndim(prior):
        low, high = require.interval("saturation", prior, at_least=0, at_most=1)
        return low + (high - low) * levels
    return saturation_quantiles(require.number("saturation", prior, above=0, below=1), levels)
