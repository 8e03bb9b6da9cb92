"""What a fit of the integrated model cannot vouch for: estimates on a bound, and the rest."""

from dataclasses import replace

import numpy as np

from fishlab.assess import common_warnings
from fishlab.assess.integrated.objective import Objective
from fishlab.assess.integrated.result import ANY_VALUE, IntegratedFit, unknown_size
from fishlab.assess.integrated.search import bounds
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.numerics.optimise import covariance
from fishlab.require import listing
from fishlab.results import Z95
from fishlab.tables.population import HIGHEST_F

# F has run to zero below this share of M, or beyond this error of its logarithm.
VANISHING, UNKNOWN = 0.02, 2.0
# What else has no interval when one of these is on a bound.
FOLLOWERS = {
    "f": ("spr", "f_fmsy"),
    "fmsy": ("f_fmsy", "msy"),
    "r0": ("b", "b0", "bmsy", "msy", "q", "survey_q", "f", "spr", "f_fmsy"),
} | {gear + name: (f"{gear}sl95",) for gear in ("", "survey_") for name in ("sl50", "slope")}


def held_and_covariance(objective: Objective, x: Array, hessian: Array) -> tuple[Array, Array]:
    """Which parameters are on a bound, and the covariance of the others.

    R0's bound is infinity: if the catches leave no trace, a larger stock always fits better.
    """
    held = common_warnings.at_bounds(x, *bounds(objective))
    F = objective.history(x[None], np.zeros(1, dtype=int))[1]
    if "r0" in objective.names and F.max() < VANISHING * objective.biology.life.m:
        at = objective.place("r0")
        held[at] = not covariance(hessian[None], ~held)[0, at, at] < UNKNOWN**2
    return held, covariance(hessian[None], ~held)[0]


def qualified(fit: IntegratedFit, held: Array) -> IntegratedFit:
    """The fit with its warnings, and with no interval for what rests on a bound."""
    model, path, per_year = fit.objective, fit.trajectory.copy(), fit.settings["steps_per_year"]
    steps = model.timeline.f_by_step[model.timeline.before :] @ held[: model.deviations.start]
    years = path.index[steps.reshape(len(path), -1).any(axis=1)]
    names = [name for name in model.names if held[model.place(name)]]
    names += ["fmsy"] * (fit["fmsy"] > 0.999 * HIGHEST_F * per_year)
    for name, when in (("f", years), *((name, path.index) for name in names)):
        ends = [n + end for n in (name, *FOLLOWERS.get(name, ())) for end in ("_lower", "_upper")]
        path.loc[when, path.columns.intersection(ends)] = np.nan
    last = names + ["f"] * (path.index[-1] in years)
    rows = [n for name in last for n in (name, *FOLLOWERS.get(name, ()))]
    warnings = [unknown_size()] if "r0" in names else _vanishing_f(fit)
    return replace(
        fit,
        estimates=common_warnings.without_intervals(fit.estimates, rows),
        trajectory=path,
        diagnostics=fit.diagnostics | {"at_bounds": names + ["f"] * bool(len(years))},
        warnings=(*fit.warnings, *_search(fit), *warnings, *_bounds(names, list(years))),
    )


def _search(fit: IntegratedFit) -> list[str]:
    values, (usual, sd) = (
        fit.objective.values(fit.point[None]),
        fit.objective.priors["recruitment_sd"],
    )
    # Half way up a dome's left side.
    sl50 = values["sl50"] if "sl50" in values else values["peak"] - 1.18 * values["left"]
    concerns = [
        (
            not fit.diagnostics["converged"],
            tr("The search did not converge. Check the life history, and try another selectivity."),
        ),
        (np.isnan(fit.covariance).any(), common_warnings.no_standard_errors()),
        (
            sl50 > common_warnings.LATE_SELECTION * fit.settings["linf"],
            common_warnings.late_selection(),
        ),
        (
            "catch" in fit.by_index and sd and fit["recruitment_sd"] < usual * np.exp(-2 * sd),
            tr(
                "The SD of recruitment came out at only {found:.2f}. Many years of catches without "
                "lengths pull it down, and the intervals are then too narrow and the depletion "
                "optimistic. Compare with a fit that fixes it. In Python: give "
                "recruitment_sd=0.6.",
                found=float(np.mean(values["recruitment_sd"])),
            ),
        ),
    ]
    return [text for found, text in concerns if found]


def _vanishing_f(fit: IntegratedFit) -> list[str]:
    f, upper, catch = (fit.trajectory[name] for name in ("f", "f_upper", "catch"))
    # A small F is right for a year with a small catch.
    substantial = ~(catch <= catch.max() / 4)
    lost = substantial & ((f < VANISHING * fit.settings["m"]) | (upper > f * np.exp(Z95 * UNKNOWN)))
    text = tr(
        "F runs to zero, or could be almost anything, in {years}: these data cannot tell "
        "fishing from natural mortality, and the stock may look far healthier and larger "
        "than it is. Check M and Linf, and add catches or an index.",
        years=listing(f.index[lost]),
    )
    return [text] if lost.any() else []


def _bounds(names: list[str], years: list[int]) -> list[str]:
    of_f = tr(
        "That is in {years}, where F and SPR have no interval. Check M, Linf and the unit of the "
        "catches, and try another selectivity.",
        years=listing(years),
    )
    of_fmsy = tr(
        "No F takes the stock down to the target, because it spawns before it is caught. So F/Fmsy "
        "and MSY mean little, and have no interval: judge by SPR and depletion."
    )
    of_others = tr(
        "They have no interval, and the others take them as known. Check the life history. In "
        "Python: give them priors."
    )
    others = [name for name in names if name not in ("r0", "fmsy", *ANY_VALUE)]
    return [
        *common_warnings.on_bounds(["f"] * bool(years), of_f),
        *common_warnings.on_bounds(["fmsy"] * ("fmsy" in names), of_fmsy),
        *common_warnings.on_bounds(others, of_others),
    ]
