"""Roa-Ureta (2023): depletion and production models for the octopuses of Yucatán."""

from fishlab.studies.yucatan.printed import (
    biomass_intervals,
    compare_msy,
    compare_scenarios,
    compare_variants,
    printed_biomass,
    season_2000,
)
from fishlab.studies.yucatan.synthetic import synthetic_fishery

__all__ = [
    "biomass_intervals",
    "compare_msy",
    "compare_scenarios",
    "compare_variants",
    "printed_biomass",
    "season_2000",
    "synthetic_fishery",
]
