"""LBPA: length-based pseudo-cohort analysis."""
