"""Making a plan: tune each candidate, confirm it, and try it where the assumptions are wrong."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.advice import exceptional, stored
from fishlab.advice.candidates import Candidate, own_candidates
from fishlab.advice.reference import HALVED, ReferenceSet, reference_set
from fishlab.advice.result import CLOSURE, CONFIRMING, REFERENCE, TODAY, Plan, proposal
from fishlab.language import input_error
from fishlab.mse.loop.advice import Kind
from fishlab.mse.loop.cautions import gathering
from fishlab.mse.loop.protocols import check_part
from fishlab.mse.loop.real import RealData

# Tuning aims this many Monte Carlo errors below the risk, so that the confirmation seldom fails.
MARGIN, FINER, MOST_CONFIRMATIONS = 0.5, 6, 3
# The replicates of each robustness test, over those of tuning.
TESTING = 1
MOST_REPLICATES = 5000

Setting = tuple[float, mse.Procedure]


def plan(
    fit: Any,
    *,
    risk: float = 0.1,
    limit: float | None = None,
    max_change: float | tuple[float, float] | None = 0.2,
    interval: int = 1,
    lag: int = 0,
    kind: str | None = None,
    last_advice: float | None = None,
    rules: Mapping[str, Any] | None = None,
    years: int | None = None,
    replicates: int | None = None,
    seed: require.Seed = None,
    progress: Callable[[float], None] | None = None,
    executor: Executor | None = None,
) -> Plan:
    """Find the management procedure that catches most, among those that meet a risk.

    Each candidate that the data can feed is tuned on the fit's `reference_set`, confirmed on new
    random numbers, and tried on the robustness set. If none meets the risk, none is chosen.

    Parameters
    ----------
    fit : result of an assessment, or of `reference_set`
    risk : float
        The chance that is accepted of being below the limit, as a mean over the second half of
        the projection.
    limit : float, optional
        The limit reference point: a B/Bmsy, by default 0.5. With lengths alone it is an SPR, by
        default 0.2.
    max_change : float or (down, up), optional
        The largest change of the advice at one decision: 0.2 is 20%. None sets no cap.
    interval : int
        Years between decisions.
    lag : int
        At 0, data up to 2024 give the advice for 2025. At 1 they give that for 2026.
    kind : {"catch", "effort"}, optional
        What is advised: by default a catch, and with lengths alone an effort.
    last_advice : float, optional
        The catch limit (TAC) or effort in force. By default, that of the series' ``advice`` column,
        or else the last year's catch or effort.
    rules : dict, optional
        Your own candidates, by name. Each is a rule, a `fishlab.mse.Procedure` of a rule and its
        estimator, or a pair to be tuned: a function from a number to a rule, and its (low, high).
    years : int, optional
        Of the projection. By default 20, and up to 40 for a slow stock.
    replicates : int, optional
        For tuning: by default 500, or 200 with ages. The confirmation has four times as many.
    seed, progress, executor
        As for `fishlab.mse.simulate`.

    Returns
    -------
    Plan

    Examples
    --------
    >>> import fishlab as fl
    >>> series = fl.example("pulpo/iquique")
    >>> fit = fl.production(series, resilience="high", min_ess=200, seed=1)
    >>> plan = fl.plan(fit, risk=0.1, replicates=100, seed=1)
    >>> bool(plan.summary()["risk"][plan.chosen] <= 0.1), plan.advise(series).year
    (True, 2024)
    """
    risk = require.number("risk", risk, above=0, at_most=0.5)
    if replicates is not None:
        replicates = require.whole("replicates", replicates, at_least=50, at_most=MOST_REPLICATES)
    if years is not None:
        years = require.whole("years", years, at_least=10, at_most=100)
    if limit is not None:
        limit = require.number("limit", limit, above=0, below=2)
    if kind is not None:
        require.choice("kind", kind, ReferenceSet.KINDS)
    calendar: Any = {
        "lag": require.whole("lag", lag, at_least=0, at_most=3),
        "max_change": max_change,
    }
    calendar |= {"interval": require.whole("interval", interval, at_least=1, at_most=10)}
    template = mse.Procedure(mse.ConstantRule(0), last_advice=last_advice, **calendar)
    own, seed = own_candidates(rules or {}), require.resolve_seed(seed)
    check_part("progress", progress)
    advance = progress or (lambda share: None)
    advance(0)
    models = fit if isinstance(fit, ReferenceSet) else reference_set(fit, seed=seed)
    kind = cast(Kind, require.choice("kind", kind or models.KINDS[0], models.KINDS))
    today = models.today(kind)
    if last_advice is None:
        template = replace(template, last_advice=models.in_force(kind, lag))
    trial = Trial(
        models,
        risk=risk,
        limit=require.number("limit", limit or models.LIMIT, below=4 * models.LIMIT),
        years=years or models.years,
        replicates=replicates or models.replicates,
        seed=seed,
        executor=executor,
    )
    beside = {
        TODAY: replace(template, rule=mse.ConstantRule(today, kind), max_change=None),
        CLOSURE: replace(template, rule=mse.ConstantRule(0, kind), max_change=None),
    }
    candidates, ranked = models.candidates(kind), {}
    if not template.last_advice:
        candidates = {name: each for name, each in candidates.items() if not each.relative}
    if taken := own.keys() & {*candidates, *beside}:
        raise input_error(
            "The plan has its own {names}. Rename yours.", names=require.listing(taken)
        )
    with gathering() as cautions:
        for done, (name, candidate) in enumerate((candidates | own).items()):
            advance(0.25 + 0.4 * done / len(candidates | own))
            ranked[name] = trial.tuned(candidate, template)
        advance(0.65)
        values, procedures, run = trial.confirmed(ranked, beside)
        tests = {}
        for done, (case, others) in enumerate({REFERENCE: models, **models.robustness}.items()):
            advance(0.75 + 0.25 * done / (1 + len(models.robustness)))
            tests[case] = trial.run(others, procedures, TESTING, seed + 2)
    settings = {"risk": risk, "limit": trial.limit, "quantity": models.QUANTITY, "kind": kind}
    settings |= calendar | {"last_advice": template.last_advice, "today": today}
    settings |= {"years": trial.years, "replicates": trial.replicates, "index": models.column}
    warnings = (*models.warnings, *_about(own, cautions))
    found = _assembled(trial, values, procedures, run, tests, settings, warnings)
    advance(1)
    return found


def _about(own: Mapping[str, Candidate], cautions: Mapping[str, None]) -> list[str]:
    """What the loop said of the user's own rules."""
    return [text for text in cautions if vars(text).get("values", {}).get("name") in own]


