"""Sampling sheets, dated lengths and logbooks with a known truth, written apart from fishlab."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.stocks import Rng, Stock


def sheet(rng: Rng, count: int = 400, linf: float = 59.0, k: float = 0.25) -> pd.DataFrame:
    """Fish whose lengths spread in proportion to their mean, with t0 = −0.4 and L50 = 37."""
    age = rng.geometric(0.28, count).clip(max=14)
    length = linf * (1 - np.exp(-k * (age + 0.4))) * rng.normal(1, 0.07, count)
    mature = rng.random(count) < 1 / (1 + 19 ** ((37 - length) / 6))
    weight = 0.005 * length**3.3 * rng.lognormal(0, 0.1, count)
    return pd.DataFrame({"length": length, "age": age, "weight": weight, "mature": 1 * mature})


def growth(rng: Rng) -> Stock:
    truth = {"linf": rng.uniform(50, 70), "k": rng.uniform(0.15, 0.45)}
    return sheet(rng, 300, *truth.values()), {}, truth


def maturity(rng: Rng) -> Stock:
    return sheet(rng, 300), {}, {"l50": 37, "l95": 43}


def length_weight(rng: Rng) -> Stock:
    return sheet(rng, 300), {}, {"a": 0.005, "b": 3.3}


def months(
    rng: Rng,
    linf: float,
    k: float,
    c: float = 0,
    cv: float = 0.06,
    zk: float = 2.2,
    count: int = 24,
    fish: int = 300,
    width: float = 2,
) -> pd.DataFrame:
    """Monthly samples of single fish, each with its own Linf and birthday. ``zk`` is Z/K."""
    strength, born = rng.lognormal(0, 0.4, 40), rng.uniform()
    edges, samples = np.arange(0, 1.4 * linf, width), {}
    for date in pd.date_range("2020-01-01", periods=count, freq="MS") + pd.Timedelta(days=14):
        now = date.year + date.day_of_year / 365
        cohort = rng.integers(0, int(4 / k) + 4, 60 * fish)
        birth = 2022 + born - cohort + rng.normal(0, 0.06, len(cohort))
        season = (
            c / (2 * np.pi) * (np.sin(2 * np.pi * (now - 0.5)) - np.sin(2 * np.pi * (birth - 0.5)))
        )
        age = np.maximum(now - birth, 0)
        L = linf * rng.normal(1, cv, len(age)) * (1 - np.exp(-k * (age + season)))
        caught = strength[cohort] * np.exp(-zk * k * age) / (1 + 19 ** ((0.25 - L / linf) / 0.08))
        caught *= age > 0
        samples[f"{date:%Y-%m-%d}"] = np.histogram(
            rng.choice(L, fish, p=caught / caught.sum()), edges
        )[0]
    return pd.DataFrame(samples, pd.Index(edges[1:] - width / 2, name="length"))


def elefan(rng: Rng) -> Stock:
    truth = {"linf": rng.uniform(60, 90), "k": rng.uniform(0.3, 1.2)}
    unknown: dict[str, Any] = {
        "c": rng.uniform(0, 0.5),
        "cv": rng.uniform(0.03, 0.1),
        "zk": rng.uniform(1.5, 4),
    }
    return months(rng, truth["linf"], truth["k"], **unknown), {"seed": rng}, truth


def logbook(
    rng: Rng, abundance: Any, trips: int = 3000, vessels: int = 40, zeros: bool = True
) -> pd.DataFrame:
    """Better boats join as the years pass. The mean rate of any one trip follows ``abundance``."""
    years = len(abundance)
    year, month = np.sort(rng.integers(years, size=trips)), rng.integers(1, 13, trips)
    vessel = (vessels * (0.5 * year / years + 0.5 * rng.random(trips))).astype(int)
    power = np.linspace(-1, 1, vessels) + rng.normal(0, 0.15, vessels)
    rate = np.asarray(abundance)[year] * np.exp(power[vessel] + 0.3 * np.cos(month * np.pi / 6))
    chance = 1 / (1 + 0.15 * np.mean(abundance) / rate) if zeros else 1
    effort = rng.integers(3, 13, trips)
    error = rng.lognormal(-(0.6**2) / 2, 0.6, trips) * (rng.random(trips) < chance) / chance
    columns = {"year": 2004 + year, "month": month, "vessel": [f"B{v + 1:02}" for v in vessel]}
    return pd.DataFrame(columns | {"effort": effort, "catch": effort * rate * error})


def standardise(rng: Rng) -> Stock:
    abundance = np.exp(rng.normal(-0.05, 0.15, 15).cumsum())
    truth = abundance / np.exp(np.log(abundance).mean())
    ends: dict[Any, float] = {2004: truth[0], 2011: truth[7], 2018: truth[-1]}
    return logbook(rng, abundance), {"factors": ["month", "vessel"]}, ends
