"""Canales & Curiel (2025a): effort rules for Ecuador's pomada shrimp, on reconstructed stocks."""

from fishlab.studies.camaron.conditioning import Conditioning
from fishlab.studies.camaron.days import fishing_days
from fishlab.studies.camaron.evaluation import evaluate, standard_rules
from fishlab.studies.camaron.indicators import count_best
from fishlab.studies.camaron.mestock import synthetic_history
from fishlab.studies.camaron.printed import (
    audit,
    compare_indicators,
    printed_indicators,
    printed_scores,
)
from fishlab.studies.camaron.shortcut import compare_shortcut

__all__ = [
    "Conditioning",
    "audit",
    "compare_indicators",
    "compare_shortcut",
    "count_best",
    "evaluate",
    "fishing_days",
    "printed_indicators",
    "printed_scores",
    "standard_rules",
    "synthetic_history",
]
