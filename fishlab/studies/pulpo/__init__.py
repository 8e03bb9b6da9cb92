"""Canales & Curiel (2025b): BSM and four effort rules for the octopus of northern Chile."""

from fishlab.studies.pulpo.evaluation import Errors, compare_setups, evaluate, standard_rules
from fishlab.studies.pulpo.ports import fishery, synthetic_trips
from fishlab.studies.pulpo.printed import (
    compare_assessment,
    compare_indicators,
    compare_years,
    implied_catch,
    largest_differences,
)

largest_gaps = largest_differences  # its released name

__all__ = [
    "Errors",
    "compare_assessment",
    "compare_indicators",
    "compare_setups",
    "compare_years",
    "evaluate",
    "fishery",
    "implied_catch",
    "largest_differences",
    "largest_gaps",
    "standard_rules",
    "synthetic_trips",
]
