"""One module for each report: its settings, its quirks and its printed numbers."""

SETUPS = ("corrected", "report")
