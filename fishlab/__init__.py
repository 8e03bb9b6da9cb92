"""Data-limited fisheries assessment and management strategy evaluation."""

from importlib import import_module
from types import ModuleType

from fishlab import mse
from fishlab.assess.bsm import bsm
from fishlab.assess.cmsy import cmsy
from fishlab.assess.lbi import lbi
from fishlab.assess.lbspr import lbspr
from fishlab.assess.lbspr_simulation import lbspr_simulation
from fishlab.assess.lengths import rebin
from fishlab.errors import InputError
from fishlab.io.bundled import example
from fishlab.io.lengths import read_lengths
from fishlab.io.series import read_series
from fishlab.language import set_language
from fishlab.version import __version__

__all__ = [
    "InputError",
    "__version__",
    "bsm",
    "cmsy",
    "example",
    "lbi",
    "lbspr",
    "lbspr_simulation",
    "mse",
    "read_lengths",
    "read_series",
    "rebin",
    "set_language",
]


def __getattr__(name: str) -> ModuleType:
    # Charts bring in Altair, which would double the time to import fishlab.
    if name in ("charts", "studies"):
        return import_module(f"fishlab.{name}")
    raise AttributeError(f"module 'fishlab' has no attribute {name!r}")
