"""A table as it was read, and the steps from samples to inputs, as HTML."""

from functools import partial
from html import escape
from itertools import pairwise

import pandas as pd

from fishlab.analysis import figures
from fishlab.analysis.methods import source_of
from fishlab.analysis.pictures import figures_html
from fishlab.analysis.steps import Step
from fishlab.analysis.tabulation import MOST_ROWS, caption_html, table_html
from fishlab.analysis.wording import relabelled, step_namer
from fishlab.inputs.standardise.trips import CORE, factor_name
from fishlab.io.account import account_html, kind_of, roles
from fishlab.io.writing import flat
from fishlab.language import again, for_visitors, tr
from fishlab.language.headings import heading
from fishlab.quantities import INPUTS, labels
from fishlab.results import warnings_html
from fishlab.tables.season import is_weighed

FEW_ROWS = 20
# A wider table is cut into blocks that fit on paper.
BLOCK_COLUMNS, MOST_BLOCKS = 12, 5
SEASON_UNITS = {"catch": " (kg)", "mean_weight": " (g)"}


def _blocks(table: pd.DataFrame) -> list[pd.DataFrame]:
    """Each repeats the first column. The last takes all that is left."""
    starts = list(range(1, max(table.shape[1], 2), BLOCK_COLUMNS))[:MOST_BLOCKS]
    return [table.iloc[:, [0, *range(*ends)]] for ends in pairwise([*starts, table.shape[1]])]


def column_name(data: pd.DataFrame, code: str) -> str:
    if kind_of(data) == "trips" and code not in CORE:
        return again(factor_name(data, code))
    units = SEASON_UNITS if kind_of(data) == "season" and is_weighed(data) else {}
    return heading(code) + units.get(code.removesuffix("2"), "")


@for_visitors()
def data_html(data: pd.DataFrame) -> str:
    """The table as it was understood, with every digit, and all that was left out."""
    shown, name_of = flat(data), partial(column_name, data)
    named = roles(data, name_of)
    # The names of samples are the user's.
    codes = shown.columns[: 1 if kind_of(data) == "lengths" else None]
    shown = shown.rename(columns={code: named.get(code) or name_of(str(code)) for code in codes})
    for dated in shown.select_dtypes("datetime"):
        shown[dated] = shown[dated].dt.strftime("%Y-%m-%d")
    write = partial(
        pd.DataFrame.to_html,
        index=False,
        float_format="{:.10g}".format,
        na_rep="–",
        border=0,
        max_rows=FEW_ROWS if data.index.name == "line" else MOST_ROWS,
        max_cols=BLOCK_COLUMNS + 1,
    )
    caption = caption_html(tr("The data as they were read: {source}.", source=source_of(data)))
    table = caption + "".join(str(write(block)) for block in _blocks(shown))
    picture = figures_html(figures.data_figures(data))
    return f'{account_html(data, name_of)}{picture}<div class="output">{table}</div>'


def step_html(step: Step) -> str:
    name, result = f"<h3>{step.heading()}</h3>", step.result
    with for_visitors(step_namer()):
        head = name + warnings_html(result.args[:1] if step.failed else result.warnings)
    if step.failed:
        return head
    names = labels(INPUTS, figures.units(*step.tables))
    table = table_html(relabelled(result.summary(), names), result.title())
    notes = "".join(f"<p>{escape(note)}</p>" for note in result.notes())
    pictures = figures_html(figures.step_figures(step))
    return head + pictures + table + notes
