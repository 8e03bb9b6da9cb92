"""Del Río Ares (2023): how well LBI and LBSPR read a simulated stock of Iberian sole."""

from fishlab.studies.sole.equilibrium import (
    assumption_panels,
    assumption_tests,
    equilibrium_table,
    estimation_errors,
)
from fishlab.studies.sole.management import Scenario, robustness_scenarios
from fishlab.studies.sole.printed import compare_results, printed_lights
from fishlab.studies.sole.stock import Conditions, population
from fishlab.studies.sole.study import length_history, run

__all__ = [
    "Conditions",
    "Scenario",
    "assumption_panels",
    "assumption_tests",
    "compare_results",
    "equilibrium_table",
    "estimation_errors",
    "length_history",
    "population",
    "printed_lights",
    "robustness_scenarios",
    "run",
]
