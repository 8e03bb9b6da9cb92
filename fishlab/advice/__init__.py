"""From a fit to a tested plan, next year's number, and the years after."""
