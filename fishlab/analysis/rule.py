"""A catch rule that was tested on an assessed stock, as the downloads record it."""

from dataclasses import dataclass

import pandas as pd

from fishlab.charts.style import Chart


@dataclass(frozen=True, eq=False)
class TriedRule:
    """``sliders`` holds the values by code; the rest is in the words of one language."""

    sliders: dict[str, float]
    method: str
    settings: pd.DataFrame
    sentence: str
    numbers: str
    meanings: dict[str, str]
    chart: Chart
