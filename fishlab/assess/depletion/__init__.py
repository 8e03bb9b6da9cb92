"""Generalized depletion models (Roa-Ureta 2012), as in the R package CatDyn."""
