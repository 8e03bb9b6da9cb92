"""The page's opening and notices, and the help of its controls."""

from fishlab.apps.help import Opening
from fishlab.language import tr

OPENING = Opening(
    tr("How is my stock doing, and how much can be caught?"),
    tr("Your own table. The report cites the source of each method."),
    tr(
        "Choose the octopus example with catch and CPUE, press “Fit and check”, and "
        "download the report."
    ),
)
WELCOME = tr(
    "Upload a yearly series of catches, a table of lengths, the weeks of one season, a "
    "sampling sheet or a logbook. It appears here as it was understood: compare it with "
    "your file before you fit."
)
UNANSWERED = tr("The table appears here once you have said which stock it belongs to.")
RULE_LEFT_OUT = tr("The rule is left out, since its settings could not be simulated.")
SOURCE = {
    "upload": tr(
        "A CSV file or a workbook, or several yearly series at once. A workbook "
        "downloaded from this page brings back its data and settings."
    ),
    "example": tr(
        "A table to practise with, and the settings that suit it. Synthetic ones were simulated."
    ),
    "pasted": tr(
        "Copy the cells of your spreadsheet with their headings, paste them here and "
        "click outside the box."
    ),
    "unfold": tr(
        "Tick it if the table shown differs from your file, to say how the file should be read."
    ),
}
READING = {
    "kind": tr("What each row holds: a year, a length class, a step of a season, or a trip."),
    "sheet": tr("The sheet of the workbook that holds the table."),
    "decimal": tr("Whether your file writes decimals with a point or a comma."),
    "labels": tr("Whether the length of a class is its middle or where it starts."),
}
COLUMN = tr(
    "The heading of this column, as your file writes it. Leave it empty to have it detected."
)
STOCK = {
    "stock_name": tr("The species and place. It heads the report and names the downloads."),
    "stock_catch": tr(
        "It labels catches, biomass and MSY; no number is converted. If empty, the unit "
        "in brackets in your heading is used."
    ),
    "stock_index": tr(
        "The unit of your CPUE or survey, such as kg per trip. No number is converted."
    ),
    "stock_length": tr("The unit of your lengths. Give Linf and maturity in that same unit."),
}
INPUTS = {
    "sex": tr(
        "Fit each sex apart, and pass this one on. Females are usual, since they lay the eggs."
    ),
    "mature_from": tr("Fish at this stage or a later one count as mature."),
    "longevity": tr(
        "The greatest age known for the species. It is the best guide to natural mortality."
    ),
    "temperature": tr(
        "The mean temperature of the water. It adds one more estimator of natural mortality."
    ),
    "linf_range": tr("The lowest and highest Linf to search, such as 40 - 60."),
    "k_range": tr("The slowest and fastest growth to search, per year, such as 0.1 - 1."),
    "seasonal": tr("Lets growth speed up and slow down within the year."),
    "model": tr(
        "How catch rates scatter from trip to trip. If the two choices give different "
        "trends, report both."
    ),
    "landings": tr(
        "A logbook seldom covers the whole fleet, so the catches of your yearly series "
        "are used with its index."
    ),
    "estimate": tr(
        "Estimates growth, maturity and mortality from a sampling sheet, or an index "
        "from a logbook, and passes them to the method."
    ),
}
FACTORS = tr(
    "Tick what changes the catch rate without the stock changing, such as the month or the vessel."
)
FIT = {
    "method": tr(
        "Only those that your table allows are listed, the one to try first at the top. "
        "Fit several to compare them."
    ),
    "together": tr(
        "Fits your catches and index along with the lengths, which gives the stock's size as well."
    ),
    "fit": tr(
        "Fits the method, then looks for faults in the fit. The downloads appear below "
        "when it ends."
    ),
}
PRIOR_OFF = tr(
    "Drops this assumption. If the status then changes much, it came from the "
    "assumption and not from the data."
)
STEEPNESS = tr(
    "The share of recruitment that remains when a fifth of the spawners do, from "
    "0.2 to 1. Lower means a more fragile stock."
)
LINF = tr(
    "The mean length of very old fish, in the unit of your table. Too high a value "
    "makes the stock look overfished."
)
MK = tr(
    "Natural mortality over the growth rate. Many fish are near 1.5; the higher it "
    "is, the fewer grow large even unfished."
)
# By the name of each `Field` of the cards.
FIELDS = {
    "resilience": tr(
        "How fast the species can rebuild: high for the short-lived, such as octopus, "
        "and low for those that mature late. It sets the range of r."
    ),
    "r": tr(
        "How fast a small stock grows in a year, such as 0.2 - 0.8. It replaces the resilience."
    ),
    "k_range": tr(
        "The stock's size without fishing, in the unit of the catch. If empty, it is "
        "worked out from the catches."
    ),
    "start": tr(
        "The share of the unfished stock that you believe was left in the first year: "
        "0.8 - 1 for a new fishery."
    ),
    "end": tr(
        "The share that you believe is left in the last year. It can decide the status, "
        "so try others."
    ),
    "seed": tr(
        "Any whole number. The same seed repeats the same random draws, and so the same result."
    ),
    "plain_ranges": tr("Reads your ranges as 95% intervals, instead of by BSM's own convention."),
    **dict.fromkeys(("no_start", "no_intermediate", "no_end", "no_q"), PRIOR_OFF),
    "curve": tr(
        "At what share of its unfished size the stock yields most: 0.4, 0.5 (Schaefer) "
        "or 0.37 (Fox)."
    ),
    "catch_sd": tr(
        "How uncertain each year's catch is: 0.1 is about 10%. At 0 the catches are taken as exact."
    ),
    "reference_year": tr(
        "The year against which today's biomass is measured, such as one when fishing was good."
    ),
    "min_depletion": tr("The least share of the unfished stock that may be left in the last year."),
    "max_depletion": tr(
        "The greatest share that may be left in the last year. With the least, it "
        "decides the status."
    ),
    "change_year": tr(
        "The year in which the stock's productivity changed, if it did. Each period "
        "gets its own r and k."
    ),
    "schaefer": tr(
        "Assumes that the stock yields most at half its unfished size, which leaves "
        "less to estimate."
    ),
    "linf": LINF,
    "lbb_linf": LINF,
    "mk": MK,
    "lbb_mk": MK,
    "l50": tr("The length at which half of the fish are mature."),
    "l95": tr("The length at which 95 in 100 fish are mature. It must exceed L50."),
    "pad": tr(
        "Tick it if your table ends below Linf because no larger fish was found. Empty "
        "classes are added."
    ),
    "interpolate": tr(
        "Spreads the fish evenly over each class instead of at its midpoint. It helps "
        "with wide classes."
    ),
    "k": tr("How fast fish approach Linf: the K of von Bertalanffy's curve."),
    "m": tr(
        "The rate of death from causes other than fishing, in the same unit of time as "
        "K. At 0.2 a year, 18 in 100 die."
    ),
    "steepness": STEEPNESS,
    "h": STEEPNESS,
    "t0": tr("The age at which the growth curve has zero length. It is usually a little below 0."),
    "cv": tr("How much fish of one age differ in length: 0.1 is about 10%."),
    "target": tr("The share of the unfished spawning biomass that management aims to keep."),
    "sample_size": tr(
        "How many independent fish a sample is worth. It is fewer than were measured, "
        "since fish caught together are alike."
    ),
    "domed": tr(
        "Tick it if the largest fish escape the gear, as with gillnets. Otherwise their "
        "absence is blamed on fishing."
    ),
    "pulses": tr(
        "The steps at which new animals entered the grounds, such as 32 43. If empty, "
        "they are searched for."
    ),
    "step": tr("The time that each row of your table covers."),
    "m_prior": tr(
        "Natural mortality in one step and its standard error, such as 0.04; 0.01. One "
        "season can seldom tell it alone."
    ),
    "proportional": tr(
        "Assumes that the catch rate falls in proportion to the stock. It helps when "
        "the data do not fix the abundance."
    ),
}
