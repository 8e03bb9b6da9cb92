"""Scenarios E1 to E4, in three set-ups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.assess.surplus.ocom.result import COLLAPSED, OVEREXPLOITED, UNDEREXPLOITED
from fishlab.language import input_error, tr
from fishlab.language.keys import key
from fishlab.mse.loop.protocols import Estimator, Rule
from fishlab.mse.loop.runner import Progress
from fishlab.numerics import Array
from fishlab.numerics.quantiles import quantiles
from fishlab.results import Result
from fishlab.studies import failed_fits, setup_name
from fishlab.studies.reineta.procedures import (
    INTEGRATED,
    R_RANGE,
    RULES,
    BlindOcom,
    ConstantCatch,
    Quota,
    random_catch,
)
from fishlab.studies.reineta.stock import EDGES, RECRUITMENT_SD, length_key, operating_model

SETUPS = ("report", "corrected", "feedback")
# Each single change to the report set-up, and what it leaves of the annex's stock.
CHANGES: dict[str, bool | str] = {
    "ageing": "solver",
    "solver": "ageing",
    "counting": True,
    "catches": True,
}
# History, future recruitment SD, populations, and replicates of each.
SCENARIOS = {
    "E1": ("catches", RECRUITMENT_SD, 5, 50),
    "E2": ("catches", RECRUITMENT_SD, 5, 50),
    "E3": ("depleted", 0.0, 10, 30),
    "E4": ("depleted", RECRUITMENT_SD, 5, 30),
}
# What the integrated model fits besides the lengths.
METHODS = {"ocom": (), "integrated": ("catch", "index"), "integrated, no cpue": ("catch",)}
RECENT_CATCH, AAV_LIMIT = 30_838, 15
YEARS, LATE = 20, (2028, 2037)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Evaluation(Result):
    """The result of `evaluate`.

    Attributes
    ----------
    simulation : fishlab.mse.Simulation
        In the "report" set-up, with the exhausted replicates dropped. ``b_bmsy`` is S/(0.5·S0).
    everything : fishlab.mse.Simulation
        With every replicate.
    exhausted : array (rule, replicate)
        Whether a fleet's quota ever reached all the biomass that its gear selects.

    Examples
    --------
    >>> evaluate("E1", replicates=2).exhausted.shape
    (5, 10)
    """

    scenario: str
    setup: str
    simulation: mse.Simulation
    everything: mse.Simulation
    exhausted: Array
    measures: dict[str, mse.Measure] = field(default_factory=dict)

    def title(self) -> str:
        return tr(
            "{name}, {setup} set-up", name=f"Reineta {self.scenario}", setup=setup_name(self.setup)
        )

    def summary(self) -> pd.DataFrame:
        """By rule: the share exhausted, status probabilities for 2028–2037, and medians."""
        run = self.simulation
        late = {name: self.measures[name] for name in ("p_full", "p_collapse")}
        aav = mse.annual_variation("advice").values(run, run.steps())
        medians = {
            "status_2022": run["b_bmsy"][..., run.steps(2022)],
            "status_2037": run["b_bmsy"][..., -1:],
            "quota_2037": run["advice"][..., -1:],
            "aav": aav,
        }
        table = mse.performance(run, late, LATE)
        table.insert(0, "exhausted", self.exhausted.mean(axis=1))
        table = table.assign(**{name: _median(values[..., 0]) for name, values in medians.items()})
        return table.assign(p_stable=self.measures["p_stable"](run))

    def errors(self) -> pd.DataFrame:
        """OCOM's median relative error, and its median size (MARE), in percent by rule and year.

        The truth is the vulnerable biomass and the largest F at age. The "report" set-up compares
        them, as the annex does, with next year's biomass and with Fmsy; the others with OCOM's
        estimates for the same year. The integrated model's biomass is that of the spawners.
        """
        run, steps = self.simulation, self.simulation.steps()
        if self.setup == "report":
            names, truth = ("projected_biomass", "estimated_fmsy"), steps
        else:
            names, truth = ("estimated_biomass", "estimated_f"), slice(steps.start - 1, -1)
        estimates = [run[name][..., steps] for name in names]
        truths = (
            ("vulnerable", "peak_f") if self.settings["method"] == "ocom" else ("biomass", "peak_f")
        )
        index = pd.MultiIndex.from_product(
            [run.rules, run.times[truth].astype(int)], names=["rule", "year"]
        )
        columns = relative_errors(estimates, [run[name][..., truth] for name in truths])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)


def _median(values: Array) -> Array:
    return quantiles(values, [0.5])[..., 0]


def relative_errors(estimates: Sequence[Array], truths: Sequence[Array]) -> dict[str, Array]:
    """Medians over replicates, from biomass and F as (…, replicate, year)."""
    columns: dict[str, Array] = {}
    for name, estimate, truth in zip(("biomass", "f"), estimates, truths, strict=True):
        error = 100 * (estimate / np.where(truth > 0, truth, np.nan) - 1).swapaxes(-1, -2)
        columns |= {f"re_{name}": _median(error), f"mare_{name}": _median(np.abs(error))}
    return columns


def evaluate(
    scenario: str = "E3",
    setup: str = "corrected",
    *,
    rules: Mapping[str, Rule] | None = None,
    catches: Sequence[float] | None = None,
    risk: float = 0.5,
    max_depletion: float = 0.6,
    populations: int | None = None,
    replicates: int | None = None,
    reported: float = 1.0,
    quota_series: int = 8,
    seed: require.Seed = 1,
    progress: Progress | None = None,
    method: str = "ocom",
    change: str | None = None,
    **model: Any,
) -> Evaluation:
    """Project reineta from 2018 to 2037 (section 4.4 of the report).

    Parameters
    ----------
    scenario : {"E1", "E2", "E3", "E4"}
        E1: constant catches, and E2: random ones, after the real landings. E3: OCOM's quotas on a
        depleted stock; E4: the same with recruitment noise.
    setup : {"report", "corrected", "feedback"}
        "report" ages the fish as the annex does; as we infer that it does, it also solves for each
        fleet's F alone and drops exhausted replicates. "corrected" changes those three. In both,
        OCOM sees only the real landings and its own quotas. In "feedback" it is refitted to each
        replicate's own catches.
    rules, catches : optional
        The rules (E3 and E4; by default `RULES`) and the constant catches to test.
    risk, max_depletion : float
        For OCOM.
    populations, replicates : int, optional
        Draws of the stock, and replicates of each. By default, the report's.
    reported : float
        The share of the catch that is reported; the rest is taken above the quota.
    quota_series : int
        Without feedback, how many series of quotas the replicates share.
    seed, progress
        As for `fishlab.mse.simulate`.
    method : {"ocom", "integrated", "integrated, no cpue"}
        With feedback, the age-structured model that the report recommends can take OCOM's place.
        It fits the catches, 500 lengths a year and, unless told not to, a CPUE with 20% error.
    change : {"ageing", "solver", "counting", "catches"}, optional
        Make just one of those four changes to the "report" set-up.
    **model
        ``history``, ``recruitment_sd`` and the other options of `operating_model`.

    Examples
    --------
    >>> evaluate("E3", "report").summary()["p_collapse"].max().round(1).item()
    0.0
    """
    scenario, setup = (
        require.choice("scenario", scenario, SCENARIOS),
        require.choice("setup", setup, SETUPS),
    )
    if change is not None:
        change = require.choice("change", change, CHANGES)
        require.choice("setup", setup, ["report"])
    drops = setup == "report" and change != "counting"
    history, sd, usual_populations, usual_replicates = SCENARIOS[scenario]
    populations = usual_populations if populations is None else populations
    replicates = require.whole(
        "replicates", usual_replicates if replicates is None else replicates, at_least=1
    )
    seed = require.resolve_seed(seed)
    model.setdefault("history", history)
    model.setdefault("recruitment_sd", sd)
    stock = operating_model(
        populations=populations,
        reported=reported,
        as_in_annex=CHANGES[change] if change else setup == "report",
        seed=seed,
        **model,
    )

    options: dict[str, Rule] = {}
    if catches is None and scenario == "E1":
        catches = [RECENT_CATCH * share for share in (0.5, 0.75, 1, 1.1, 1.3)]
    for catch in catches or ():
        options[f"{require.number('catches', catch, at_least=0):.0f} t"] = ConstantCatch(catch)
    estimator: Estimator | None = None
    observation = mse.Observation(reported=reported)
    if scenario == "E2":
        estimator, options[key(tr("15 to 25 thousand t"))] = random_catch, RULES["A"]
    elif scenario != "E1" or rules:
        options |= {name: Quota(rule) for name, rule in (rules or RULES).items()}
        series = require.whole("quota_series", quota_series, at_least=1)
        estimator = BlindOcom(R_RANGE, max_depletion, risk=risk, method="ifop", series=series)
        if setup == "feedback" or change == "catches":
            estimator = mse.OcomEstimator(R_RANGE, max_depletion, risk=risk, method="ifop")
    if uses := METHODS[method := require.choice("method", method, METHODS)]:
        if setup != "feedback" or not isinstance(estimator, mse.OcomEstimator):
            raise input_error("The integrated model needs the feedback set-up, and rules to feed.")
        estimator = mse.IntegratedEstimator(INTEGRATED, EDGES, uses)
        observation = mse.Observation(0.2, length_key(stock.population.length), 500, reported)

    run = mse.simulate(
        stock,
        options,
        estimator=estimator,
        observation=observation,
        implementation=mse.Implementation(overage=1 / reported),
        years=YEARS,
        replicates=populations * replicates,
        seed=seed,
        progress=progress,
    )
    exhausted = run["exhausted"][..., -1] > 0
    return Evaluation(
        scenario=scenario,
        setup=setup,
        simulation=run.without(exhausted) if drops else run,
        everything=run,
        exhausted=exhausted,
        measures={
            "p_full": mse.probability(
                "b_bmsy", above=OVEREXPLOITED, below=UNDEREXPLOITED, better="high"
            ),
            "p_collapse": mse.probability("b_bmsy", below=COLLAPSED),
            "p_stable": mse.annual_variation("advice", limit=AAV_LIMIT),
        },
        settings={
            "risk": risk,
            "max_depletion": max_depletion,
            "populations": populations,
            "replicates": replicates,
            "reported": reported,
            "method": method,
            **({"change": change} if change else {}),
            **model,
        },
        seed=seed,
        warnings=tuple(_warnings(drops, run, exhausted, estimator)),
    )


def _warnings(drops: bool, run: mse.Simulation, exhausted: Array, estimator: Any) -> list[str]:
    warnings: list[str] = []
    if exhausted.any():
        fate = (
            tr("This set-up drops them, as we infer that the annex does: its risks are the rest's.")
            if drops
            else tr("They are kept.")
        )
        warnings.append(
            tr(
                "{share:.0%} of the replicates exhaust the stock. {fate}",
                share=exhausted.mean(),
                fate=fate,
            )
        )
    if isinstance(estimator, BlindOcom):
        warnings.append(
            tr(
                "OCOM never sees the simulated stock here. Use the feedback set-up to judge a "
                "procedure."
            )
        )
    if "estimated_status" in run.series:
        method = tr("Integrated") if isinstance(estimator, mse.IntegratedEstimator) else "OCOM"
        warnings += failed_fits(method, run["estimated_status"][..., run.history :])
    return warnings


def compare_setups(rule: Rule, **settings: Any) -> pd.DataFrame:
    """One rule in E3 and E4: the report set-up, each change to it alone, and the other set-ups.

    Parameters
    ----------
    rule : callable
    **settings
        As for `evaluate`.

    Examples
    --------
    >>> list(compare_setups(RULES["C"], populations=2, replicates=1)["E4"])
    ['status_2022', 'exhausted', 'p_collapse']
    """
    variants = [("report", change) for change in (None, *CHANGES)]
    rows: dict[str, dict[tuple[str, str], float]] = {}
    for setup, change in (*variants, ("corrected", None), ("feedback", None)):
        for scenario in ("E3", "E4"):
            run = evaluate(scenario, setup, rules={"": rule}, change=change, **settings)
            found = run.summary().loc["", ["status_2022", "exhausted", "p_collapse"]]
            rows.setdefault(change or setup, {}).update(
                {(scenario, n): v for n, v in found.items()}
            )
    return pd.DataFrame(rows).T.rename_axis("setup")
