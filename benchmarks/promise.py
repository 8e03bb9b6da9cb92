"""Does a plan keep its promise? python -m benchmarks.promise [TABLE]

Each world gives only its data. A plan is made from them with the defaults, and then run in that
world. TABLE has real stocks (stock, year, catch, index, ref_b_bmsy, resilience), of which every
third is rebuilt as a world. It takes about half a minute of CPU time for each world.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

import fishlab as fl
from benchmarks import worlds
from fishlab import mse
from fishlab.advice import exceptional

RISK, LIMIT, CAP, REPLICATES = 0.1, 0.5, 0.2, 300


def run(truth: mse.ModelSet, rules: dict[str, Any], years: int) -> mse.Simulation:
    return mse.simulate(truth, rules, years=years, replicates=REPLICATES, seed=2)


def best_catch(world: worlds.World, years: int, window: tuple[int, int]) -> float:
    """MSY in this world's own noise: the most that a constant F yields in the second half."""
    model: Any = world.truth.models["truth"]
    fmsy = model.population.f_msy if isinstance(model, mse.AgeModel) else model.r / 2
    rules = {f"{m:g}": mse.ConstantRule(float(m * fmsy), "f") for m in (0.6, 0.8, 1)}
    return mse.mean("catch")(run(world.truth, rules, years), window).max()


def alarms(plan: Any, name: str, truth: mse.ModelSet) -> float:
    future = run(truth, {name: plan.procedures[name]}, plan.settings["years"])
    found = exceptional.simulated(future, name, "catch", ("catch", "index"))
    return exceptional.alarms(found, plan.triggers(name))


def tried(world: worlds.World, honest: Any, plain: Any) -> pd.DataFrame:
    """Where no candidate meets the risk, the safest is run."""
    years, last = honest.settings["years"], world.truth.last_year
    window, plans = (last + years // 2 + 1, last + years), {"Plan": honest, "Plain": plain}
    names = {label: plan.table.index[0] for label, plan in plans.items()}
    rules = {label: plan.procedures[names[label]] for label, plan in plans.items()}
    rules["Naive"] = mse.Procedure(mse.HarvestRateRule(), max_change=CAP)
    measures = {"risk": mse.probability("b_bmsy", below=LIMIT), "catch": mse.mean("catch")}
    table = mse.performance(run(world.truth, rules, years), measures, window)
    table["catch"] /= best_catch(world, years, window)
    table["promised"] = pd.Series({n: p.table["risk"].iloc[0] for n, p in plans.items()})
    table["chosen"] = pd.Series({n: float(p.chosen is not None) for n, p in plans.items()})
    halved = world.changed(shift=(last + 1, 0.5))
    for column, truth in {"false_alarms": world.truth, "power": halved}.items():
        table.loc["Plan", column] = alarms(honest, names["Plan"], truth)
    return table


def planned(world: worlds.World) -> pd.DataFrame:
    fit = fl.production(world.data, resilience=world.resilience, min_ess=300, seed=1)
    sets = (fl.reference_set(fit, record=record, seed=1) for record in (True, False))
    return tried(world, *(fl.plan(s, risk=RISK, limit=LIMIT, max_change=CAP, seed=1) for s in sets))


def markdown(tables: dict[tuple[str, str], pd.DataFrame]) -> str:
    whole = pd.concat(tables, names=["group", "world"])
    # More than MSY is the stock being mined, and earns no credit.
    whole["catch"] = whole["catch"].clip(upper=1)
    labels = {"Plan": "`fl.plan`", "Plain": "Tuned on the plain fit", "Naive": "The naive rule"}
    lines = [
        "| Worlds | Procedure | Promised risk | Real risk | Worlds above 30% | Catch, of MSY "
        "| False alarms | Power |",
        "|" + "---|" * 8,
    ]
    for group, own in [*whole.groupby("group"), ("All", whole)]:
        for rule, label in labels.items():
            rows = own.xs(rule, level="rule")
            means = rows.mean().map(lambda v: "–" if np.isnan(v) else f"{v:.0%}")
            cells = [means["promised"], means["risk"], (rows["risk"] > 0.3).sum()]
            cells += [means["catch"], means["false_alarms"], means["power"]]
            lines.append(f"| {group} ({len(rows)}) | {label} | {' | '.join(map(str, cells))} |")
    none = (whole.xs("Plan", level="rule")["chosen"] == 0).sum()
    return "\n".join([*lines, "", f"No candidate met the risk in {none}; the safest was run."])


def main(table: str | None = None) -> None:
    tested = list(worlds.with_ages(seed=100))
    tested += list(worlds.rebuilt(pd.read_csv(table)))[1::3] if table else []
    print(markdown({(world.group, world.name): planned(world) for world in tested}))


if __name__ == "__main__":
    main(*sys.argv[1:])
