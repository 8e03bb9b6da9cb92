"""Estimators: from the observations to a status and a reference level of fishing."""
