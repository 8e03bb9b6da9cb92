"""Management strategy evaluation (evaluación de estrategias de manejo, EEM)."""

from fishlab.biology.population import Population
from fishlab.mse.age import AgeModel, Recruitment
from fishlab.mse.biomass import BiomassModel
from fishlab.mse.emulator import Emulator, fit_emulator
from fishlab.mse.errors import Implementation, Observation
from fishlab.mse.estimators import CpueEstimator, OcomEstimator
from fishlab.mse.information import Advice, Data
from fishlab.mse.length_estimators import LbpaEstimator
from fishlab.mse.loop import simulate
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
from fishlab.mse.simulation import Simulation

__all__ = [
    "Advice",
    "AgeModel",
    "BiomassModel",
    "ControlRule",
    "CpueEstimator",
    "Data",
    "Emulator",
    "Implementation",
    "LbpaEstimator",
    "Measure",
    "Observation",
    "OcomEstimator",
    "PiecewiseRule",
    "Population",
    "Recruitment",
    "Simulation",
    "annual_variation",
    "fit_emulator",
    "kobe_green",
    "mean",
    "performance",
    "probability",
    "scores",
    "simulate",
    "standard_measures",
    "variation",
]
