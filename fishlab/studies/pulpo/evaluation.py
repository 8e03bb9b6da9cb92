"""The study's MSE: two operating models, four rules and ten indicators."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.kernels.production import depensation
from fishlab.language import tr
from fishlab.language.keyed import keyed
from fishlab.mse.loop.faults import NoAdviceError, uses_if_on_many
from fishlab.mse.loop.noise import MAX_SD
from fishlab.mse.loop.protocols import Rule
from fishlab.numerics import Array
from fishlab.results import Result
from fishlab.studies import SETUPS, setup_name
from fishlab.studies.pulpo import report
from fishlab.studies.pulpo.ports import RESILIENCES, Fishery
from fishlab.typechecks import typechecked

YEARS = 10
HORIZONS = (2, 7)
LOW_CPUE = 12
# 12 kg/h is this share of Iquique's CPUE_MSY, which carries the threshold to other series.
LOW_CPUE_SHARE = 0.6

Shape = Callable[[Array], Array]


@dataclass(frozen=True)
class _Shaped:
    """The rule that a function of relative CPUE makes, even one written with a plain ``if``."""

    rule: Shape

    def __call__(self, data: mse.Data) -> mse.Advice:
        return data.estimated().advice(lambda status: self.multiplier(np.maximum(status, 0)))

    def multiplier(self, x: Array) -> Array:
        try:
            found = np.asarray(self.rule(x))
        except ValueError as error:
            if not uses_if_on_many(error):
                raise
            found = np.array([self.rule(one) for one in x])
        if found.dtype.kind not in "fiub":
            raise NoAdviceError(
                tr(
                    "It must return effort as a multiple of that at MSY. End it with a line such "
                    "as: return 0.8"
                )
            )
        return found


def standard_rules() -> dict[str, mse.ControlRule]:
    """The report's four effort rules (equations 20–23).

    Examples
    --------
    >>> standard_rules()["4 closure"].limit
    0.5
    """
    return keyed(
        {
            tr("1 constant"): mse.ControlRule(exponent=0),
            tr("2 linear"): mse.ControlRule(capped=False),
            tr("3 ramp"): mse.ControlRule(),
            tr("4 closure"): mse.ControlRule(limit=0.5),
        }
    )


@dataclass(frozen=True)
class Errors:
    """The three log-scale SDs. One left as None takes the study's value.

    Parameters
    ----------
    process, observation, implementation : float, optional

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> Errors(process=0.3).filled(pulpo.fishery("iquique"))
    Errors(process=0.3, observation=0.154, implementation=0.03)
    """

    process: float | None = None
    observation: float | None = None
    implementation: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                require.number(f"{name}_sd", value, at_least=0, at_most=MAX_SD)

    def sds(self) -> list[float]:
        return list(vars(self).values())

    def filled(self, fishery: Fishery) -> "Errors":
        """For a user's series: the posterior CV of k, as in the report, and the fitted σ."""
        if fishery.port:
            usual = [fishery.printed_inputs[name] for name in ("sd_proc", "sd_obs", "sd_imp")]
        else:
            fit = fishery.fit("high")
            usual = [fit.draws["k"].std() / fit.draws["k"].mean(), fit["sigma"], 0.03]
        pairs = zip(self.sds(), usual, strict=True)
        return Errors(*(float(default if given is None else given) for given, default in pairs))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Evaluation(Result):
    """The result of `evaluate`.

    Attributes
    ----------
    fishery : Fishery
    setup : str
    simulations : dict
        One `fishlab.mse.Simulation` for each operating model.
    measures : dict
        The ten indicators of the report's Table 2.
    manager : fishlab.mse.CpueEstimator
        The reference points that the rules steer by.

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> evaluate(pulpo.fishery("iquique"), "report").summary().shape
    (16, 10)
    """

    fishery: Fishery
    setup: str
    simulations: dict[str, mse.Simulation]
    measures: dict[str, mse.Measure]
    manager: mse.CpueEstimator

    def title(self) -> str:
        return tr("{name}, {setup} set-up", name=self.fishery.name, setup=setup_name(self.setup))

    @property
    def last_year(self) -> int:
        return int(self.fishery.series["year"].iloc[-1])

    def indicators(self, resilience: str, horizon: int) -> pd.DataFrame:
        """The indicators of one operating model, ``horizon`` years after the data end."""
        simulation = self.simulations[require.choice("resilience", resilience, self.simulations)]
        return mse.performance(simulation, self.measures, self.last_year + horizon)

    def references(self) -> dict[str, float]:
        """The levels that the manager steers by, for `fishlab.charts.fans`."""
        cpue, effort = self.manager.cpue_msy, self.manager.effort_msy
        return {"cpue": cpue, "effort": effort, "catch": cpue * effort}

    def summary(self) -> pd.DataFrame:
        """The indicators by operating model, horizon and rule, as in Tables 7 and 8."""
        tables = {(om, h): self.indicators(om, h) for om in self.simulations for h in HORIZONS}
        return pd.concat(tables, names=["resilience", "horizon"])

    def projections(self) -> pd.DataFrame:
        """Quantiles of catch, biomass, effort and CPUE, by operating model, rule and year."""
        names = "catch", "biomass", "effort", "cpue"
        tables = {om: run.quantiles(*names) for om, run in self.simulations.items()}
        return pd.concat(tables, names=["resilience", None]).droplevel(1)

    def last_five_years(self) -> pd.DataFrame:
        """Figures 13 and 20: P(green), and catch and 1 − CV of effort as shares of their best.

        A CV above 1 counts as no stability, since the figures' axis starts at zero.
        """
        window = self.last_year + YEARS - 4, self.last_year + YEARS
        measures = {name: self.measures[name] for name in ("p_green", "catch", "cv_effort")}
        runs = {om: mse.performance(run, measures, window) for om, run in self.simulations.items()}
        table = pd.concat(runs, names=["resilience"])
        catch, steady = table.pop("catch"), (1 - table.pop("cv_effort")).clip(lower=0)
        shares = {"relative_catch": catch / catch.max(), "stability": steady / steady.max()}
        return table.assign(**shares).fillna(0)

    def scores(self) -> pd.DataFrame:
        """`summary` from 0 (worst) to 1 (best); see `fishlab.mse.scores`."""
        return mse.scores(self.summary(), self.measures)

    def overall_score(self) -> pd.Series:
        """Each rule's mean score. The report prints no formula; equal weights are our choice."""
        return self.scores().mean(axis=1).groupby("rule", sort=False).mean().rename("score")


