"""Learn the track record: python -m tools.track_record TABLE [TABLE ...]

Each TABLE has the columns stock, year, catch, index, ref_b_bmsy and resilience. No model is fitted.
The command writes the package's coefficients and the manual's cross-validated tables.
"""

import json
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks import real_stocks
from fishlab.assess.surplus.known import Known
from fishlab.assess.surplus.production.priors import SHAPE, lognormal
from fishlab.assess.surplus.ranges import RESILIENCE
from fishlab.assess.track_record import evidence
from fishlab.assess.track_record.evidence import LN_STATUS, Evidence
from fishlab.assess.track_record.regression import LEAST, TELLING
from fishlab.kernels.production import Surplus
from fishlab.numerics import Array
from tools.record import markdown, record

OF_CATCH = ["constant", "first_share", "recent_share", "recent_over_mean"]
OF_INDEX = [*OF_CATCH, "fall", "pressure"]
OF_PAST = ["index", "catch", "taken", "unseen", "unseen_status", "unseen_first"]
UNBOUNDED = ["recent_over_mean", "fall", "pressure"]
LOOSENING = ["lag", "unseen"]
FOLDS = 10
# Clean indices and late, drifting ones count threefold among the forms.
WEIGHTS = {"whole": 3, "late": 3}
CATCH_ONLY = {"whole": "Catches alone", "short": "Catches alone, short"}
# The error of a fact that is known within a factor of two.
FACT_SD = 0.35


class Case(NamedTuple):
    """One form of a stock. ``status`` is its assessed B/Bmsy by year."""

    stock: str
    form: str
    evidence: Evidence
    status: Array


def case(name: str, form: str, stock: pd.DataFrame) -> Case:
    ln_r, sd = lognormal("r", RESILIENCE[stock["resilience"].iloc[0]])
    catch, index, status = stock[["catch", "index", "ref_b_bmsy"]].to_numpy(dtype=float).T
    found = Evidence(int(stock["year"].iloc[0]), catch, np.log(index))
    return Case(name, form, replace(found, ln_fmsy=(ln_r - np.log(2), sd)), status)


def cases(table: pd.DataFrame) -> list[Case]:
    found = []
    for name, stock in table.groupby("stock"):
        forms = real_stocks.forms(stock, real_stocks.generator(str(name)))
        forms |= {label: forms[form].assign(index=np.nan) for form, label in CATCH_ONLY.items()}
        found += [case(str(name), form, spoiled) for form, spoiled in forms.items()]
    return found


def least_squares(x: pd.DataFrame, y: Any, weights: Any) -> tuple[dict[str, float], Array]:
    """The slopes and the residuals."""
    root, y = np.sqrt(np.asarray(weights)), np.asarray(y)
    slopes = np.linalg.lstsq(x.to_numpy() * root[:, None], y * root)[0]
    return dict(zip(x, slopes.round(4).tolist(), strict=True)), y - x.to_numpy() @ slopes


def last_status(some: list[Case], names: list[str]) -> dict[str, Any]:
    x = pd.DataFrame([each.evidence.predictors for each in some])
    weights = [WEIGHTS.get(each.form, 1) for each in some]
    mean, residuals = least_squares(x[names], np.cbrt([each.status[-1] for each in some]), weights)
    # The forms of one stock share their error, so it is stocks that are counted.
    stocks = len({each.stock for each in some})
    squares = residuals**2 * (stocks + len(names)) / (stocks - len(names))
    return {
        "mean": mean,
        "variance": least_squares(x[["constant", "brevity"]], squares, weights)[0],
    }


