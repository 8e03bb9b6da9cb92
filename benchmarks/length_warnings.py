"""How often the warnings of LBB and the integrated model fire, on wrong fits and on right ones."""

from typing import Any

import numpy as np
import pandas as pd

import fishlab as fl
from fishlab.kernels.lbb import biomass_at_msy, relative_biomass

Rng = np.random.Generator
LINF, LBB_STOCKS, INTEGRATED_STOCKS = 100.0, 300, 12
LIFE: dict[str, Any] = {"linf": 30, "k": 0.4, "m": 0.6, "l50": 18, "l95": 21, "cv": 0.08}
FALSE_COLLAPSE, NO_SIZE, STEADY = "far healthier than", "leave no trace", "SD of recruitment"


def says(fit: Any, words: str) -> bool:
    return any(words in warning for warning in fit.warnings)


def steady_sample(
    rng: Rng, mk: float, fm: float, lc: float, cv: float, width: float, fish: int
) -> tuple[pd.DataFrame, float]:
    """The catch of a steady stock whose fish each have their own Linf, and its B/Bmsy."""
    z, step, rise = np.linspace(-3.5, 3.5, 71)[:, None], 0.01, lc / 20
    L = LINF * (1 + cv * z) * (1 - np.exp(-np.arange(step / 2, 15, step)))
    S = 1 / (1 + np.exp((lc - L) / rise))
    caught = S * np.exp(-z * z / 2 - step * mk * (1 + fm * S).cumsum(axis=1))
    shares = np.bincount((L // width).astype(int).ravel(), caught.ravel())
    counts = rng.multinomial(fish, shares / shares.sum())
    fine, alpha = np.arange(0, LINF, 0.5), LINF / rise
    b_b0 = relative_biomass(fine, LINF, lc, alpha, mk, fm * mk)
    lengths = pd.DataFrame({"sample": counts}, width * (0.5 + np.arange(len(counts))))
    return lengths, b_b0 / biomass_at_msy(fine, LINF, alpha, mk)


def long_history(
    rng: Rng, peak: float, years: int = 30
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, float]]:
    """Catches from the first year, with lengths and CPUE only in the last four.

    F peaks a third of the way through. The truth has the last depletion and mid-year biomass.
    """
    ages, edges = np.arange(1, 16), np.arange(0, 42, 2.0)
    z = np.linspace(-3.5, 3.5, 141)[:, None]
    share = np.exp(-z * z / 2) / np.exp(-z * z / 2).sum()
    L = 30 * (1 + 0.08 * z) * (1 - np.exp(-0.4 * ages))
    weight, S = (share * L**3).sum(axis=0), (share / (1 + 19 ** ((19 - L) / 4))).sum(axis=0)
    spawn = (share * L**3 / (1 + 19 ** ((18 - L) / 3))).sum(axis=0)
    key = np.array([np.histogram(own, edges, weights=share[:, 0])[0] for own in L.T])
    N = np.exp(-0.6 * (ages - 1))
    unfished, rows, samples = N @ spawn, [], {}
    N *= rng.lognormal(-(0.5**2) / 2, 0.5, len(N))
    F = peak * np.interp(range(years), [0, years / 3, years], [0.1, 1, 0.4])
    for year, f in enumerate(F * rng.lognormal(0, 0.3, years), 2022 - years):
        Z, d = 0.6 + f * S, N @ spawn / unfished
        caught, seen = N * f * S / Z * (1 - np.exp(-Z)), N * S * np.exp(-Z / 2) @ weight
        rows.append((year, caught @ weight, seen if year > 2017 else np.nan))
        if year > 2017:
            samples[year] = rng.multinomial(200, caught @ key / (caught @ key).sum())
        recruits = 3.2 * d / (0.2 + 3 * d) * rng.lognormal(-(0.5**2) / 2, 0.5)
        N = np.append(recruits, (N * np.exp(-Z))[:-1])
    series = pd.DataFrame(rows, columns=["year", "catch", "index"])
    series[["catch", "index"]] *= rng.lognormal(0, [0.1, 0.2], (years, 2))
    return pd.DataFrame(samples, edges[1:] - 1), series, {"depletion": d, "biomass": seen}


def with_biomass(series: pd.DataFrame, biomass: float) -> pd.DataFrame:
    """With one absolute estimate, in the last year."""
    return series.assign(biomass=np.where(series.index == series.index[-1], biomass, np.nan))


def lbb_trial(rng: Rng) -> dict[str, bool]:
    mk, fm, fish = np.exp(rng.uniform(*np.log([[0.6, 0.1, 200], [2.5, 4, 3000]])))
    lc, cv, width = rng.uniform([25, 0.05, 2], [85, 0.12, 6])
    lengths, truth = steady_sample(rng, mk, fm, lc, cv, width, int(fish))
    try:
        fit = fl.lbb(lengths, seed=1)
    except fl.InputError:
        return {}
    low = fit["b_bmsy"].item() < 1
    row = {"low": low, "right": low == (truth < 1), "warned": says(fit, FALSE_COLLAPSE)}
    if row["warned"]:
        spr = fl.lbspr(lengths, LINF, mk, 55, 62, pad=True)["spr"].item()
        row["mended"] = (spr < 0.4) == (truth < 1)
    return row


def holds(fit: Any, depletion: float) -> bool:
    _, lower, upper = fit.summary().loc["depletion"]
    return bool(lower <= depletion <= upper)


def integrated_trial(rng: Rng) -> dict[str, bool]:
    lengths, series, truth = long_history(rng, np.exp(rng.uniform(*np.log([0.05, 1.5]))))
    rough = truth["biomass"] * rng.lognormal(0, 0.3)
    fit = fl.integrated(lengths, series, **LIFE)

    def sized(fit: Any) -> bool:
        share = fit.by_index["index"]["predicted"].iloc[-1] / fit["q"] / truth["biomass"]
        return bool(0.2 < share < 5)

    row = {"converged": fit.diagnostics["converged"], "sized": sized(fit)}
    row |= {"held": holds(fit, truth["depletion"])}
    row |= {"no_size": says(fit, NO_SIZE), "steady": says(fit, STEADY)}
    if row["no_size"]:
        row["sized_after"] = sized(fit.refit(series=with_biomass(series, rough)))
    if row["steady"]:
        row["held_after"] = holds(fit.refit(recruitment_sd=0.6), truth["depletion"])
    return row


def count(flags: pd.Series) -> str:
    return f"{int(flags.sum())} of {len(flags)}"


def main() -> None:
    rng = np.random.default_rng(1)
    a = pd.DataFrame(filter(None, (lbb_trial(rng) for _ in range(LBB_STOCKS))))
    b = pd.DataFrame([integrated_trial(rng) for _ in range(INTEGRATED_STOCKS)])
    right = a[a["right"]]
    rows = [
        (
            "LBB: the stock may be far healthier",
            "Called overfished, and is not",
            count(a["warned"][a["low"] & ~a["right"]]),
            f"{count(right['warned'])}; {count(right['warned'][right['low']])} overfished",
            "LBSPR with the true Linf and M/K",
            count(a["mended"][a["warned"] & ~a["right"]]),
        ),
        (
            "Integrated: the catches leave no trace",
            "Biomass out by a factor of 5",
            count(b["no_size"][~b["sized"]]),
            count(b["no_size"][b["sized"]]),
            "One absolute biomass, with a log SD of 0.3",
            count(b["sized_after"][b["no_size"] & ~b["sized"]]),
        ),
        (
            "Integrated: a low SD of recruitment",
            "The interval misses the depletion",
            count(b["steady"][~b["held"]]),
            count(b["steady"][b["held"]]),
            "`recruitment_sd=0.6`",
            count(b["held_after"][b["steady"] & ~b["held"]]),
        ),
    ]
    print("| Warning | A wrong fit | Fires on wrong fits | On right ones | Remedy | It mends |")
    print("|---|---|---|---|---|---|")
    for row in rows:
        print(f"| {' | '.join(row)} |")
    print(f"\nThe integrated model converged on {count(b['converged'])} stocks.")


if __name__ == "__main__":
    main()