@typechecked
def evaluate(
    fishery: Fishery,
    setup: str = "corrected",
    *,
    rules: Mapping[str, mse.ControlRule | Shape] | None = None,
    changes: Sequence[str] = (),
    resiliences: Sequence[str] = RESILIENCES,
    errors: Errors | None = None,
    replicates: int = 500,
    seed: require.Seed = 1,
) -> Evaluation:
    """Project a fishery for ten years under each rule (section 2.3 of the report).

    The manager always believes the high-resilience assessment, whichever model is true.

    Parameters
    ----------
    fishery : Fishery
    setup : {"corrected", "report"}
        In "corrected" each replicate takes r, k, q and biomass jointly from its own model's
        posterior and is judged against its own reference points. "report" is inferred from the
        annex and from Tables 7–8, which it returns; for a port it uses the printed estimates.
    rules : dict of ControlRule or function, optional
        By default, `standard_rules`. A function takes an array of CPUE / CPUE at MSY, and returns
        effort / effort at MSY.
    changes : sequence of str
        The steps of "report" to take as "corrected" does. "start" and "closure" mend apparent
        slips. "catchability" and "yardstick" alter the authors' test of robustness. "draws",
        "bounds" and "luck" (common random numbers) are ways of simulating. See `compare_setups`.
    resiliences : sequence of {"high", "medium"}
        The operating models to run.
    errors : Errors, optional
    replicates, seed

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> study = evaluate(pulpo.fishery("iquique"), "report")
    >>> float(study.indicators("medium", 7).loc["1 constant", "bbmsy"].round(1))
    0.2
    """
    setup = require.choice("setup", setup, SETUPS)
    resiliences = [require.choice("resilience", name, RESILIENCES) for name in resiliences]
    seed = require.resolve_seed(seed)
    rules = standard_rules() if rules is None else rules
    errors = (errors or Errors()).filled(fishery)
    process, observation, implementation = errors.sds()

    changes = [require.choice("change", name, report.CHANGES) for name in changes]
    changes = report.CHANGES if setup == "corrected" else changes
    q, bmsy, fmsy = report.beliefs(fishery, changes)
    manager = mse.CpueEstimator(q * bmsy, fmsy / q)
    models = {
        om: report.operating_model(fishery, om, process, changes)
        if setup == "report"
        else mse.BiomassModel.from_fit(fishery.fit(om), surplus_sd=process, history=False)
        for om in resiliences
    }
    twice = "closure" not in changes
    monitoring = (report.TwoReadings if twice else mse.Observation)(observation)

    def step(rule: mse.ControlRule | Shape) -> Rule:
        if isinstance(rule, mse.ControlRule):
            return report.ReportRule(rule, manager.cpue_msy) if twice else rule
        return _Shaped(getattr(rule, "multiplier", rule))

    steps = {name: step(rule) for name, rule in rules.items()}
    simulations = {
        om: mse.simulate(
            model,
            steps,
            estimator=manager,
            observation=monitoring,
            implementation=mse.Implementation(implementation),
            years=YEARS,
            replicates=replicates,
            common_random_numbers="luck" in changes,
            seed=seed,
        )
        for om, model in models.items()
    }
    low_cpue = LOW_CPUE if fishery.port else LOW_CPUE_SHARE * manager.cpue_msy
    return Evaluation(
        fishery=fishery,
        setup=setup,
        simulations=simulations,
        measures=_measures("yardstick" in changes, manager.cpue_msy, low_cpue),
        manager=manager,
        settings={
            "errors": errors,
            "replicates": replicates,
            "rules": dict(rules),
            "changes": tuple(changes),
        },
        seed=seed,
        warnings=() if "start" in changes else (_borrowed_start(),),
    )


