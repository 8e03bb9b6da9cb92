"""Checks for the sole lesson."""

import pandas as pd

import fishlab as fl
from fishlab.course.answers import Answer, either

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
        "L(F=M) = (Linf + 2·M/K·Lc) / (1 + 2·M/K), with the Lc of 2023.",
        {
            "0.75·Lc + 0.25·Linf holds only for M/K = 1.5.": 0.75 * last["lc"] + 0.25 * LINF,
            "That is the observed mean length.": last["lmean"],
        },
        0.002,
    )


def exercise_2() -> Answer:
    table = _fit()
    spr = table["spr"].iloc[-1]
    return Answer(
        spr,
        either("above", "below", spr > 0.4),
        "In the summary of fl.lbspr, take row 2023 of column 'spr'.",
        {"That is the first year.": table["spr"].iloc[0], "That is F/M.": table["fm"].iloc[-1]},
    )


def exercise_3() -> Answer:
    low, usual, high = (_fit(share * LINF)["spr"].iloc[-1] for share in (0.9, 1, 1.1))
    return Answer(
        low,
        either("higher", "lower", low > usual),
        "Fit again with linf=0.9 * 48.9.",
        {"That is with the true Linf.": usual, "That is with Linf 10% too high.": high},
    )


def exercise_4() -> Answer:
    cut, whole = _fit(largest=36).iloc[0], _fit().iloc[0]
    return Answer(
        cut["fm"],
        either("higher", "lower", cut["fm"] > whole["fm"]),
        "Fit the table without its large fish, and take 'fm' in 2012.",
        {"That is with all the fish.": whole["fm"], "That is SPR.": cut["spr"]},
    )
