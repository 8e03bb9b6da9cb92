"""A workbook's tables with words beside their keys. ``language/*/sheets`` holds their own words."""

import re
from typing import Any

import pandas as pd

from fishlab.analysis.wording import Namer
from fishlab.assess.diagnostics.verdicts import MARKS, verdict_name
from fishlab.io.writing import flat
from fishlab.language import catalogue, get_language
from fishlab.language.keys import worded

# The columns whose cells are keys. Any other may hold the user's own words.
KEYED = ("quantity", "verdict", "series", "item", "value", "source")


def _words(name: str) -> dict[str, str]:
    by_table: dict[str, Any] = catalogue(f"{get_language()}/sheets")
    verdicts = {verdict: verdict_name(verdict) for verdict in MARKS}
    return verdicts | by_table["any"] | by_table.get(name, {})


def has_row_of_labels() -> bool:
    """In English the keys serve as headings, so a program still finds only numbers under them."""
    return get_language() != "en"


def title_of(name: str) -> str:
    return _words(name).get("title", name)


def labelled(table: pd.DataFrame, name: str, title: str, name_of: Namer) -> pd.DataFrame:
    """A row of labels under the keys, a column of them after each column of keys, and the title."""
    table, words = flat(worded(table)), _words(name)

    def label(code: Any) -> str:
        if str(code).endswith("_se") and code not in words:
            return f"{label(code.removesuffix('_se'))}, {words['se']}"
        return words.get(code) or str(name_of(code))

    def beside(cell: Any) -> str:
        # A setting may be quoted, or follow the name of its step.
        key = re.fullmatch(r"'?(?:[a-z_]+ )?(\w+)'?", cell) if isinstance(cell, str) else None
        return label(key[1]) if key and label(key[1]) != key[1] else ""

    labels = [_capital(label(code)) for code in table]
    for place, code in reversed(list(enumerate(table))):
        if code in KEYED and any(column := [beside(cell) for cell in table.iloc[:, place]]):
            table.insert(place + 1, f"{code}_label", column)
            labels.insert(place + 1, words["label"])
    rows = [labels] * has_row_of_labels() + list(table.to_numpy(dtype=object))
    whole = pd.DataFrame(rows, columns=table.columns)
    whole.insert(whole.shape[1], "title", pd.Series([title]), allow_duplicates=True)
    return whole


def _capital(text: str) -> str:
    """A symbol keeps its case."""
    return text[0].upper() + text[1:] if len(text.partition(" ")[0]) > 2 else text
