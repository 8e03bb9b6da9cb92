"""Management strategy evaluation (evaluación de estrategias de manejo, EEM)."""

from fishlab.mse.estimators.catch_and_index import CpueEstimator, OcomEstimator
from fishlab.mse.estimators.emulator import Emulator, PerfectKnowledge, fit_emulator
from fishlab.mse.estimators.filtering import FilterEstimator
from fishlab.mse.estimators.integrated import IntegratedEstimator
from fishlab.mse.estimators.lengths import LbiEstimator, LbpaEstimator, LbsprEstimator
from fishlab.mse.estimators.production import ProductionEstimator
from fishlab.mse.loop.advice import Advice, Estimate
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.decisions import one_replicate
from fishlab.mse.loop.errors import Implementation, Observation
from fishlab.mse.loop.procedure import Procedure
from fishlab.mse.loop.result import Simulation
from fishlab.mse.loop.runner import simulate
from fishlab.mse.models.age import AgeModel, Recruitment
from fishlab.mse.models.biomass import BiomassModel
from fishlab.mse.models.life_history import life_history_model
from fishlab.mse.models.sets import ModelSet
from fishlab.mse.rules.empirical import IndexRatioRule, MeanLengthRule, RfbRule, SprRule
from fishlab.mse.rules.levels import ConstantRule, HarvestRateRule
from fishlab.mse.rules.regulated import Regulated
from fishlab.mse.rules.status_based import ControlRule, PiecewiseRule
from fishlab.mse.scoring.comparing import enough_replicates, monte_carlo_error, pareto
from fishlab.mse.scoring.measures import (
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
from fishlab.mse.scoring.tuning import sweep, tune
from fishlab.tables.population import Population

__all__ = [
    "Advice",
    "AgeModel",
    "BiomassModel",
    "ConstantRule",
    "ControlRule",
    "CpueEstimator",
    "Data",
    "Emulator",
    "Estimate",
    "FilterEstimator",
    "HarvestRateRule",
    "Implementation",
    "IndexRatioRule",
    "IntegratedEstimator",
    "LbiEstimator",
    "LbpaEstimator",
    "LbsprEstimator",
    "MeanLengthRule",
    "Measure",
    "ModelSet",
    "Observation",
    "OcomEstimator",
    "PerfectKnowledge",
    "PiecewiseRule",
    "Population",
    "Procedure",
    "ProductionEstimator",
    "Recruitment",
    "Regulated",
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
