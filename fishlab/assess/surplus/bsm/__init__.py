"""BSM: the Bayesian state-space Schaefer model."""
