"""Cubillos et al. (2020): quotas for reineta from a catch-only assessment."""

from fishlab.studies.reineta.candidates import compare_methods, synthetic_fit
from fishlab.studies.reineta.evaluation import evaluate
from fishlab.studies.reineta.printed import (
    assessment,
    compare_assessment,
    compare_errors,
    historical_errors,
    unit_step_cohort,
)
from fishlab.studies.reineta.procedures import RULES
from fishlab.studies.reineta.stock import monitoring, operating_model

__all__ = [
    "RULES",
    "assessment",
    "compare_assessment",
    "compare_errors",
    "compare_methods",
    "evaluate",
    "historical_errors",
    "monitoring",
    "operating_model",
    "synthetic_fit",
    "unit_step_cohort",
]