@typechecked
def compare_setups(
    fishery: Fishery, *, replicates: int = 2000, seed: require.Seed = 1
) -> pd.DataFrame:
    """The medium-resilience stock after 7 years, with each change to "report" made alone.

    The rows are "report", each of the ``changes`` of `evaluate`, "slips" (start and closure
    together) and "corrected" (all). The columns are the mean ``biomass`` and ``b_bmsy`` by rule.
    Bmsy is the stock's own in "yardstick" and "corrected", and otherwise the manager's.

    Parameters
    ----------
    fishery : Fishery
    replicates, seed

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> table = compare_setups(pulpo.fishery("iquique"))
    >>> status = table["b_bmsy"]["1 constant"]
    >>> bool(status["report"] < 0.25), bool(0.9 < status["corrected"] < 1)
    (True, True)
    """
    alone = [(name, [name]) for name in report.CHANGES]
    trials = [("report", []), *alone[:2], ("slips", ["start", "closure"]), *alone[2:]]
    measures, rows = {name: mse.mean(name) for name in ("biomass", "b_bmsy")}, {}
    options: dict[str, Any] = {"replicates": replicates, "seed": require.resolve_seed(seed)}
    for name, changes in [*trials, ("corrected", list(report.CHANGES))]:
        study = evaluate(fishery, "report", changes=changes, resiliences=["medium"], **options)
        year = study.last_year + HORIZONS[-1]
        rows[name] = mse.performance(study.simulations["medium"], measures, year).unstack()
    return keyed(pd.DataFrame(rows).T.rename_axis("setup"))


def _above_half_r(run: mse.Simulation, steps: slice) -> Array:
    """The report's indicator sets F against r/2, however small the stock."""
    return run["f_fmsy"][..., steps] * depensation(run["b_bmsy"][..., steps] / 2) > 1


def _measures(own_yardstick: bool, cpue_msy: float, low_cpue: float) -> dict[str, mse.Measure]:
    overfishing = replace(mse.probability("f_fmsy", above=1), caption=tr("P(F > Fmsy)"))
    if own_yardstick:
        overfishing = replace(overfishing, values=_above_half_r)
    return {
        "p_b_below": replace(mse.probability("b_bmsy", below=1), caption=tr("P(B < Bmsy)")),
        "p_f_above": overfishing,
        "p_cpue_above": mse.probability("cpue", above=cpue_msy, better="high"),
        "p_cpue_low": mse.probability("cpue", below=low_cpue),
        "p_green": mse.kobe_green(),
        "bbmsy": mse.mean("b_bmsy"),
        "catch": mse.mean("catch"),
        "cv_catch": mse.variation("catch"),
        "cv_effort": mse.variation("effort"),
        "cpue": mse.mean("cpue"),
    }


def _borrowed_start() -> str:
    return tr(
        "This set-up returns the report's Tables 7 and 8. We infer from them that the "
        "medium-resilience stock started from the high-resilience biomass, though the annex starts "
        "it from its own. Managing it with the wrong reference points is the authors' deliberate "
        "test. Compare the rules in both set-ups."
    )
