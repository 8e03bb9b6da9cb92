"""Estimators: data in, result out."""
