from dataclasses import dataclass

import pandas as pd

from fishlab.assess.assessment import Assessment, Status, assessment_method
from fishlab.assess.diagnostics.questions import long_enough, robust
from fishlab.language import tr
from fishlab.results import Fit, estimates_table


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ToyFit(Assessment, Fit):
    series: pd.DataFrame

    @property
    def data(self):
        return self.series

    def title(self):
        return tr("The index now and at first")

    def stock_status(self):
        period = str(self.series.year.max())
        return Status(tr("Now/then"), period, 0.5, *self.estimates.loc["ratio"])

    def _trials(self, changes):
        return {tr("Window of {years}", years=years): {"years": years} for years in (1, 6)}

    def _checks(self, details):
        window = robust(self, details, tr("Does the window matter?"), tr("Report each."))
        return [long_enough(len(self.series)), window]


@assessment_method
def toy(series, years):
    index, years = series["index"], int(years)
    first = index.head(years)
    ratios = index.tail(years) / first.mean()
    table = estimates_table(
        {code: (v.mean(), v.min(), v.max()) for code, v in {"ratio": ratios, "k": first}.items()}
    )
    return ToyFit(method=toy, series=series, estimates=table, settings={"years": years})
