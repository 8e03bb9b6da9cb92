"""The equations of every model, a file for each topic. Arrays go in and come out.

Nothing here checks its input: the methods do that. Each topic's docstring gives its source, its
axes and an example.

Examples
--------
>>> import fishlab as fl
>>> float(fl.kernels.production.Surplus(shape=2).peak)
0.5
"""

from fishlab.kernels import (
    bsm,
    catch_only,
    cohort,
    curves,
    depletion,
    elefan,
    errors,
    harvest_rules,
    index,
    integrated,
    lbb,
    lbi,
    lbpa,
    lbspr,
    mortality,
    population,
    production,
)

__all__ = [
    "bsm",
    "catch_only",
    "cohort",
    "curves",
    "depletion",
    "elefan",
    "errors",
    "harvest_rules",
    "index",
    "integrated",
    "lbb",
    "lbi",
    "lbpa",
    "lbspr",
    "mortality",
    "population",
    "production",
]
