"""OCOM: the optimised catch-only method."""