def plan_measures(
    quantity: str, limit: float, last_year: int, years: int
) -> dict[str, mse.Measure]:
    last = last_year + years
    risk = mse.probability(quantity, below=limit, better="low").over((last - years // 2 + 1, last))
    return {"risk": risk, "catch": mse.mean("catch"), "aav": mse.annual_variation()}


@dataclass(frozen=True)
class Trial:
    """The objective, and how it is simulated."""

    models: ReferenceSet
    risk: float
    limit: float
    years: int
    replicates: int
    seed: int
    executor: Executor | None

    @property
    def measures(self) -> dict[str, mse.Measure]:
        return plan_measures(self.models.QUANTITY, self.limit, self.models.last_year, self.years)

    def run(self, models: mse.ModelSet, rules: Any, times: int, seed: int) -> mse.Simulation:
        options: Any = {"years": self.years, "seed": seed, "executor": self.executor}
        return mse.simulate(models, rules, replicates=times * self.replicates, **options)

    def tuned(self, candidate: Candidate, template: mse.Procedure) -> list[Setting]:
        """Its best setting that meets the risk, then ever safer ones; or else its safest."""

        procedure = partial(candidate.procedure, template)

        def swept(values: Any) -> pd.DataFrame:
            # Three digits, so that a committee can write the rule down.
            grid = {"value": sorted({float(f"{value:.3g}") for value in values})}
            options: Any = {"years": self.years, "seed": self.seed, "executor": self.executor}
            options["replicates"] = self.replicates
            return mse.sweep(self.models, procedure, grid, self.measures, **options)

        if len(candidate.values) == 1:
            return [(value, procedure(value)) for value in candidate.values]
        table = swept(candidate.values)
        at = table.index.get_loc(self._best_first(table)[0])
        low, high = table.index[[max(at - 1, 0), min(at + 1, len(table) - 1)]]
        table = swept(np.linspace(low, high, FINER + 2)[1:-1]).combine_first(table)
        return [(value, procedure(value)) for value in self._best_first(table)]

    def _best_first(self, table: pd.DataFrame) -> list[float]:
        meeting = table[table["risk"] + MARGIN * table["risk_se"] <= self.risk]
        if meeting.empty:
            return [table["risk"].idxmin()]
        values, below = list[float](), np.inf
        for value, row in meeting.sort_values("catch", ascending=False).iterrows():
            # A step back that is smaller than the noise would waste a confirmation.
            if row["risk"] < below:
                values, below = [*values, value], row["risk"] - row["risk_se"]
        return values

    def confirmed(
        self, ranked: dict[str, list[Setting]], beside: dict[str, mse.Procedure]
    ) -> tuple[dict[str, float], dict[str, mse.Procedure], mse.Simulation]:
        """On new random numbers. One that then misses the risk falls back on a safer setting."""
        for _ in range(MOST_CONFIRMATIONS):
            values = {name: own[0][0] for name, own in ranked.items()}
            procedures = {name: own[0][1] for name, own in ranked.items()} | beside
            run = self.run(self.models, procedures, CONFIRMING, self.seed + 1)
            risks = dict(zip(procedures, self.measures["risk"](run), strict=True))
            safer = {n: own[1:] for n, own in ranked.items() if own[1:] and risks[n] > self.risk}
            if not safer:
                break
            ranked = ranked | safer
        return values, procedures, run


def futures(run: mse.Simulation, quantity: str, steps_per_year: int) -> pd.DataFrame:
    """Catch as a yearly rate, in any step."""
    series = {quantity: run[quantity], "catch": run["catch"] * steps_per_year}
    return replace(run, series=series).quantiles(*series)


def check_kind(name: str, found: str, kind: str) -> None:
    if found != kind:
        raise input_error(
            "The rule {name!r} advises {found!r}, but the plan's kind is {kind!r}. Change one.",
            name=name,
            found=found,
            kind=kind,
        )


def _assembled(
    trial: Trial,
    values: dict[str, float],
    procedures: dict[str, mse.Procedure],
    run: mse.Simulation,
    tests: dict[str, mse.Simulation],
    settings: dict[str, Any],
    warnings: tuple[str, ...],
) -> Plan:
    models, measures, kind = trial.models, trial.measures, settings["kind"]
    real = cast(RealData, models.real)
    cases = {REFERENCE: run} | run.by_model() | {c: tests[c] for c in models.robustness}
    risks = pd.DataFrame({case: measures["risk"](own) for case, own in cases.items()}, run.rules).T
    table = pd.DataFrame(mse.performance(run, measures)).rename_axis("candidate")
    table["catch"] *= models.steps_per_year
    table.insert(1, "worst_risk", risks.max())
    first = {name: own.applied(real, None, name) for name, own in procedures.items()}
    for name, advice in first.items():
        check_kind(name, advice.kind, kind)
    table["next"] = [advice.value for advice in first.values()]
    rivals = table.drop(index=[TODAY, CLOSURE]).sort_values("catch", ascending=False)
    meets = rivals["risk"] <= trial.risk
    order = [*rivals.index[meets], *rivals[~meets].sort_values("risk").index, TODAY, CLOSURE]
    chosen = order[0] if meets.any() else None

    years = range(models.last_year + 1, models.last_year + 1 + trial.years)
    sound, ranges, alarms = measures["risk"].by_replicate(run) < 0.5, {}, {}
    for row, name in enumerate(run.rules):
        found, again, halved = (
            exceptional.simulated(own, name, kind, real.observed)
            for own in (run, tests[REFERENCE], tests[HALVED])
        )
        ranges[name] = exceptional.ranges(found, sound[row], years)
        alarms[name] = {
            "false_alarms": exceptional.alarms(again, ranges[name]),
            "power": exceptional.alarms(halved, ranges[name]),
            "power_in_ten": exceptional.alarms(halved, ranges[name], 10),
        }
    return Plan(
        table=table.loc[order].assign(chosen=[name == chosen for name in order]),
        procedures={name: procedures[name] for name in order},
        tuned=values,
        proposals={name: proposal(own, real) for name, own in procedures.items()},
        chosen=chosen,
        p_overfished=models.p_overfished,
        data=models.source,
        last_year=models.last_year,
        models=models.table,
        risks=risks[order].rename_axis("case"),
        ranges=ranges,
        futures=futures(run, models.QUANTITY, models.steps_per_year),
        stocks=stored.stocks(models),
        settings=settings,
        seed=trial.seed,
        diagnostics=alarms,
        warnings=warnings,
    )
