"""From a fit to a tested plan, next year's number, and the years after."""

# Each registers the reference set of its family of results.
from fishlab.advice.families import age_sets, conditioning

__all__ = ["age_sets", "conditioning"]
