"""Management strategy evaluation (evaluación de estrategias de manejo, EEM)."""

from fishlab.biology.population import Population
from fishlab.mse.advising import one_replicate
from fishlab.mse.age import AgeModel, Recruitment
from fishlab.mse.biomass import BiomassModel
from fishlab.mse.comparing import enough_replicates, monte_carlo_error, pareto
from fishlab.mse.empirical_rules import IndexRatioRule, MeanLengthRule, RfbRule, SprRule
from fishlab.mse.emulator import Emulator, PerfectKnowledge, fit_emulator
from fishlab.mse.errors import Implementation, Observation
from fishlab.mse.estimators import CpueEstimator, OcomEstimator
from fishlab.mse.information import Advice, Data, Estimate
from fishlab.mse.length_estimators import LbiEstimator, LbpaEstimator, LbsprEstimator
from fishlab.mse.life_history import life_history_model
from fishlab.mse.measures import (
    Measure,
    annual_variation,
    kobe_green,
    mean,
    performance,
    probability,
    scores,
    standard_measures,
    variation,
)
from fishlab.mse.rules import ControlRule, PiecewiseRule
from fishlab.mse.running import simulate
from fishlab.mse.simulation import Simulation
from fishlab.mse.tuning import sweep, tune

__all__ = [
    "Advice",
    "AgeModel",
    "BiomassModel",
    "ControlRule",
    "CpueEstimator",
    "Data",
    "Emulator",
    "Estimate",
    "Implementation",
    "IndexRatioRule",
    "LbiEstimator",
    "LbpaEstimator",
    "LbsprEstimator",
    "MeanLengthRule",
    "Measure",
    "Observation",
    "OcomEstimator",
    "PerfectKnowledge",
    "PiecewiseRule",
    "Population",
    "Recruitment",
    "RfbRule",
    "Simulation",
    "SprRule",
    "annual_variation",
    "enough_replicates",
    "fit_emulator",
    "kobe_green",
    "life_history_model",
    "mean",
    "monte_carlo_error",
    "one_replicate",
    "pareto",
    "performance",
    "probability",
    "scores",
    "simulate",
    "standard_measures",
    "sweep",
    "tune",
    "variation",
]
