"""Canales & Curiel (2025): effort rules for Ecuador's pomada shrimp, on reconstructed stocks."""

from fishlab.studies.camaron.conditioning import Conditioning
from fishlab.studies.camaron.days import fishing_days
from fishlab.studies.camaron.evaluation import evaluate, standard_rules
from fishlab.studies.camaron.printed import compare_indicators
from fishlab.studies.camaron.shortcut import compare_shortcut

__all__ = [
    "Conditioning",
    "compare_indicators",
    "compare_shortcut",
    "evaluate",
    "fishing_days",
    "standard_rules",
]
