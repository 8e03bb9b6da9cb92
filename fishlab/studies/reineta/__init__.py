"""Cubillos et al. (2020): quotas for reineta from a catch-only assessment."""

from fishlab.studies.reineta.candidates import compare_methods, synthetic_fit
from fishlab.studies.reineta.evaluation import compare_setups, evaluate
from fishlab.studies.reineta.printed import (
    assessment,
    compare_assessment,
    compare_errors,
    compare_histories,
    historical_errors,
    mean_lengths,
    project_rules,
    unit_step_cohort,
)
from fishlab.studies.reineta.procedures import RULES
from fishlab.studies.reineta.stock import monitoring, operating_model

__all__ = [
    "RULES",
    "assessment",
    "compare_assessment",
    "compare_errors",
    "compare_histories",
    "compare_methods",
    "compare_setups",
    "evaluate",
    "historical_errors",
    "mean_lengths",
    "monitoring",
    "operating_model",
    "project_rules",
    "synthetic_fit",
    "unit_step_cohort",
]
