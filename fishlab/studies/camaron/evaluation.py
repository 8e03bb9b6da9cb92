"""The study's MSE: three productivities and four rules, quarter by quarter for five years."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.assess.length.lbpa.priors import PRIOR_SDS
from fishlab.kernels.curves import length_key
from fishlab.kernels.lbpa import PARAMETERS
from fishlab.language import input_error, tr
from fishlab.language.keyed import keyed
from fishlab.mse.loop.protocols import Estimator, Rule
from fishlab.mse.loop.runner import CHUNK, Progress
from fishlab.results import Result
from fishlab.studies import SETUPS, failed_fits, setup_name
from fishlab.studies.camaron import conditioning as facts
from fishlab.studies.camaron import indicators, mestock, report
from fishlab.studies.camaron.conditioning import Conditioning

# Recruitment multiplier and steepness (Table 1).
SCENARIOS = {"base": (1.0, 1.0), "low": (0.65, 0.7), "high": (1.52, 1.0)}
FIRST_YEAR, MANAGED_YEARS = 2025, 4
SAMPLE_SIZE, PRINTED_LINE = 600, (0.2048, 0.955)
# Small enough to share a run with MESTOCK among workers.
FULL_CHUNK = 50


def standard_rules() -> dict[str, mse.ControlRule]:
    """The report's rules: F/Fmsy = min(1, x), x, 1 and √x, where x is the estimated status.

    Examples
    --------
    >>> standard_rules()["4 square root"].exponent
    0.5
    """
    return keyed(
        {
            tr("1 ramp"): mse.ControlRule(),
            tr("2 linear"): mse.ControlRule(capped=False),
            tr("3 constant"): mse.ControlRule(exponent=0),
            tr("4 square root"): mse.ControlRule(exponent=0.5, capped=False),
        }
    )


@cache
def reconstruction(fishery: str) -> Conditioning:
    return Conditioning(fishery)


def usual_errors(fishery: str, setup: str) -> dict[str, float]:
    """The annex's SDs in the report's set-up, and the text's in the corrected one."""
    annex = setup == "report"
    implementation = (0.4 if annex else 0.3) if fishery == "industrial" else 0.2
    return {
        "recruitment_sd": facts.RECRUITMENT_SD,
        "implementation_sd": implementation,
        "estimation_sd": 0.2018 if annex else 0.21,
    }


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Evaluation(Result):
    """The result of `evaluate`. ``simulations`` has one run for each productivity scenario.

    Examples
    --------
    >>> evaluate("industrial", replicates=5).summary().shape
    (12, 11)
    """

    conditioning: Conditioning
    setup: str
    simulations: dict[str, mse.Simulation]

    def title(self) -> str:
        name = tr("Industrial fishery") if self.conditioning.industrial else tr("Artisanal fishery")
        return tr(
            "{name} (reconstructed stock), {setup} set-up", name=name, setup=setup_name(self.setup)
        )

    @property
    def measures(self) -> dict[str, mse.Measure]:
        return indicators.measures(self.conditioning)

    @property
    def captions(self) -> dict[str, str]:
        """The heading of each column of the summary."""
        return {name: measure.caption for name, measure in self.measures.items()}

    @property
    def window(self) -> tuple[int, int]:
        """Table 7 pools all five years (an inference), and Table 9 the last two."""
        last = FIRST_YEAR + MANAGED_YEARS
        return (FIRST_YEAR if self.conditioning.industrial else last - 1), last

    def summary(self) -> pd.DataFrame:
        """The indicators of Table 6 (industrial) or Table 9 (artisanal), by scenario and rule."""
        measures = self.measures
        tables = {
            name: mse.performance(run, measures, self.window)
            for name, run in self.simulations.items()
        }
        table = pd.concat(tables, names=["scenario"])
        if "stability" in table:
            table["stability"] = np.maximum(table["stability"], 0.01)
        return table

    def scores(self) -> pd.DataFrame:
        """Each indicator from 0 to 1, and the ``conservation`` and ``fishery`` means."""
        return indicators.scores(self.summary())

    def beliefs(self) -> pd.DataFrame:
        """The mean ``true`` and ``estimated`` status at the first rule's last decision."""
        rows = {
            name: (run["b_bmsy"][0, :, -8:-4].mean(), np.nanmean(run["estimated_status"][0, :, -1]))
            for name, run in self.simulations.items()
        }
        return pd.DataFrame.from_dict(rows, "index", columns=["true", "estimated"])


