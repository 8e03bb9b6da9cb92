"""The page's opening and notices, and the help of its controls."""

from fishlab.apps.help import Opening
from fishlab.language import tr

OPENING = Opening(
    tr("How is my stock doing, and how much can be caught?"),
    tr("Your own table. The report cites the source of each method."),
    tr(
        "Choose the octopus example with catch and CPUE, press “Fit and check”, and "
        "go on to “Plan and advice”."
    ),
)
WELCOME = tr(
    "Upload a yearly series of catches, a table of lengths, the weeks of one season, a "
    "sampling sheet or a logbook. It appears here as it was understood: compare it with "
    "your file before you fit."
)
UNANSWERED = tr("The table appears here once you have said which stock it belongs to.")
UNSAVED = tr(
    "Reloading or closing this page loses your table and its fits. To keep them, fit and download "
    "the workbook."
)
RULE_LEFT_OUT = tr("The rule is left out, since its settings could not be simulated.")
PLAN_LEFT_OUT = tr("The plan is out of date, and left out until it is made again.")
RESTORED = tr(
    "The workbook's data and settings are restored. Upload any new years as more data, and press "
    "“Fit and check”. If it holds a plan, the advice is under “Plan and advice”."
)
NO_PLAN = tr(
    "A plan is a rule that turns each year's data into next year's limit. Choose your objectives "
    "and press “Make the plan”: several rules are tested on your stock, which takes about half a "
    "minute, and the one that catches most within your risk gives the number."
)
SAVED_PLAN = tr(
    "This is the workbook's plan, applied to the data that you have given. For the downloads, and "
    "to compare the assessment with the workbook's, press “Fit and check” under “Assessment”."
)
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
KNOWS = {
    "knows": tr(
        "Catches and an index seldom show the stock's level. One fact from outside them, or a "
        "sample of lengths, narrows it more than any setting."
    ),
    "sample": tr(
        "The lengths are fitted first, with the life history below. Their result and its "
        "uncertainty then count as known, for the years that they cover."
    ),
    "sample_year": tr("The year in which the fish were measured, since your table names none."),
}
ANSWER = {
    "year": tr("One of the years of your series."),
    "value": tr("The number that the study gave for that year, such as 0.6."),
    "range": tr(
        "What the model is told: you are 95% sure that the truth lies in this range. It is "
        "suggested by your answer; change it if you know better, and widen it if you are unsure."
    ),
}
FIT = {
    "method": tr(
        "Only those that your table allows are listed, the one to try first at the top. "
        "Fit several to compare them."
    ),
    "together": tr(
        "Fits your catches and index along with the lengths, which gives the stock's size as well."
    ),
    "old_record": tr(
        "This workbook was saved with an earlier track record, which repeats its numbers. "
        "Untick it for the present one, which does better on real surveys."
    ),
    "fit": tr(
        "Fits the method, then looks for faults in the fit. The downloads appear below "
        "when it ends."
    ),
}
LIMIT = tr("The limit reference point: the level below which the stock should seldom fall.")
PLAN = {
    "basis": tr("The assessment from which the simulated stocks are drawn."),
    "follow": tr(
        "A plan is meant to be followed for years. Make a new one when it is due for review, or "
        "under exceptional circumstances."
    ),
    "limit": LIMIT,
    "limit_spr": LIMIT,
    "risk": tr("The chance of being below that limit that you accept, once the plan has had time."),
    "max_change": tr(
        "How far the advice may move at one decision. A small cap is easier on the fleet, but "
        "slower to stop a decline."
    ),
    "interval": tr("Between decisions the advice stands, whatever the data say."),
    "kind": tr("Whether the advice is a catch limit (TAC) or an amount of fishing."),
    "lag": tr("Choose two years if a year's data arrive too late to decide the next."),
    "last_advice": tr(
        "The catch or effort limit from which the first change is counted. If empty, it is the "
        "one in your table or else the last year's fishing."
    ),
    "plan": tr("Tunes each rule that your data can feed, and tests it where the model is wrong."),
    "candidate": tr("Any rule that was tested can be applied. One that misses your risk says so."),
    "catches": tr("Catches that someone has proposed, such as 900; 1200. Each gets its risk."),
}
