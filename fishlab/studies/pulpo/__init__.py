"""Canales & Curiel (2025): BSM and four effort rules for the octopus of northern Chile."""

from fishlab.studies.pulpo.evaluation import Errors, evaluate, standard_rules
from fishlab.studies.pulpo.ports import fishery
from fishlab.studies.pulpo.printed import compare_assessment, compare_indicators, implied_catch

__all__ = [
    "Errors",
    "compare_assessment",
    "compare_indicators",
    "evaluate",
    "fishery",
    "implied_catch",
    "standard_rules",
]
