"""All that a new method needs: a function whose result answers for itself, and a card."""

from dataclasses import dataclass

import pandas as pd

from fishlab import charts
from fishlab.analysis.card import Card, Field
from fishlab.assess.assessment import Assessment, Status
from fishlab.assess.diagnostics.questions import long_enough, robust
from fishlab.results import Fit, estimates_table


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ToyFit(Assessment, Fit):
    series: pd.DataFrame

    @property
    def data(self):
        return self.series

    def title(self):
        return "The index now and at first"

    def stock_status(self):
        return Status("Now/then", str(self.series.year.max()), 0.5, *self.estimates.loc["ratio"])

    def _trials(self, changes):
        return {f"{years} years": {"years": years} for years in (1, 6)}

    def _checks(self, details):
        window = robust(self, details, "Does the window matter?", "Report each.")
        return [long_enough(len(self.series)), window]


def toy(series, years):
    index, years = series["index"], int(years)
    ratios = index.tail(years) / index.head(years).mean()
    table = estimates_table({"ratio": (ratios.mean(), ratios.min(), ratios.max())})
    return ToyFit(method=toy, series=series, estimates=table, settings={"years": years})


CARD = Card(
    toy,
    "Toy",
    "Compares the last years of the index with the first.",
    "series",
    fields=(Field("window", "Years to average", argument="years"),),
    suits=lambda data: "index" in data,
    charts=(lambda fit, units: charts.series(fit.series, units),),
    labels=lambda units: {"ratio": f"Index now over then ({units.get('cpue')})"},
)
