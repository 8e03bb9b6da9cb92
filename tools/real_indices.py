"""Test on stocks with real indices: python -m tools.real_indices REAL ABOUT TABLE [TABLE ...]

REAL and each TABLE are as for tools.track_record. ABOUT gives each real stock's group, its namesake
in the TABLEs (same_as) and its assessed MSY (ref_msy). The record is learned again without the
namesakes. The fits take about a quarter of an hour of CPU time. The command writes the manual's
tables and the scores that results quote, and changes no coefficient.
"""

import sys
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

import fishlab as fl
from benchmarks.real_stocks import CATCH_ONLY, METHODS, defaults, forms, generator
from tools.record import markdown, record
from tools.track_record import FACTS, case, cases, learn, outcome, save, score_table, scores, told

MIDDLE = "B/Bmsy in the middle year"
BRIEF = {"min_ess": 400, "max_rhat": 1.05, "max_draws": 3000}
BRIEFEST = {"min_ess": 100, "max_rhat": 1.1, "max_draws": 1500, "chains": 16}
# Words by which each warning on the status is known.
WARNINGS = {
    "The index starts after the largest catches": "after the largest catch",
    "A rebuilding that the index does not show": "does not show that rebuilding",
    "r repeats its prior": "of r repeats",
    "k repeats its prior": "of k repeats",
    "r or k disagrees with its prior": "data and prior disagree",
    "The ranges of B/k contradict the index": "contradict the index",
    "Default priors decide the status": "Default priors decide",
    "The catch penalty binds": "catch penalty binds",
    "The final B/k presses on its range": "presses on its prior",
    "A closure set the default ranges": "Catches of zero or next",
}


def fitted(method: str, name: str, stock: pd.DataFrame, **more: Any) -> Any:
    """``name`` is for whoever follows the progress."""
    print(method, name, flush=True)
    settings = defaults(method, stock) | ({} if method in CATCH_ONLY else BRIEF) | more
    return getattr(fl, method)(stock[["year", "catch", "index"]], **settings, seed=1)


def own(method: str, name: str, stock: pd.DataFrame, **more: Any) -> dict[str, Any]:
    """What a fit says for itself, and the record of format 1 of it."""
    fit = fitted(method, name, stock, **more)
    first, said = fl.track_record(fit, version=1), " ".join([*fit.warnings, *fit.notes()])
    row = {"stock": name, "reference": stock["ref_b_bmsy"].iloc[-1], "msy": fit["msy"]}
    row |= fit.estimates.loc["b_bmsy"].to_dict()
    row |= {"p_overfished": (fit.final_status()["b_bmsy"] < 1).mean()}
    row |= {"wrong": (row["estimate"] < 1) != (row["reference"] < 1)}
    row["first"] = {**first.estimates.loc["b_bmsy"], "p_overfished": first.p_overfished}
    return row | {warning: words in said for warning, words in WARNINGS.items()}


def warning_rows(data: str, fits: pd.DataFrame) -> list[list[Any]]:
    """Of the warnings that were ever given."""
    rows, wrong = [], fits["wrong"]
    for warning in (name for name in WARNINGS if fits[name].any()):
        counts = [[(fits[warning] == w)[side].sum() for w in (1, 0)] for side in (wrong, ~wrong)]
        cells = [f"{yes / (yes + no):.0%} of {yes + no}" for yes, no in counts]
        rows.append([data, warning, *cells, f"{fisher_exact(counts).pvalue:.2g}"])
    return rows


def msy_scores(fits: pd.DataFrame) -> dict[str, Any]:
    ratio = (fits["msy"] / fits["ref_msy"]).dropna()
    return {"msy_stocks": len(ratio), "msy_above": (ratio > 1).sum(), "msy_ratio": ratio.median()}


def quoted(fits: pd.DataFrame, by_record: pd.DataFrame) -> dict[str, Any]:
    alone = scores(fits)
    found = {"wrong_side": fits["wrong"].mean(), **scores(by_record), **msy_scores(fits)}
    found |= {"own_coverage": alone["coverage"], "own_brier": alone["brier"]}
    return {name: np.round(value, 3).item() for name, value in found.items()}


def main(real: str, about: str, *tables: str) -> None:
    facts_on = pd.read_csv(about, index_col="stock")
    table = pd.concat(map(pd.read_csv, tables), ignore_index=True)
    learned = learn(cases(table[~table["stock"].isin(facts_on["same_as"])]))
    stocks = {str(name): stock for name, stock in pd.read_csv(real).groupby("stock")}
    some = [case(name, "real", stock) for name, stock in stocks.items()]

    def tabled(rows: Any) -> pd.DataFrame:
        return pd.DataFrame(list(rows)).join(facts_on, on="stock")

    def judged(these: Any) -> pd.DataFrame:
        return tabled(map(partial(outcome, learned=learned), these))

    fits = {m: tabled(own(m, *each) for each in stocks.items()) for m in METHODS}
    informed = [FACTS[MIDDLE](each) for each in some]
    with_fact = tabled(
        own("production", c.stock, stocks[c.stock], known=c.evidence.facts) for c in informed
    )
    blind = judged(case(name, "real", stock.assign(index=np.nan)) for name, stock in stocks.items())
    first = fits["production"].assign(**pd.DataFrame(list(fits["production"]["first"])))
    records = {"Track record": judged(some), "Track record, one fact": judged(informed)}
    answers = records | {
        "Track record, catches alone": blind,
        "Track record of format 1": first,
        "Production, one fact": with_fact,
    }
    answers |= {METHODS[method]: found for method, found in fits.items()}
    groups = [([name, "All"], said) for name, said in answers.items()]
    groups += [([n, "Not ICES"], said[said["group"] != "ICES"]) for n, said in answers.items()]
    record("real_indices", score_table(["Answer", "Regions"], groups))
    regions = [([n, g], part) for n, said in records.items() for g, part in said.groupby("group")]
    record("real_regions", score_table(["Answer", "Region"], regions))

    others = {name: judged(map(tell, some)) for name, tell in FACTS.items() if "F/" not in name}
    msy = facts_on["ref_msy"].dropna()
    with_msy = [each for each in some if each.stock in msy]
    others["Nothing, where the assessment gives MSY"] = judged(with_msy)
    others["F/Fmsy in the last year"] = judged(
        told(each, [1], of="f_fmsy", msy=msy[each.stock]) for each in with_msy
    )
    record("real_facts", score_table(["Known"], (([n], said) for n, said in others.items())))

    named = {METHODS[m]: found for m, found in fits.items()} | {"Production, one fact": with_fact}
    cells = "{msy_above} of {msy_stocks}|{msy_ratio:.2f}"
    rows = [[name, *cells.format(**msy_scores(found)).split("|")] for name, found in named.items()]
    record("real_msy", markdown(["Method", "Above the assessment's", "Median ratio"], rows))
    by_record = {m: blind if m in CATCH_ONLY else records["Track record"] for m in METHODS}
    save(scores={m: quoted(fits[m], by_record[m]) for m in METHODS})

    late = pd.DataFrame(
        own("production", str(name), forms(stock, generator(str(name)))["late"], **BRIEFEST)
        for name, stock in table.groupby("stock")
    )
    rows = warning_rows("Production, simulated index", late)
    for method in ("production", "bsm"):
        rows += warning_rows(f"{METHODS[method]}, real index", fits[method])
    record("warnings", markdown(["Fits", "Warning", "On wrong fits", "On right ones", "p"], rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
