"""The study's MSE: two operating models, four rules and ten indicators."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.biology.production import depensation
from fishlab.language import tr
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


def standard_rules() -> dict[str, mse.ControlRule]:
    """The report's four effort rules (equations 20–23), named in the current language.

    Examples
    --------
    >>> standard_rules()["4 closure"].limit
    0.5
    """
    return {
        tr("1 constant"): mse.ControlRule(exponent=0),
        tr("2 linear"): mse.ControlRule(capped=False),
        tr("3 ramp"): mse.ControlRule(),
        tr("4 closure"): mse.ControlRule(limit=0.5),
    }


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
    rules: Mapping[str, mse.ControlRule] | None = None,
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
        posterior and is judged against its own reference points. "report" follows the script
        behind Tables 7–8, and for a port uses the printed estimates.
    rules : dict of ControlRule, optional
        By default, `standard_rules`.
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

    models: Mapping[str, mse.BiomassModel]
    steps: Mapping[str, Rule] = rules
    if setup == "report":
        models = printed = {om: report.operating_model(fishery, om, process) for om in resiliences}
        model = printed[resiliences[0]]
        q = float(np.asarray(model.q))
        manager = mse.CpueEstimator(q * model.bmsy, model.fmsy / q)
        monitoring: mse.Observation = report.TwoReadings(observation)
        steps = {name: report.ReportRule(rule, manager.cpue_msy) for name, rule in rules.items()}
    else:
        models = {
            om: mse.BiomassModel.from_fit(fishery.fit(om), process, history=False)
            for om in resiliences
        }
        high = fishery.fit("high")
        q = float(np.exp(np.log(high.draws.get("q", 1.0)).mean()))
        manager = mse.CpueEstimator(q * high["bmsy"], high["fmsy"] / q)
        monitoring = mse.Observation(observation)

    simulations = {
        om: mse.simulate(
            model,
            steps,
            estimator=manager,
            observation=monitoring,
            implementation=mse.Implementation(implementation),
            years=YEARS,
            replicates=replicates,
            common_random_numbers=setup == "corrected",
            seed=seed,
        )
        for om, model in models.items()
    }
    low_cpue = LOW_CPUE if fishery.port else LOW_CPUE_SHARE * manager.cpue_msy
    return Evaluation(
        fishery=fishery,
        setup=setup,
        simulations=simulations,
        measures=_measures(setup, manager.cpue_msy, low_cpue),
        manager=manager,
        settings={"errors": errors, "replicates": replicates, "rules": dict(rules)},
        seed=seed,
        warnings=_warnings(setup),
    )


def _above_half_r(run: mse.Simulation, steps: slice) -> Array:
    """The report's indicator sets F against r/2, however small the stock."""
    return run["f_fmsy"][..., steps] * depensation(run["b_bmsy"][..., steps] / 2) > 1


def _measures(setup: str, cpue_msy: float, low_cpue: float) -> dict[str, mse.Measure]:
    overfishing = replace(mse.probability("f_fmsy", above=1), caption=tr("P(F > Fmsy)"))
    if setup == "corrected":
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


def _warnings(setup: str) -> tuple[str, ...]:
    if setup == "corrected":
        return ()
    return (
        tr(
            "This set-up repeats the report's script, which starts the medium-resilience stock "
            "from the high-resilience biomass. Use the corrected set-up to compare rules."
        ),
    )
