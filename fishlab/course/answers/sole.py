"""Checks for the sole lesson."""

import numpy as np
import pandas as pd

import fishlab as fl
from fishlab.course.answers import Answer, Task, either
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.studies import sole

LINF, MK = 48.9, 1.41


def _fit(linf: float = LINF, largest: float = 100, at_midpoints: bool = True) -> pd.DataFrame:
    lengths = fl.example("sole/lengths")
    lengths.loc[lengths.index > largest] = 0
    return fl.lbspr(lengths, linf, MK, 26, 27.5, at_midpoints=at_midpoints).summary()


def exercise_1() -> Answer:
    last = fl.lbi(fl.example("sole/lengths"), LINF, 26, MK).summary().iloc[-1]
    return Answer(
        last["lfem"],
        either("above", "below", last["lmean"] > last["lfem"]),
        tr("L(F=M) = (Linf + 2·M/K·Lc) / (1 + 2·M/K), with the Lc of 2023."),
        {
            tr("0.75·Lc + 0.25·Linf holds only for M/K = 1.5."): 0.75 * last["lc"] + 0.25 * LINF,
            tr("That is the observed mean length."): last["lmean"],
            tr("That is the ratio Lmean/LF=M. Give the length, in cm."): last["lmean_lfem"],
        },
        0.002,
    )


def exercise_2() -> Answer:
    table = _fit()
    spr = table["spr"].iloc[-1]
    return Answer(
        spr,
        either("above", "below", spr > 0.4),
        tr("In the summary of fl.lbspr, take row 2023 of column 'spr'."),
        {
            tr("That is the first year."): table["spr"].iloc[0],
            tr("That is F/M."): table["fm"].iloc[-1],
        },
        0.005,
        also=[_fit(at_midpoints=False)["spr"].iloc[-1]],
    )


def exercise_3() -> Answer:
    low, usual, high = (_fit(share * LINF)["spr"].iloc[-1] for share in (0.9, 1, 1.1))
    return Answer(
        low,
        either("higher", "lower", low > usual),
        tr("Fit again with linf=0.9 * 48.9."),
        {tr("That is with the true Linf."): usual, tr("That is with Linf 10% too high."): high},
        0.005,
        also=[_fit(0.9 * LINF, at_midpoints=False)["spr"].iloc[-1]],
    )


def exercise_4() -> Answer:
    years, whole = _fit(largest=36), _fit().iloc[0]
    cut = years.iloc[0]
    return Answer(
        cut["fm"],
        either("higher", "lower", cut["fm"] > whole["fm"]),
        tr("Fit the table without its large fish, and take 'fm' in 2012."),
        {
            tr("That is with all the fish."): whole["fm"],
            tr("That is SPR."): cut["spr"],
            tr("That is 2023, not 2012."): years["fm"].iloc[-1],
        },
    )


def exercise_5() -> Answer:
    N, M, F = 1000, 0.25, 0.6
    deaths = N * (1 - np.exp(-M - F))
    catch, after_natural_deaths = deaths * F / (M + F), N * np.exp(-M) * (1 - np.exp(-F))
    return Answer(
        catch,
        either("more", "fewer", catch > F * N),
        tr("With Z = M + F, the catch is F/Z·(1 − e^(−Z))·N."),
        {
            tr("That is all the deaths, natural ones too."): deaths,
            tr("That leaves out natural mortality."): N * (1 - np.exp(-F)),
            tr("F is a rate, not the share that is caught."): F * N,
            tr("Those are the survivors."): N - deaths,
            tr("Fishing and natural deaths act together, all year."): after_natural_deaths,
        },
        0.003,
        # Pope's approximation, and F times the number alive at mid-year.
        also=[N * np.exp(-M / 2) * (1 - np.exp(-F)), F * N * np.exp(-(M + F) / 2)],
        synonyms=dict.fromkeys(["less", "lower", "smaller", "below", "under"], "fewer")
        | dict.fromkeys(["higher", "larger", "above", "over"], "more"),
    )


def exercise_6() -> Answer:
    coarse, usual = fl.rebin(fl.example("sole/lengths"), 4), _fit()["spr"].iloc[-1]
    spr = fl.lbspr(coarse, LINF, MK, 26, 27.5, at_midpoints=False).summary()["spr"].iloc[-1]
    return Answer(
        spr,
        either("higher", "lower", spr > usual),
        tr("Fit fl.rebin(lengths, 4) with at_midpoints=False."),
        {
            tr("That is with selectivity at the midpoints."): usual,
            tr("That is with classes of 1 cm."): _fit(at_midpoints=False)["spr"].iloc[-1],
        },
        0.005,
    )


