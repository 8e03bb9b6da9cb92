"""Stocks simulated from each method's own assumptions. Each gives its arguments and its truth."""

from typing import Any

import numpy as np
import pandas as pd

import fishlab as fl
from fishlab.assess.length.lbpa.priors import prior_arrays
from fishlab.assess.length.lbpa.search import Model
from fishlab.assess.length.lbpa.search import depletion as lbpa_depletion
from fishlab.assess.surplus.bsm.priors import Priors
from fishlab.assess.surplus.ranges import Ranges, smoothed_catch
from fishlab.kernels.production import schaefer
from fishlab.tables.life import LifeHistory

Stock = tuple[pd.DataFrame, dict[str, Any], dict[str, float]]
Rng = np.random.Generator


def _fished_down(years: int) -> Any:
    """Rises, falls and levels off every 25 years, which shows both k and r."""
    return np.interp(np.arange(years) % 25, [0, 9, 13, 18, 24], [0.3, 1, 1, 0.35, 0.6])


def bsm(rng: Rng, years: int = 25) -> Stock:
    """Parameters from the priors, under fixed catches. The model rules out B/k outside 0.05–1."""
    ranges = Ranges((0.25, 0.8), (700, 3000), (0.6, 0.9), (0.05, 1), 2000, (0.05, 1))
    q = (0.002, 0.05)
    priors = Priors.from_ranges(ranges, {"q": q}, (4, 0.01), (2, 0.01))
    series = pd.DataFrame({"year": 1990 + np.arange(years), "catch": 140 * _fished_down(years)})
    while True:
        r, k, alpha, catchability = (rng.lognormal(*prior) for prior in priors.logs.values())
        tau, sigma = (rng.gamma(a, 1 / b) ** -0.5 for a, b in (priors.process, priors.observation))
        P = [alpha * rng.lognormal(0, tau)]
        for c in smoothed_catch(series)[:-1]:
            P.append(
                max(P[-1] + float(schaefer(np.array(P[-1]), r)) - c / k, 0.01)
                * rng.lognormal(0, tau)
            )
        if min(P) > 0.05 and max(P) < 1:
            break
    series["index"] = catchability * k * np.array(P) * rng.lognormal(0, sigma, years)
    return (
        series,
        vars(ranges) | {"q": q, "seed": rng},
        {"r": r, "msy": r * k / 4, "b_bmsy": 2 * P[-1]},
    )


def production(rng: Rng, years: int = 30) -> Stock:
    """Parameters from the priors, under fixed catches; written apart from the model's own code.

    The catches would wipe out some of these stocks, which are drawn again.
    """
    ranges = {"r": (0.2, 0.8), "k": (800, 4000), "start": (0.5, 1.1)}
    ranges |= {"process_sd": (0.05, 0.25), "observation_sd": (0.05, 0.5)}
    catch, m = 110 * _fished_down(years), 1.2
    while True:
        logs = np.log(list(ranges.values()))
        r, k, start, tau, sigma = rng.lognormal(logs.mean(axis=1), np.ptp(logs, axis=1) / 3.92)
        B = [k * start * rng.lognormal(0, tau)]
        for removed in catch[:-1]:
            surplus = r / 2 * m / (m - 1) * B[-1] * (1 - (B[-1] / k) ** (m - 1))
            B.append(max(B[-1] + surplus - removed, k / 1000) * rng.lognormal(0, tau))
        if (np.array(B) > catch).all():
            break
    index = 0.01 * np.array(B) * rng.lognormal(0, sigma, years)
    series = pd.DataFrame({"year": 1990 + np.arange(years), "catch": catch, "index": index})
    bmsy = k * m ** (-1 / (m - 1))
    truth = {"r": r, "k": k, "msy": r / 2 * bmsy, "b_bmsy": B[-1] / bmsy}
    truth |= {"f_fmsy": catch[-1] / B[-1] / (r / 2), "b_relative": B[-1] / B[0]}
    return series, ranges | {"seed": rng}, truth


