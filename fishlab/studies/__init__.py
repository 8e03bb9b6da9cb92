"""One module for each report: its settings, its quirks and its printed numbers."""

from fishlab.language import tr

SETUPS = ("corrected", "report")


def setup_name(setup: str) -> str:
    return {"corrected": tr("corrected"), "report": tr("report"), "feedback": tr("feedback")}[setup]