def evaluate(
    fishery: str | Conditioning = "industrial",
    setup: str = "corrected",
    *,
    rules: Mapping[str, Rule] | None = None,
    scenarios: Mapping[str, tuple[float, float]] = SCENARIOS,
    estimator: str | Estimator | None = None,
    recruitment_sd: float | None = None,
    implementation_sd: float | None = None,
    estimation_sd: float | None = None,
    compounding: bool | None = None,
    sample_size: int = SAMPLE_SIZE,
    replicates: int | None = None,
    seed: require.Seed = 1,
    progress: Progress | None = None,
    executor: Executor | None = None,
    chunk: int | None = None,
) -> Evaluation:
    """Project a shrimp stock through 2025–2029. The rules act each January from 2026.

    Parameters
    ----------
    fishery : {"industrial", "artisanal"} or Conditioning
    setup : {"corrected", "report"}
        "corrected" follows the text. For the industrial fishery "report" follows Annex 4, in which
        seasonal factors and errors compound within each year. For the artisanal one it is an
        inference that comes near Table 9: Annex 7 as printed has no error in F, and a recruitment
        SD of 0.6.
    rules : dict, optional
    scenarios : dict
        Name to (recruitment multiplier, steepness).
    estimator : {"emulator", "lbpa", "mestock"} or estimator, optional
        By default the printed emulator for the industrial fishery, and LBPA for the artisanal.
        "mestock" is the full MSE, which refits the integrated model at every decision.
    recruitment_sd, implementation_sd, estimation_sd : float, optional
        The last is the emulator's.
    compounding : bool, optional
        Whether each quarter's F starts from the last quarter's. By default, only in "report".
    sample_size : int
        Shrimp measured each quarter, for LBPA.
    replicates : int, optional
        By default 200 (industrial) or 50 (artisanal).
    seed, progress, executor, chunk
        As for `fishlab.mse.simulate`.

    Examples
    --------
    >>> risk = evaluate("industrial", "report").summary().loc["low", "p_collapse"]
    >>> risk.idxmin(), risk.idxmax()
    ('1 ramp', '3 constant')
    """
    stock = (
        fishery
        if isinstance(fishery, Conditioning)
        else reconstruction(require.choice("fishery", fishery, facts.AGES))
    )
    setup, seed = require.choice("setup", setup, SETUPS), require.resolve_seed(seed)
    if not scenarios:
        raise input_error("Give at least one productivity scenario.")
    given = {
        "recruitment_sd": recruitment_sd,
        "implementation_sd": implementation_sd,
        "estimation_sd": estimation_sd,
    }
    errors = usual_errors(stock.fishery, setup) | {k: v for k, v in given.items() if v is not None}
    if estimator is None:
        estimator = "emulator" if stock.industrial else "lbpa"
    assess = (
        _estimator(estimator, stock, setup, errors["estimation_sd"])
        if isinstance(estimator, str)
        else estimator
    )
    key = length_key(stock.length, facts.LENGTH_CV * stock.length, facts.EDGES)
    compounding = setup == "report" if compounding is None else compounding
    fleet = report.Compounding if require.flag("compounding", compounding) else mse.Implementation
    replicates = (200 if stock.industrial else 50) if replicates is None else replicates
    observation = None if isinstance(assess, mse.Emulator) else mse.Observation(0, key, sample_size)
    if full := isinstance(assess, mse.IntegratedEstimator):
        observation = mestock.monitoring(stock)
    simulations = {
        name: mse.simulate(
            operating_model(
                stock, setup, *require.pair(name, scenario, at_least=0), errors["recruitment_sd"]
            ),
            standard_rules() if rules is None else rules,
            estimator=assess,
            observation=observation,
            implementation=fleet(errors["implementation_sd"], stock.seasons[0]),
            years=MANAGED_YEARS,
            replicates=replicates,
            seed=seed,
            progress=progress and partial(_part_done, progress, place, len(scenarios)),
            executor=executor,
            chunk=chunk or (FULL_CHUNK if full else CHUNK),
        )
        for place, (name, scenario) in enumerate(scenarios.items())
    }
    return Evaluation(
        conditioning=stock,
        setup=setup,
        simulations=simulations,
        settings=errors | {"replicates": replicates, "scenarios": dict(scenarios)},
        seed=seed,
        warnings=tuple(_warnings(assess, simulations)),
    )


def _part_done(progress: Progress, place: int, parts: int, share: float) -> None:
    progress((place + share) / parts)


def _warnings(estimator: Any, simulations: dict[str, mse.Simulation]) -> list[str]:
    warnings: list[str] = []
    if isinstance(estimator, mse.LbpaEstimator):
        warnings.append(
            tr("LBPA reads mortality from lengths, so it cannot see a change in productivity.")
        )
    if isinstance(estimator, mestock.Mestock):
        warnings.append(
            tr(
                "MESTOCK's 79 past quarters, its priors and the survey's selectivity are "
                "reconstructed, and it knows the true growth and M. A real assessment would "
                "err more."
            )
        )
        statuses = [run["estimated_status"][..., run.history :] for run in simulations.values()]
        warnings += failed_fits("MESTOCK", np.array(statuses))
    return warnings


def operating_model(
    stock: Conditioning, setup: str, productivity: float, steepness: float, sd: float
) -> mse.AgeModel:
    (fmsy, bmsy, _), (F, numbers) = stock.reference, stock.start
    kind = report.Annex4Model if setup == "report" and stock.industrial else mse.AgeModel
    return kind(
        replace(stock.population, steepness=steepness),
        mse.Recruitment(sd, seasonal=stock.seasons[1], productivity=productivity),
        start_f=F,
        start_numbers=numbers,
        bmsy=bmsy,
        fmsy=fmsy,
        q=indicators.CPUE_SCALE,
        last_year=FIRST_YEAR,
        steps_per_year=4,
    )


def _estimator(name: str, stock: Conditioning, setup: str, sd: float) -> Any:
    fmsy, bmsy, _ = stock.reference
    if (name := require.choice("estimator", name, ("emulator", "lbpa", "mestock"))) == "mestock":
        return mestock.mestock(stock, setup)
    if name == "emulator":
        # The printed line is in tonnes of the industrial stock; this keeps its bias at any scale.
        intercept, slope = PRINTED_LINE
        intercept += (slope - 1) * np.log(facts.INDUSTRIAL_BMSY / bmsy)
        return mse.Emulator(fmsy, intercept, slope, sd, bmsy, window=4)
    centres = (
        facts.CAPTURE_LENGTH,
        facts.ARTISANAL_WIDTH,
        stock.start[0],
        facts.RECRUIT_LENGTH,
        0,
        facts.LENGTH_CV,
    )
    priors = dict(zip(PARAMETERS, zip(centres, PRIOR_SDS, strict=True), strict=True))
    kind = report.GridLbpa if setup == "report" else mse.LbpaEstimator
    return kind(facts.EDGES, vars(facts.LIFE), priors, fmsy)