def stacked(parts: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    columns = [np.broadcast_arrays(*(last := part).values()) for part in parts]
    return pd.DataFrame(np.hstack(columns).T, columns=list(last))


def past_status(some: list[Case], learned: dict[str, Any]) -> dict[str, Any]:
    """The ``link`` is how much less than all of the last year's surprise a past year shares."""

    def by_year(each: Case) -> dict[str, Any]:
        expected, logs = 3 * np.log(each.evidence.cube_root(learned)[0]), np.log(each.status)
        own = {"change": logs - logs[-1], "surprise": logs[-1] - expected}
        weight = WEIGHTS.get(each.form, 1) / len(logs)
        return each.evidence.changes(expected) | own | {"weight": weight}

    x = stacked(map(by_year, some))
    linked = x[LOOSENING].mul(x["surprise"], axis=0).add_prefix("link ")
    slopes, residuals = least_squares(x[OF_PAST].join(linked), x["change"], x["weight"])
    return {
        "mean": {name: slopes[name] for name in OF_PAST},
        "link": {name: slopes[f"link {name}"] for name in LOOSENING},
        "variance": least_squares(x[LOOSENING], residuals**2, x["weight"])[0],
    }


def implied_msy(each: Case) -> float:
    """The MSY at which the default surplus curve balances the catches and the assessed biomass."""
    curve, status = Surplus(SHAPE, 0), each.status
    # In units of MSY. Near k the curve says little, so a tenth is the least that a year yields.
    surplus = curve(np.minimum(status[:-1] * curve.peak, 0.9), 2.0) / curve.peak
    gained = (status[-1] - status[0]) / np.exp(each.evidence.ln_fmsy[0])
    return each.evidence.catch[:-1].sum() / max(surplus.sum() - gained, 0.1 * len(status))


def f_fmsy(each: Case, msy: float | None = None) -> Array:
    catch = np.exp(each.evidence.ln_catch) * each.evidence.catch.mean()
    return catch / (msy or implied_msy(each)) / each.status


def fishing(some: list[Case]) -> dict[str, Any]:
    x = stacked(
        {"constant": 1, "catch": c.evidence.ln_catch, "status": np.log(c.status), "f": f_fmsy(c)}
        for c in some
    )
    mean, residuals = least_squares(x.drop(columns="f"), np.log(x["f"]), x["constant"])
    return {"mean": mean, "sd": round(float(residuals.std()), 4)}


def learn(some: list[Case]) -> dict[str, Any]:
    indexed = [each for each in some if each.evidence.observed.size]
    x = pd.DataFrame([each.evidence.predictors for each in indexed])[UNBOUNDED]
    # The range that holds 99% of each predictor, rounded outwards.
    ends = 100 * x.quantile([0.005, 0.995])
    learned = {
        "index": last_status(indexed, OF_INDEX),
        "catch": last_status([each for each in some if not each.evidence.observed.size], OF_CATCH),
        "seen": {n: [np.floor(low) / 100, np.ceil(high) / 100] for n, (low, high) in ends.items()},
    }
    whole = [each for each in some if each.form == "whole"]
    return learned | {"past": past_status(some, learned), "fishing": fishing(whole)}


def told(
    each: Case, where: Iterable[float], sd: float = FACT_SD, of: str = "b_bmsy", msy: Any = None
) -> Case:
    """With facts at these shares of the series. Each is off by ``sd``, and claims a factor of 2."""
    rng, facts = real_stocks.generator(f"{each.stock} facts"), []
    truth = each.status if of == "b_bmsy" else f_fmsy(each, msy)
    assessed = np.flatnonzero(np.isfinite(truth))
    for share in where:
        at = assessed[np.abs(assessed - share * (len(truth) - 1)).argmin()]
        value = float(np.clip(truth[at] * rng.lognormal(0, sd), LEAST, 5.9))
        facts.append(Known(of, each.evidence.first_year + int(at), (value / 2, value * 2)))
    return each._replace(evidence=replace(each.evidence, facts=facts))


FACTS: dict[str, Callable[[Case], Case]] = {
    "Nothing": lambda each: each,
    "B/Bmsy in the first year": lambda each: told(each, [0]),
    "B/Bmsy in the middle year": lambda each: told(each, [0.5]),
    "The same, twice as far off as stated": lambda each: told(each, [0.5], 2 * FACT_SD),
    "B/Bmsy in the last year": lambda each: told(each, [1]),
    "B/Bmsy in three years": lambda each: told(each, [0.25, 0.5, 0.75]),
    "F/Fmsy in the middle year": lambda each: told(each, [0.5], of="f_fmsy"),
    "F/Fmsy in the last year": lambda each: told(each, [1], of="f_fmsy"),
}


def outcome(each: Case, learned: dict[str, Any]) -> dict[str, Any]:
    chances = each.evidence.chances(learned)
    lower, upper = np.exp(np.interp([0.025, 0.975], chances, LN_STATUS))
    said = {"lower": lower, "upper": upper, "p_overfished": np.interp(0, LN_STATUS, chances)}
    return {"stock": each.stock, "form": each.form, "reference": each.status[-1]} | said


def cross_validated(some: list[Case], facts: Mapping[str, Any] = FACTS) -> pd.DataFrame:
    """Stocks whose codes begin alike are of one species or its kin, and are held out together."""
    folds, rows = pd.factorize(pd.Series([c.stock[:3] for c in some]), sort=True)[0] % FOLDS, []
    for fold in set(folds):
        learned = learn([each for each, own in zip(some, folds, strict=True) if own != fold])
        for each in (each for each, own in zip(some, folds, strict=True) if own == fold):
            for known in facts if each.form in WEIGHTS else ["Nothing"]:
                rows.append(outcome(facts[known](each), learned) | {"known": known})
    return pd.DataFrame(rows)


def scores(said: pd.DataFrame) -> dict[str, float]:
    overfished, p = said["reference"] < 1, said["p_overfished"]
    tells, right = np.maximum(p, 1 - p) >= TELLING, (p > 0.5) == overfished
    return {
        "stocks": len(said),
        "overfished": int(overfished.sum()),
        "found": int(right[overfished].sum()),
        "brier": ((p - overfished) ** 2).mean(),
        "coverage": said["reference"].between(said["lower"], said["upper"]).mean(),
        "span": (said["upper"] / said["lower"]).median(),
        "tells": tells.mean(),
        "right_when_telling": right[tells].mean(),
    }


def score_table(headings: list[str], groups: Iterable[tuple[Any, pd.DataFrame]]) -> str:
    cells = "{stocks}|{found} of {overfished}|{brier:.3f}|{coverage:.0%}|×{span:.1f}|{tells:.0%}"
    cells += "|{right_when_telling:.0%}"
    rows = [[*key, *cells.format(**scores(said)).split("|")] for key, said in groups]
    scored = ["Stocks", "Overfished found", "Brier", "Interval holds", "Its span"]
    return markdown([*headings, *scored, "It tells", "And is right"], rows)


def coefficient_table(learned: dict[str, Any]) -> str:
    rows = [
        [f"`{name}`", *(learned[kind][part].get(name, "") for kind in ("index", "catch")), part]
        for part in ("mean", "variance")
        for name in learned["index"][part]
    ]
    return markdown(["Term", "With an index", "Catches alone", "Of the"], rows)


def save(**parts: Any) -> None:
    """Replace these parts of the package's coefficients."""
    kept = json.loads(evidence.COEFFICIENTS.read_text(encoding="utf-8"))
    text = json.dumps(kept | {"format": evidence.FORMAT} | parts, indent=1)
    evidence.COEFFICIENTS.write_text(text + "\n", encoding="utf-8")


def main(*tables: str) -> None:
    some = cases(pd.concat(map(pd.read_csv, tables), ignore_index=True))
    learned, tested = learn(some), cross_validated(some)
    save(stocks=tested["stock"].nunique(), **learned)
    record("evidence", coefficient_table(learned))
    tested["form"] = tested["form"].replace(real_stocks.FORMS)
    plain = tested[tested["known"] == "Nothing"]
    record("track_record", score_table(["Data"], plain.groupby(["form"], sort=False)))
    with_facts = tested[tested["known"] != "Nothing"].groupby(["form", "known"], sort=False)
    record("track_record_facts", score_table(["Data", "Known"], with_facts))


if __name__ == "__main__":
    main(*sys.argv[1:])
