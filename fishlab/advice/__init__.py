"""From a fit to a tested plan, next year's number, and the years after."""

# Each registers the reference set of its family of results.
from fishlab.advice import conditioning

__all__ = ["conditioning"]
