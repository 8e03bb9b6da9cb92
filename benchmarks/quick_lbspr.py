"""The design app's SPR rules with LBSPR approximated, beside the same with the full refit."""

from itertools import product

import pandas as pd

from fishlab import mse
from fishlab.apps.design_rules import Procedure
from fishlab.apps.design_stock import Fishery, Life
from fishlab.studies import sole

LIVES = {
    "Sole": None,
    "Long-lived, M 0.05": Life(45, 0.06, 0.05, 32, 36.8, 32, 0.3, 0.75),
    "Caught young, M 0.25": Life(110, 0.15, 0.25, 55, 63, 30, 0.15, 0.75),
    "Short-lived, M 1.3": Life(18, 0.9, 1.3, 12, 13.8, 12, 0.3, 0.75),
}
REPLICATES = 300


def difference(procedure: Procedure, fishery: Fishery) -> dict[str, float]:
    measures, rules = fishery.scoring(), {"": procedure.rule(fishery)}
    runs = (
        mse.simulate(
            fishery.model(),
            rules,
            replicates=REPLICATES,
            seed=1,
            **procedure.options(fishery, flag),
        )
        for flag in (False, True)
    )
    quick, full = (mse.performance(run, measures).iloc[0] for run in runs)
    relative = (quick / full - 1).abs()
    return dict(relative[["status", "catch"]], risk=abs(quick["risk"] - full["risk"]))


def main() -> None:
    print("| Stock | Risk | B/Bmsy | Later catch |\n|---|---|---|---|")
    for name, life in LIVES.items():
        cases = product(("spr_effort", "spr_catch"), sole.robustness_scenarios().values())
        table = pd.DataFrame(
            difference(Procedure(family, 1, 0.4, 0.3, 1, 1), Fishery.of(scenario, life))
            for family, scenario in cases
        )
        forms = {"risk": ".3f", "status": ".1%", "catch": ".1%"}
        cells = (f"{table[n].median():{f}}, {table[n].max():{f}}" for n, f in forms.items())
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
