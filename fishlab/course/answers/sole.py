"""Checks for the sole lesson."""

import numpy as np
import pandas as pd

import fishlab as fl
from fishlab.course.answers import Answer, either
from fishlab.language import tr
from fishlab.studies import sole

LINF, MK = 48.9, 1.41


def _fit(linf: float = LINF, largest: float = 100) -> pd.DataFrame:
    lengths = fl.example("sole/lengths")
    lengths.loc[lengths.index > largest] = 0
    return fl.lbspr(lengths, linf, MK, 26, 27.5).summary()


def exercise_1() -> Answer:
    last = fl.lbi(fl.example("sole/lengths"), LINF, 26, MK).summary().iloc[-1]
    return Answer(
        last["lfem"],
        either("above", "below", last["lmean"] > last["lfem"]),
        tr("L(F=M) = (Linf + 2·M/K·Lc) / (1 + 2·M/K), with the Lc of 2023."),
        {
            tr("0.75·Lc + 0.25·Linf holds only for M/K = 1.5."): 0.75 * last["lc"] + 0.25 * LINF,
            tr("That is the observed mean length."): last["lmean"],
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
    )


def exercise_3() -> Answer:
    low, usual, high = (_fit(share * LINF)["spr"].iloc[-1] for share in (0.9, 1, 1.1))
    return Answer(
        low,
        either("higher", "lower", low > usual),
        tr("Fit again with linf=0.9 * 48.9."),
        {tr("That is with the true Linf."): usual, tr("That is with Linf 10% too high."): high},
    )


def exercise_4() -> Answer:
    cut, whole = _fit(largest=36).iloc[0], _fit().iloc[0]
    return Answer(
        cut["fm"],
        either("higher", "lower", cut["fm"] > whole["fm"]),
        tr("Fit the table without its large fish, and take 'fm' in 2012."),
        {tr("That is with all the fish."): whole["fm"], tr("That is SPR."): cut["spr"]},
    )


def exercise_5() -> Answer:
    N, M, F = 1000, 0.25, 0.6
    deaths = N * (1 - np.exp(-M - F))
    catch = deaths * F / (M + F)
    return Answer(
        catch,
        either("more", "fewer", catch > F * N),
        tr("With Z = M + F, the catch is F/Z·(1 − e^(−Z))·N."),
        {
            tr("That is all the deaths, natural ones too."): deaths,
            tr("That leaves out natural mortality."): N * (1 - np.exp(-F)),
        },
    )


def exercise_6() -> Answer:
    coarse, usual = fl.rebin(fl.example("sole/lengths"), 4), _fit()["spr"].iloc[-1]
    spr = fl.lbspr(coarse, LINF, MK, 26, 27.5, at_midpoints=False).summary()["spr"].iloc[-1]
    return Answer(
        spr,
        either("higher", "lower", spr > usual),
        tr("Fit fl.rebin(lengths, 4) with at_midpoints=False."),
        {tr("That is with selectivity at the midpoints."): usual},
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
    gain = constant.median(3, "spr", 51, 100) / usual.median(3, "spr", 51, 100)
    return Answer(
        left,
        either("higher", "same", gain > 1.1),
        tr("Pass recruits=lambda S: R0, and divide the median biomass by S0."),
        {tr("That is with Beverton–Holt recruitment."): usually_left},
        0.05,
    )
