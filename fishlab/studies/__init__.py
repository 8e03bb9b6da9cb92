"""One module for each report: its settings, its quirks and its printed numbers."""

import numpy as np

from fishlab.language import tr
from fishlab.numerics import Array

SETUPS = ("corrected", "report")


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
