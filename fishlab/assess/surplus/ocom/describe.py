"""From OCOM's accepted pairs and their paths to its tables and warnings."""

from typing import Any

import numpy as np
import pandas as pd

from fishlab.assess import common_warnings
from fishlab.assess.surplus.ocom.paths import Paths
from fishlab.assess.surplus.ocom.result import OCOMFit
from fishlab.assess.surplus.ocom.search import K_MULTIPLES, K_MULTIPLES_2018, Bounds, final_level
from fishlab.assess.surplus.surplus_fit import by_year
from fishlab.language import Code, tr
from fishlab.numerics import Array
from fishlab.numerics.quantiles import quantiles
from fishlab.results import estimates_table

RANGE = [0.5, 0.025, 0.975]


def describe(
    method: Any,
    series: pd.DataFrame,
    accepted: Array,
    paths: Paths,
    settings: dict[str, Any],
    seed: int,
) -> OCOMFit:
    k, r, depletion = accepted
    catch, B, newer = series["catch"].to_numpy(), paths.biomass[0], settings["method"] == "2018"
    F = np.divide(catch, B, out=np.where(catch > 0, np.inf, 0 * B), where=B > 0)
    # The 2018 method follows only the central half of its draws, but takes Fmsy from them all.
    fmsy = np.median(r) / 2 if newer else paths.fmsy.T
    each = {"b": B, "b_bmsy": B / paths.bmsy.T, "f": F, "f_fmsy": F / fmsy}
    # A dead path's F is infinite, and cannot be interpolated.
    between: Any = "nearest" if np.isinf(F).any() else "linear"
    yearly = {name: np.quantile(v, RANGE, axis=0, method=between) for name, v in each.items()}

    samples = {"k": k, "r": r, "msy": r * k / 4, "b": B[:, -1]}
    samples["depletion"] = depletion if newer else B[:, -1] / paths.k[0]
    points = {name: quantiles(v, [*RANGE, 0, 0.25, 0.5, 0.75, 1]) for name, v in samples.items()}
    rows = {name: points[name][:3] for name in ("r", "k", "msy")}
    rows |= {"bmsy": rows["k"] / 2, "fmsy": rows["r"] / 2, "depletion": points["depletion"][:3]}
    rows |= {name: yearly[name][:, -1] for name in ("b", "b_bmsy", "f_fmsy")}
    estimates, held = estimates_table(rows), _held(settings, accepted, catch.max())
    warnings = _warnings(settings, rows["depletion"][0], len(k), (B[:, -1] <= 0).mean())
    warnings += common_warnings.on_bounds(held, tr("Widen the ranges of r and of the final B/k."))
    return OCOMFit(
        method=method,
        estimates=common_warnings.unpinched(estimates) if held else estimates,
        series=series,
        draws=pd.DataFrame({"k": k, "r": r, "msy": samples["msy"], "depletion": depletion}),
        percentiles=pd.DataFrame(
            {name: v[3:] for name, v in points.items()},
            pd.Index([0, 25, 50, 75, 100], name="percentile"),
        ),
        trajectory=by_year(series, yearly),
        paths=paths,
        settings=settings,
        seed=seed,
        diagnostics={"accepted": len(k)},
        warnings=tuple(warnings),
    )


def _held(settings: dict[str, Any], accepted: Array, largest_catch: float) -> list[str]:
    ranges = {"k": largest_catch * np.array(K_MULTIPLES), "r": settings["r"]}
    if settings["method"] == "2013":
        ranges["depletion"] = Bounds(settings["r"], settings["depletion"]).levels[[0, -1]]
    else:
        ranges["k"] = largest_catch * np.array(K_MULTIPLES_2018)
    medians = dict(zip(("k", "r", "depletion"), np.median(accepted, axis=1), strict=True))
    return common_warnings.near_ends(medians, ranges)


def _warnings(settings: dict[str, Any], depletion: float, accepted: int, dead: float) -> list[str]:
    warnings: list[str] = [
        tr(
            "Catches alone cannot show the state of a stock: the estimated depletion ({value:.2f}) "
            "follows the assumed bounds, and MSY moves with it. Try other values of {name}.",
            value=depletion,
            name=Code("saturation" if "saturation" in settings else "max_depletion"),
        )
    ]
    if accepted < 30:
        warnings.append(
            tr(
                "Only {found} stocks fit the bounds, so the ranges are rough. Widen the bounds.",
                found=accepted,
            )
        )
    low, high = settings.get("depletion", (0, 1))
    strayed = dead > 0.025 or not low - 0.02 <= depletion <= high + 0.02
    if strayed and settings.get("paths") == "ifop":
        warnings.append(
            tr(
                "The biomass paths mix values of r and k that do not belong together: {dead:.0%} "
                "die out, and the median ends at B/k = {value:.2f}, where {low:g} to {high:g} was "
                "assumed. Do not use the status or the advice; leave out paths='ifop'.",
                dead=dead,
                value=depletion,
                low=low,
                high=high,
            )
        )
    return warnings


def contradiction(catch: Array, bounds: Bounds | None) -> str:
    """Say which way the assumptions must move to meet the catches."""
    if bounds is None:
        return tr(
            "The priors contradict the catches: no stock ends at the assumed saturation. If recent "
            "catches are small, raise saturation or lower r (or m)."
        )
    c = catch[:, None] / bounds.k_grid(catch)
    slowest, fastest = (final_level(c, np.array(r))[0] for r in bounds.r)
    if fastest.max() < bounds.depletion[0]:
        return tr(
            "The bounds contradict the catches: no stock ends above B/k = {reached:.2f}. Lower "
            "{name}, or raise the range of r.",
            name=Code("min_depletion"),
            reached=max(fastest.max(), 0),
        )
    return tr(
        "The bounds contradict the catches: the stocks that survive them end at B/k = "
        "{reached:.2f} or more, and none fits a limit of {high:g}. Raise {name}, or lower or "
        "widen the range of r.",
        reached=min(np.maximum(x, c[-1])[x > 0].min(initial=1) for x in (slowest, fastest)),
        name=Code("max_depletion"),
        high=bounds.depletion[1],
    )