def exercise_7() -> Answer:
    stock = sole.population()
    constant, usual = (
        sole.run(recruits=curve, scenarios=[3], replicates=20)
        for curve in (lambda _: stock.R0, None)
    )
    left, usually_left = (
        run.median(3, "biomass", 51, 100) / float(stock.S0) for run in (constant, usual)
    )
    spr, usual_spr = (run.median(3, "spr", 51, 100) for run in (constant, usual))
    return Answer(
        left,
        either("higher", "same", spr > 1.1 * usual_spr),
        tr("Pass your function's name as recruits, and divide the median biomass by S0."),
        {
            tr("That is with Beverton–Holt recruitment."): usually_left,
            tr("That is SPR."): spr,
            tr("That is in grams. Divide it by S0."): left * float(stock.S0),
        },
        0.05,
    )


def exercise_8() -> Task:
    def mean(L: Array, counts: Array, first: int) -> float:
        return float(np.average(L[first:], weights=counts[first:]))

    def lc(counts: Array) -> int:
        return int(np.argmax(counts >= counts.max() / 2))

    samples = [
        ([20.5, 21.5, 22.5, 23.5, 24.5, 25.5], [3, 25, 40, 22, 9, 2]),
        ([100, 120, 140, 160, 180], [5, 10, 20, 4, 1]),  # Lc holds exactly half of the fullest.
        ([11, 13, 15, 17, 19, 21], [2.5, 30.5, 8.25, 41.5, 0, 17.25]),
        ([5.0, 6.0, 7.0], [0.6, 0.3, 0.1]),
    ]
    return Task(
        lambda L, counts: mean(L, counts, lc(counts)),
        [(np.array(L), np.array(counts)) for L, counts in samples],
        tr("Find Lc, keep the classes with L >= Lc, and weight each length by its count."),
        {
            tr("That is the mean of all the fish."): lambda L, n: mean(L, n, 0),
            tr("Include the class Lc itself."): lambda L, n: mean(L, n, lc(n) + 1),
            tr("Lc is not the fullest class."): lambda L, n: mean(L, n, n.argmax()),
            tr("Weight each length by its count."): lambda L, n: L[lc(n) :].mean(),
            tr("Keep the thin classes above Lc too."): (
                lambda L, n: mean(L, n * (n >= n.max() / 2), 0)
            ),
            tr("A class with exactly half of the fullest counts as Lc."): (
                lambda L, n: mean(L, n, int(np.argmax(n > n.max() / 2)))
            ),
        },
    )


def exercise_11() -> Task:
    def laid(Z: Array, eggs: Array) -> float:
        return float(np.exp(Z - np.cumsum(Z)) @ eggs)

    def spr(F: float, M: Array, selected: Array, eggs: Array) -> float:
        return laid(M + F * selected, eggs) / laid(M, eggs)

    young = np.array([[0.9, 0.5, 0.3, 0.25], [0.1, 0.5, 1, 1], [0, 20, 90, 150]])
    domed = np.array([[0.4] * 6, [0.3, 1, 1, 0.6, 0.3, 0.1], [1, 3, 6, 9, 11, 12]])
    return Task(
        spr,
        [(0.5, *young), (0.0, *young), (0.2, *domed), (2.0, *domed)],
        tr("Loop over the ages: add alive·eggs, then multiply alive by e^(−Z). Repeat with F = 0."),
        {
            tr("Divide by the eggs with F = 0."): lambda F, M, s, eggs: laid(M + F * s, eggs),
            tr("Each age suffers F times its selectivity."): (
                lambda F, M, s, eggs: spr(F, M, np.ones(len(s)), eggs)
            ),
            tr("A fish spawns before that year's deaths."): (
                lambda F, M, s, eggs: (
                    (np.exp(-np.cumsum(M + F * s)) @ eggs) / (np.exp(-np.cumsum(M)) @ eggs)
                )
            ),
            tr("To reach an age, a fish must survive all the earlier ones."): (
                lambda F, M, s, eggs: (np.exp(-M - F * s) @ eggs) / (np.exp(-M) @ eggs)
            ),
        },
    )
