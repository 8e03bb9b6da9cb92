"""One module for each report: its settings, its quirks and its printed numbers."""

from importlib import import_module
from types import ModuleType

import numpy as np

from fishlab.language import tr
from fishlab.numerics import Array

SETUPS = ("corrected", "report")
STUDIES = ("camaron", "pulpo", "reineta", "sole", "yucatan")


def __getattr__(name: str) -> ModuleType:
    # So that fl.studies.pulpo works, and loads no other study.
    if name in STUDIES:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *STUDIES})


def setup_name(setup: str) -> str:
    return {"corrected": tr("corrected"), "report": tr("report"), "feedback": tr("feedback")}[setup]


def failed_fits(method: str, statuses: Array) -> list[str]:
    """The warning for estimates in the loop that are NaN."""
    if not (share := np.isnan(statuses).mean()):
        return []
    return [
        tr(
            "{method} found no solution in {share:.1%} of its fits; the last advice then stood.",
            method=method,
            share=share,
        )
    ]
