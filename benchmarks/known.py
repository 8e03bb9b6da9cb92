"""What `known` does on simulated stocks: python -m benchmarks.known lengths|conflicts"""

import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

import fishlab as fl
from benchmarks import stocks
from fishlab.assess.length.life_errors import USUAL_ERRORS
from fishlab.assess.surplus.known import Known, departure, powers, stated
from fishlab.assess.surplus.known_lengths import from_lengths
from fishlab.assess.surplus.production.influence import CONFLICT, conflict, draws_of
from fishlab.results import Z95
from tools.record import markdown

BRIEF: dict[str, Any] = {"chains": 12, "min_ess": 100, "max_rhat": 1.1, "max_draws": 150}
YEARS, SAMPLED, FISH, INDEXED = np.arange(1985, 2020), 5, 300, 12
BIASES = {1 / n: f"÷{n}" for n in (5, 3, 2)} | {1: "Its stated error only"}
BIASES |= {n: f"×{n}" for n in (2, 3, 5)}


def aged_stock(rng: stocks.Rng) -> tuple[pd.DataFrame, Any, pd.Series]:
    """A series with a late index, LBSPR under a mistaken life history, and the true B/B0.

    F rises for 20 years, and then goes to between a fifth and twice that.
    """
    m, mk, steepness, l50, sl50 = rng.uniform([0.15, 1, 0.6, 50, 35], [0.4, 2, 0.9, 65, 60])
    ages, edges = np.arange(1, 41), np.arange(0, 141, 4)
    L, length = edges[1:] - 2, 100 * (1 - np.exp(-m / mk * (ages + 0.5)))
    key = np.diff(ndtr((edges - length[:, None]) / (0.1 * length[:, None])))
    gear, mature = (1 / (1 + 19 ** ((half - L) / (0.15 * half))) for half in (sl50, l50))
    S, caught, eggs = key @ gear, key @ (gear * L**3), key @ (mature * L**3)
    N, peak = np.exp(-m * (ages - 1)), m * rng.uniform(0.3, 2.5)
    unfished, rows, samples = N @ eggs, {}, {}
    efforts = np.interp(YEARS, YEARS[[0, 20, -1]], [0.05, 1, np.exp(rng.uniform(-1.6, 0.7))])
    for year, F in zip(YEARS, peak * efforts, strict=True):
        Z, depletion = m + F * S, N @ eggs / unfished
        mean = N * -np.expm1(-Z) / Z
        rows[year] = F * mean @ caught, N @ caught * rng.lognormal(0, 0.25), depletion
        samples[year] = rng.multinomial(FISH, mean @ key * gear / (mean @ S))
        recruits = 4 * steepness * depletion / (1 - steepness + (5 * steepness - 1) * depletion)
        N = np.append(recruits * rng.lognormal(-0.125, 0.5), (N * np.exp(-Z))[:-1])
    table = pd.DataFrame(rows, ["catch", "index", "depletion"]).T.rename_axis("year")
    series = table[["catch"]].assign(index=table["index"].tail(INDEXED)).reset_index()
    true = {"linf": 100, "mk": mk, "l50": l50}
    life = {name: value * rng.lognormal(0, USUAL_ERRORS[name]) for name, value in true.items()}
    lengths = pd.DataFrame(samples, L).iloc[:, -SAMPLED:]
    return series, fl.lbspr(lengths, **life, l95=1.15 * life["l50"], pad=True), table["depletion"]


def lengths(count: int = 60, fitted: int = 20) -> str:
    rng, facts, fits = np.random.default_rng(0), list[Any](), list[Any]()
    while len(facts) < count:
        series, lbspr, truth = aged_stock(rng)
        if not lbspr.diagnostics["converged"]:
            continue
        known = from_lengths(lbspr, series["year"])[0]
        centre, covariance = stated(known)
        error = departure(np.log(truth.tail(SAMPLED).to_numpy()) - centre, powers(known)[:, 0])
        held = [abs(error[-1]) < Z95 * covariance[-1, -1] ** 0.5]
        held += [
            abs(error.mean()) < Z95 * c.mean() ** 0.5
            for c in (covariance, np.diag(np.diag(covariance)))
        ]
        facts.append(held)
        for given in (None, known) if len(facts) <= fitted else ():
            fit = fl.production(series, "medium", known=given, seed=1, **BRIEF)
            low, middle, high = np.quantile(fit.depletion[:, -1], [0.025, 0.5, 0.975])
            last = truth.iloc[-1]
            scores = abs(np.log(middle / last)), low < last < high
            fits.append([bool(given), *scores, (middle < 0.4) == (last < 0.4)])
    last_held, mean_held, if_independent = np.sum(facts, axis=0)
    said = (
        f"The last year's range held the true B/B0 in {last_held} of {count} stocks. That of the "
        f"five years' mean held it in {mean_held}, and in {if_independent} if the years were taken "
        "as independent."
    )
    names = {False: "The series alone", True: "With the lengths"}
    rows = [
        [
            names[bool(given)],
            f"{own[1].mean():.2f}",
            *(f"{own[n].sum()} of {fitted}" for n in (2, 3)),
        ]
        for given, own in pd.DataFrame(fits).groupby(0)
    ]
    scored = ["Mean error of its logarithm", "95% interval holds", "On the right side of Bmsy"]
    return f"{said}\n\n{markdown(['Last B/k', *scored], rows)}"


def conflicts(count: int = 40, facts: int = 10) -> str:
    """The share of facts, each within a factor of 2 but for its bias, that are warned of."""
    rng, rows = np.random.default_rng(0), []
    for _ in range(count):
        series, settings, truth = stocks.production(rng)
        fit, year = fl.production(series, **settings, **BRIEF), int(series["year"].iloc[-1])
        for quantity in ("b_bmsy", "f_fmsy"):
            rest = draws_of(fit, [Known(quantity, year, (0.5, 2))])
            for bias in BIASES:
                for centre in truth[quantity] * bias * rng.lognormal(0, np.log(2) / Z95, facts):
                    fact = Known(quantity, year, (0.5, 2))
                    p = conflict([fact], rest.logs - np.log(centre), rest.weights)
                    rows.append([quantity, bias, p < CONFLICT])
    shares = pd.DataFrame(rows).pivot_table(2, 0, 1).map("{:.0%}".format)
    named = shares.rename({"b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy"}).reset_index()
    return markdown(["The fact is off by", *BIASES.values()], named.to_numpy().tolist())


if __name__ == "__main__":
    print({study.__name__: study for study in (lengths, conflicts)}[sys.argv[1]]())