def integrated(
    rng: Rng, years: int = 20, monthly: bool = True, width: float = 2, steps_per_year: int = 1
) -> Stock:
    """Catch, CPUE and 300 fish a year, from a stock that is written apart from the model's code.

    A ``monthly`` stock grows and dies month by month, each fish along its own curve, and the gear
    selects by length. The other lives in yearly steps and is selected by age, as MESTOCK assumes.
    """
    life: dict[str, Any] = {"linf": 74, "k": 0.27, "t0": -0.3, "m": 0.42, "l50": 42, "l95": 51}
    steps, h, sl50 = 12 if monthly else 1, 0.7, rng.uniform(30, 42)
    # Each row is one growth curve, and each column an age.
    z = np.linspace(-3.5, 3.5, 141)[:, None]
    share = np.exp(-z * z / 2) / np.exp(-z * z / 2).sum()
    ages = 1 + np.arange(25 * steps) / steps
    L = 74 * (1 + 0.09 * z) * (1 - np.exp(-0.27 * (ages + 0.3 + monthly / 24)))
    weight, mature, S = (
        1e-5 * L**3,
        1 / (1 + 19 ** ((42 - L) / 9)),
        1 / (1 + 19 ** ((sl50 - L) / 8)),
    )
    S = S if monthly else (S * share).sum(axis=0)
    yearly = np.arange(25 * steps) % steps == 0
    N = 1000 * share * np.exp(-0.42 * (ages - 1)) * yearly
    unfished = (N * weight * mature).sum()
    peak = rng.uniform(0.3, 0.9)
    F = np.interp(np.arange(-30, years), [0, 0.6 * years, years - 1], [0.08, peak, 0.7 * peak])
    F[31:] *= rng.lognormal(0, 0.1, years - 1)
    classes, rows, samples = np.minimum(L // width, 100 // width).astype(int), [], {}
    for year, f in enumerate(F, 1970):
        d = (N * weight * mature).sum() / unfished
        Z, caught, seen = (0.42 + f * S) / steps, [], []
        for _ in range(steps):
            caught.append(N * f * S / steps / Z * (1 - np.exp(-Z)))
            seen.append((N * S * weight * np.exp(-Z / 2)).sum())
            N = np.pad(N * np.exp(-Z), ((0, 0), (1, 0)))[:, :-1]
        deviate = rng.lognormal(-(0.5**2) / 2, 0.5)
        N[:, :1] = 1000 * share * 4 * h * d / (1 - h + (5 * h - 1) * d) * deviate
        for step, part in enumerate(
            np.array_split(np.arange(steps), steps_per_year) * (year >= 2000), 1
        ):
            fish = np.sum([caught[i] for i in part], axis=0)
            rows.append((year, step, (fish * weight).sum(), np.mean([seen[i] for i in part])))
            shares = np.bincount(classes.ravel(), fish.ravel(), int(100 // width) + 1)
            name = year if steps_per_year == 1 else (year, step)
            samples[name] = rng.multinomial(300 // steps_per_year, shares / shares.sum())
    series = pd.DataFrame(rows, columns=["year", "step", "catch", "index"])
    series[["catch", "index"]] *= rng.lognormal(0, [0.08, 0.25], (len(series), 2))
    lengths = pd.DataFrame(samples, width * (0.5 + np.arange(int(100 // width) + 1)))
    errors = {"weight": (1e-5, 3), "cv": 0.09, "steepness": h, "catch_sd": 0.08, "index_sd": 0.25}
    settings = life | errors | {"series": series.drop(columns=["step"] * (steps_per_year == 1))}
    return lengths, settings, {"depletion": d, "f": F[-1]}


def integrated_yearly(rng: Rng) -> Stock:
    return integrated(rng, monthly=False)


def integrated_lengths(rng: Rng) -> Stock:
    lengths, settings, truth = integrated(rng)
    return lengths, settings | {"series": None}, truth


def lbspr(rng: Rng) -> Stock:
    """1,000 fish, with F/M from 0.5 to 2.5."""
    life: dict[str, Any] = {"linf": 100, "mk": rng.uniform(1, 2), "l50": 55, "l95": 62}
    sl50, fm = rng.uniform([40, 0.5], [60, 2.5])
    truth = fl.lbspr_simulation(**life, sl50=sl50, sl95=sl50 + 10, fm=fm, classes=(0, 130, 2))
    shares = truth.composition["fished"]
    lengths = pd.DataFrame({1: rng.multinomial(1000, shares / shares.sum())}, shares.index)
    return lengths, life, {"fm": fm, "spr": truth["spr"]}


def lbpa(rng: Rng) -> Stock:
    """Four samples of 500 shrimp, with parameters from the priors."""
    life = LifeHistory(10.3, 0.38, 0.64, 6.6, 8.95, (0.0133, 2.92), 0.25)
    priors = {
        "l50": (7, 0.08),
        "slope": (1, 0.3),
        "f": (0.8, 0.4),
        "lr": (5.5, 0.08),
        "cv": (0.08, 0.2),
    }
    centre, sd = prior_arrays(priors, life, 7)
    theta, edges = rng.normal(centre, sd)[None], np.arange(2, 14.1, 0.25)
    model = Model(life, edges, life.ages(5.5))
    lengths = pd.DataFrame(rng.multinomial(500, model.predict(theta)[0][0], 4).T, edges[1:] - 0.125)
    F = np.exp(theta[:, 2])
    truth = {"f": F.item(), "spr": lbpa_depletion(model.population(theta), F).item()}
    return lengths, vars(life) | {"priors": priors}, truth


def depletion(rng: Rng, steps: int = 30) -> Stock:
    """One entry, 10% error in the catch, and all six parameters free."""
    n0, M, k = 20_000, 0.9 / steps, rng.uniform(1.2, 2.4) / steps / 100
    entry, effort = (
        steps // 2,
        100 * rng.lognormal(0, 0.4, steps) * (0.4 + np.sin(np.linspace(0, 3, steps))),
    )
    N, numbers = float(n0), []
    for step in range(1, steps + 1):
        N = N * np.exp(-M) + 8000 * (step == entry)
        numbers.append(k * effort[step - 1] * N * np.exp(-M / 2) * rng.lognormal(0, 0.1))
        N -= numbers[-1] * np.exp(M / 2)
    season = pd.DataFrame(
        {"step": range(1, steps + 1), "effort": effort, "catch": np.multiply(numbers, 500)}
    )
    return season.assign(mean_weight=500), {"pulses": [entry]}, {"n0": n0, "m": M, "p1": 8000}


def depletion_informed(rng: Rng) -> Stock:
    """The same seasons, with M and β fixed at the truth."""
    season, settings, truth = depletion(rng)
    return season, settings | {"fixed": {"m": truth.pop("m"), "beta": 1}}, truth


def pella_tomlinson(rng: Rng, years: int = 25) -> Stock:
    """Biomass estimates with a known SE of 5% of K, and r, K and p free."""
    r, p, K = *rng.uniform([0.5, 1.7], [1, 2.4]), 1000.0
    msy = r * K * (p - 1) * p ** (-p / (p - 1))
    catch, B = 1.15 * msy * _fished_down(years), [K]
    for removed in catch:
        B.append(B[-1] + r * B[-1] * (1 - (B[-1] / K) ** (p - 1)) - removed)
    seen = np.convolve(B, [0.5, 0.5], "valid") + rng.normal(0, 50, years)
    series = pd.DataFrame(
        {"year": 1990 + np.arange(years), "catch": catch, "biomass": seen, "biomass_se": 50}
    )
    return series, {}, {"k": K, "msy": msy, "r": r}
