"""A state-space surplus production model with plain priors."""
