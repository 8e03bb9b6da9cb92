"""Data-limited fisheries assessment and management strategy evaluation."""

from importlib import import_module
from typing import Any

from fishlab import compatibility, kernels, mse, prepared
from fishlab.advice.bridge import bridge
from fishlab.advice.many import assess_all
from fishlab.advice.options import catch_options
from fishlab.advice.planning import plan
from fishlab.advice.reference import reference_set
from fishlab.advice.result import Plan, read_plan
from fishlab.assess.depletion.fit import depletion
from fishlab.assess.depletion.many import depletion_seasons, depletion_variants
from fishlab.assess.diagnostics.checklist import checklist
from fishlab.assess.diagnostics.projection import project
from fishlab.assess.diagnostics.propagation import propagate
from fishlab.assess.diagnostics.refits import hindcast, retrospective
from fishlab.assess.diagnostics.residuals import posterior_predictive, prior_overlap, runs_test
from fishlab.assess.diagnostics.sensitivity import sensitivity
from fishlab.assess.integrated.fit import integrated
from fishlab.assess.length.cohort import length_cohort
from fishlab.assess.length.lbb import lbb
from fishlab.assess.length.lbi.fit import lbi
from fishlab.assess.length.lbpa.fit import lbpa
from fishlab.assess.length.lbspr.fit import lbspr
from fishlab.assess.length.lbspr.simulation import lbspr_simulation
from fishlab.assess.length.raising import raise_lengths
from fishlab.assess.surplus.bsm.fit import bsm
from fishlab.assess.surplus.cmsy.fit import cmsy
from fishlab.assess.surplus.dcac import dcac
from fishlab.assess.surplus.known import Known
from fishlab.assess.surplus.ocom.fit import ocom
from fishlab.assess.surplus.pella_tomlinson.fit import pella_tomlinson
from fishlab.assess.surplus.pella_tomlinson.variants import pella_tomlinson_variants
from fishlab.assess.surplus.production.fit import production
from fishlab.assess.track_record.result import track_record
from fishlab.errors import InputError
from fishlab.inputs.elefan.fit import elefan
from fishlab.inputs.growth import growth
from fishlab.inputs.length_weight import length_weight
from fishlab.inputs.maturity import maturity
from fishlab.inputs.mortality import natural_mortality
from fishlab.inputs.standardise.fit import standardise
from fishlab.io.bundled import example
from fishlab.io.readers.lbpa import read_lbpa
from fishlab.io.readers.lengths import read_lengths
from fishlab.io.readers.records import read_fish, read_trips
from fishlab.io.readers.season import read_season
from fishlab.io.readers.series import read_series
from fishlab.io.readers.slips import read_slips
from fishlab.language import set_language
from fishlab.tables.lengths import rebin
from fishlab.tables.life import steepness
from fishlab.tables.season import hoenig
from fishlab.tables.weights import mean_weights
from fishlab.version import __version__

__all__ = [
    "InputError",
    "Known",
    "Plan",
    "__version__",
    "assess_all",
    "bridge",
    "bsm",
    "catch_options",
    "checklist",
    "cmsy",
    "dcac",
    "depletion",
    "depletion_seasons",
    "depletion_variants",
    "elefan",
    "example",
    "growth",
    "hindcast",
    "hoenig",
    "integrated",
    "kernels",
    "lbb",
    "lbi",
    "lbpa",
    "lbspr",
    "lbspr_simulation",
    "length_cohort",
    "length_weight",
    "maturity",
    "mean_weights",
    "mse",
    "natural_mortality",
    "ocom",
    "pella_tomlinson",
    "pella_tomlinson_variants",
    "plan",
    "posterior_predictive",
    "prior_overlap",
    "production",
    "project",
    "propagate",
    "raise_lengths",
    "read_fish",
    "read_lbpa",
    "read_lengths",
    "read_plan",
    "read_season",
    "read_series",
    "read_slips",
    "read_trips",
    "rebin",
    "reference_set",
    "report",
    "retrospective",
    "runs_test",
    "sensitivity",
    "set_language",
    "standardise",
    "steepness",
    "track_record",
]

compatibility.install()
# An app whose layout another kernel has made draws without it.
prepared.postpone("altair")


def __getattr__(name: str) -> Any:
    # Charts bring in Altair, which would double the time to import fishlab.
    if name in ("charts", "studies", "checks", "notebook"):
        return import_module(f"fishlab.{name}")
    if name == "report":
        return import_module("fishlab.analysis.report_file").report
    raise AttributeError(f"module 'fishlab' has no attribute {name!r}")
