"""Results in, Altair charts out. Importing this makes Altair draw without a network."""

from fishlab.charts.advice import plan, plan_futures
from fishlab.charts.basic import intervals, lines
from fishlab.charts.changes import bridge
from fishlab.charts.depletion import (
    abundance_profile,
    correlations,
    depletion_fit,
    exploitation,
    season,
    season_series,
)
from fishlab.charts.diagnostics import (
    hindcast,
    kobe_matrix,
    retrospective,
    sensitivity,
    track_record,
)
from fishlab.charts.integrated import (
    integrated_fit,
    integrated_status,
    length_residuals,
    recruitment,
)
from fishlab.charts.lengths import indicator_bands, lbspr_estimates, length_compositions
from fishlab.charts.life import (
    elefan,
    elefan_ridge,
    growth,
    length_weight,
    maturity,
    natural_mortality,
)
from fishlab.charts.logbook import influence, logbook_residuals, standardised
from fishlab.charts.many import kobe_by_stock
from fishlab.charts.rendering import use_offline_renderer
from fishlab.charts.scores import quilt, radar, ranking, trade_off
from fishlab.charts.simulation import (
    box_plots,
    cumulative_risk,
    emulator_validation,
    fans,
    probabilities,
    rule_shapes,
    story,
)
from fishlab.charts.status import kobe, kobe_by_rule, phase_diagram
from fishlab.charts.surplus import (
    catch_and_msy,
    index_fit,
    prior_posterior,
    production_fit,
    relative_biomass,
    rk_cloud,
    series,
    trajectory,
)
from fishlab.prepared import when_loaded

__all__ = [
    "abundance_profile",
    "box_plots",
    "bridge",
    "catch_and_msy",
    "correlations",
    "cumulative_risk",
    "depletion_fit",
    "elefan",
    "elefan_ridge",
    "emulator_validation",
    "exploitation",
    "fans",
    "growth",
    "hindcast",
    "index_fit",
    "indicator_bands",
    "influence",
    "integrated_fit",
    "integrated_status",
    "intervals",
    "kobe",
    "kobe_by_rule",
    "kobe_by_stock",
    "kobe_matrix",
    "lbspr_estimates",
    "length_compositions",
    "length_residuals",
    "length_weight",
    "lines",
    "logbook_residuals",
    "maturity",
    "natural_mortality",
    "phase_diagram",
    "plan",
    "plan_futures",
    "prior_posterior",
    "probabilities",
    "production_fit",
    "quilt",
    "radar",
    "ranking",
    "recruitment",
    "relative_biomass",
    "retrospective",
    "rk_cloud",
    "rule_shapes",
    "season",
    "season_series",
    "sensitivity",
    "series",
    "standardised",
    "story",
    "track_record",
    "trade_off",
    "trajectory",
]

when_loaded("altair", use_offline_renderer)
