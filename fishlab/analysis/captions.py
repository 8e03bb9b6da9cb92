"""What each chart shows, by the name of the function that draws it."""

from fishlab.language import again, tr

CAPTIONS = {
    "series": tr("The yearly data, as they were read."),
    "season": tr("Catch, effort and mean weight through the season."),
    "length_compositions": tr("The lengths in each sample. A line, if there is one, is the fit."),
    "track_record": tr(
        "The fit's own interval of B/Bmsy, beside the one given by the method's record "
        "on real stocks."
    ),
    "trajectory": tr("Biomass, B/Bmsy and F/Fmsy by year, with 95% intervals."),
    "relative_biomass": tr("Biomass over that of the reference year, with its 95% band."),
    "kobe": tr(
        "Kobe plot: the stock's path. To the left it is overfished, and at the top "
        "there is overfishing."
    ),
    "phase_diagram": tr("The stock's path through the zones of Chile's fisheries law."),
    "catch_and_msy": tr("The catches against MSY and its 95% interval."),
    "kobe_matrix": tr(
        "The chance that the stock is above Bmsy with no overfishing, for each constant "
        "catch and year."
    ),
    "production_fit": tr("Biomass and catch by year, and the curve of surplus production."),
    "lbspr_estimates": tr("SL50, F/M and SPR by sample, with 95% intervals."),
    "integrated_status": tr("B/B0, F and SPR by year, with 95% intervals and their targets."),
    "recruitment": tr("Each year's recruits over those of an unfished stock, with 95% intervals."),
    "integrated_fit": tr("The data as observed, and as the model fits them."),
    "length_residuals": tr(
        "Residuals by length and time. Bands of one colour show what the model misses."
    ),
    "depletion_fit": tr("The observed and fitted catches, and three views of the residuals."),
    "abundance_profile": tr(
        "The profile likelihood of N0. A flat curve means that the data do not fix the abundance."
    ),
    "index_fit": tr("The observed and fitted abundance, and the log residuals."),
    "prior_posterior": tr("How far the data moved each parameter from its prior."),
    "retrospective": tr("The status as estimated when the last years are left out, one by one."),
    "hindcast": tr("Each prediction beside what was then observed."),
    "sensitivity": tr("The status under other assumptions, against its reference."),
    "growth": tr("Length at age, and the growth curve with its 95% band."),
    "elefan": tr("The restructured samples, under the cohorts of the best growth curve."),
    "elefan_ridge": tr("How well each pair of Linf and K follows the samples."),
    "maturity": tr("The share of mature fish by length, and its curve."),
    "length_weight": tr("Weight by length, and its curve."),
    "natural_mortality": tr("The estimators of M side by side, with their median."),
    "standardised": tr(
        "The nominal catch rate, and the standardised index with its 95% intervals."
    ),
    "influence": tr("How far each factor raised or lowered the nominal catch rate of each year."),
    "logbook_residuals": tr(
        "The residuals of the trips with a catch, by year and against normal quantiles."
    ),
    "rule": tr(
        "The rules, and the stock and fishery under each. Lines are medians; bands hold "
        "50% and 90% of the futures under your rule."
    ),
}


def caption(name: str) -> str:
    return again(CAPTIONS.get(name)) or tr("The method's result.")
