"""LBB: relative biomass from lengths alone."""
