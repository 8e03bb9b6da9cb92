"""Canales & Curiel (2025): BSM and four effort rules for the octopus of northern Chile."""

from fishlab.studies.pulpo.evaluation import Errors, compare_setups, evaluate, standard_rules
from fishlab.studies.pulpo.ports import fishery, synthetic_trips
from fishlab.studies.pulpo.printed import (
    compare_assessment,
    compare_indicators,
    implied_catch,
    largest_gaps,
)

__all__ = [
    "Errors",
    "compare_assessment",
    "compare_indicators",
    "compare_setups",
    "evaluate",
    "fishery",
    "implied_catch",
    "largest_gaps",
    "standard_rules",
    "synthetic_trips",
]
