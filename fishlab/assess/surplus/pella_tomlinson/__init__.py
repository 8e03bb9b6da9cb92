"""Pella–Tomlinson: a production model fitted to yearly biomass estimates."""
