"""What each estimate means, in plain words."""

import re

from fishlab.analysis.figures import units
from fishlab.analysis.methods import Analysis
from fishlab.analysis.wording import namer
from fishlab.language import again, tr

COMMON = {
    "b_bmsy": tr("The stock's size over the size that yields most. Below 1 it is overfished."),
    "f_fmsy": tr("Fishing pressure over the pressure that yields most. Above 1 is overfishing."),
    "msy": tr("Maximum sustainable yield: the largest catch that can be taken year after year."),
    "bmsy": tr("The size at which the stock yields most."),
    "fmsy": tr("The rate of fishing that yields most in the long run."),
    "f": tr("Fishing mortality: the rate at which fishing removes the stock."),
    "b": tr("The weight of the stock in the last year."),
    "q": tr("The factor that turns biomass into the index."),
    **dict.fromkeys(("depletion", "b_b0"), tr("The share of the unfished stock that is left.")),
}
BY_KIND = {
    "series": {
        "r": tr("How fast the stock grows when it is small."),
        "k": tr("The stock's size without fishing."),
        **dict.fromkeys(
            ("p", "shape"), tr("It sets the share of k at which the stock yields most.")
        ),
        "emsy": tr("The effort that yields most in the long run."),
        "cpue_msy": tr("The catch rate of a stock at the size that yields most."),
        "tau": tr("How much nature's good and bad years move the stock: 0.1 is about 10%."),
        **dict.fromkeys(
            ("sigma", "sigma_biomass"),
            tr("How far the observations stray from the stock: 0.1 is about 10%."),
        ),
        "b_relative": tr("Below 1, there is less now than in the year compared."),
        "trend": tr("The share by which the stock grew each year. Below 0 it shrank."),
        "surplus": tr(
            "What the stock adds in a year, and so could be caught without shrinking it."
        ),
        "latent": tr("The surplus with the catch added to it. It is not a sustainable catch."),
    },
    "lengths": {
        "spr": tr(
            "The eggs that a fish lays in its life, as a share of those without fishing. A "
            "usual target is 0.4; below 0.2 is dangerous."
        ),
        "fm": tr("Deaths by fishing over natural deaths. Above 1, fishing is heavy."),
        "fk": tr("Fishing mortality over the growth rate."),
        "mk": tr("Natural mortality over the growth rate."),
        "linf": tr("The mean length of very old fish."),
        **dict.fromkeys(
            ("sl50", "l50", "lc"), tr("The length at which the gear keeps half of the fish.")
        ),
        "sl95": tr("The length at which the gear keeps 95 in 100 fish."),
        **dict.fromkeys(
            ("slope", "alpha"), tr("How sharply the gear separates small fish from large.")
        ),
        "peak": tr("The length that the gear catches best."),
        **dict.fromkeys(
            ("left", "right"), tr("How far from its best length the gear still catches well.")
        ),
        **dict.fromkeys(
            ("lr", "first_length"), tr("The mean length of the youngest fish in the model.")
        ),
        **dict.fromkeys(("cv", "a0"), tr("How much fish of one age differ in length.")),
        "f_target": tr("The fishing mortality that would keep the stock at its target."),
        "f_ratio": tr("Above 1, fishing is heavier than the target allows."),
        "n": tr("How many fish were measured."),
        "b0": tr("The weight of the spawners without fishing."),
        "r0": tr("The young fish that would enter each year without fishing."),
        "recruitment_sd": tr("How much recruitment varies between years."),
        "survey_q": tr("The share of the stock that the survey sees."),
        "theta": tr("The larger it is, the more the model trusts each sample."),
        "sorting": tr("How far the gear takes the larger fish of each age."),
        "smear": tr("How far growth within a step spreads the lengths caught."),
        **dict.fromkeys(
            ("lc_lmat", "l25_lmat"),
            tr(
                "The small fish of the catch against the length at maturity. Above 1, most can "
                "spawn first."
            ),
        ),
        "lmax5_linf": tr("The largest 5% of the catch against Linf. Above 0.8, large fish remain."),
        "pmega": tr("The share of very large spawners in the catch. Above 0.3 is good."),
        "lmean_lopt": tr("The mean length against the one that yields most. Near 1 is best."),
        "lmean_lfem": tr(
            "The mean length against the one expected if fishing killed as many as nature. "
            "Below 1 suggests overfishing."
        ),
    },
    "season": {
        "m": tr("The rate of natural death in one step."),
        "n0": tr("The animals present when the season began."),
        "p": tr("The animals that entered during the season."),
        "n_total": tr("All the animals that the fleet could fish."),
        "k": tr("How much of the stock one unit of effort takes."),
        "alpha": tr("At 1, twice the effort catches twice as much; below 1, less than that."),
        "beta": tr("Below 1, catch rates stay high while the stock falls."),
        "escapement": tr("The weight left when the season ended."),
        "biomass": tr("The weight present when the season began."),
    },
}
RATIOS = {
    "lc_lmat": "Lc/Lmat",
    "l25_lmat": "L25/Lmat",
    "lmax5_linf": "Lmax5/Linf",
    "pmega": "Pmega",
    "lmean_lopt": "Lmean/Lopt",
    "lmean_lfem": "Lmean/L(F=M)",
}


def meanings(analysis: Analysis) -> dict[str, str]:
    """Of the quantities in its table of estimates, by their labels."""
    card, table = analysis.card, analysis.fit.shown()
    known, name_of = (
        COMMON | BY_KIND[card.kind],
        namer(card.labels(units(*analysis.inputs)), RATIOS),
    )
    codes = table.index.get_level_values(-1) if "estimate" in table else table.columns
    if card.numbers:
        codes = [code for code in analysis.fit.summary() if code in RATIOS]
    stems = (code if code in known else re.sub(r"\d+$", "", str(code)) for code in codes)
    found = {name_of(code): again(known[code]) for code in stems if code in known}
    found["2.5% – 97.5%"] = tr(
        "The 95% interval: where the value probably lies, if the model's assumptions hold."
    )
    if analysis.track_record:
        found[tr("Track record")] = tr(
            "What full assessments found for real stocks on which this method gave a result "
            "like yours."
        )
    details = {
        "retrospective": (
            tr("Mohn's rho"),
            tr("How far past estimates were revised as years were added. Near 0 is good."),
        ),
        "hindcast": (
            "MASE",
            tr("Below 1, the model predicts the index better than repeating its last value."),
        ),
    }
    return found | dict(
        pair for name, pair in details.items() if name in analysis.checklist.details
    )
