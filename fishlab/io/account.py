"""The account of how a table was read, which travels in its ``attrs``."""

import sys
from collections.abc import Callable, Iterable
from html import escape
from itertools import chain

import pandas as pd

from fishlab.io.layouts.table import Table
from fishlab.language import again, tr
from fishlab.language.headings import heading
from fishlab.require import listing
from fishlab.results import warnings_html
from fishlab.tables.season import is_weighed
from fishlab.tables.series import without_later_advice


def kind_of(table: pd.DataFrame) -> str:
    """The kind of a table that one of the readers returned."""
    by_columns = "series" if "year" in table else "season" if "mean_weight" in table else "lengths"
    # A table that was derived from records inherits their attrs, but not their lines.
    return table.attrs.get("kind", by_columns) if table.index.name == "line" else by_columns


def kind_name(kind: str) -> str:
    names = {"series": tr("Yearly series"), "lengths": tr("Lengths"), "season": tr("One season")}
    return (names | {"fish": tr("Sampling sheet"), "trips": tr("Logbook")})[kind]


def with_account(
    data: pd.DataFrame, tables: Iterable[Table], headings: dict[str, str], **more: str
) -> pd.DataFrame:
    read = list(tables)
    notes, warnings = zip(*(table.account() for table in read), strict=True)
    data.attrs = more | {
        "source": " + ".join(names) if len(names := _once(t.name for t in read)) > 1 else names[0],
        "headings": headings,
        "notes": _once(chain(*notes)),
        "doubts": _once(chain(*warnings)),
    }
    return data


def _once(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))


def _totals(data: pd.DataFrame) -> str:
    """Figures that a user can check against the file."""

    def amount(value: float) -> str:
        return f"{value:,.2f}".rstrip("0").rstrip(".").replace(",", "\u202f")

    if (kind := kind_of(data)) == "lengths":
        return tr(
            "{count} classes, with midpoints from {first:g} to {last:g}. Fish in each sample: "
            "{fish}.",
            count=len(data),
            first=data.index[0],
            last=data.index[-1],
            fish=listing(f"{name} ({amount(total)})" for name, total in data.sum().items()),
        )
    if kind == "fish":
        return tr(
            "Fish with each: {fish}.",
            fish=listing(f"{heading(n)} ({c})" for n, c in data.count().items()),
        )
    time = data["step"] if kind == "season" else without_later_advice(data)["year"]
    return tr(
        "From {first} to {last}, the catch adds up to {total}.",
        first=time.min() if kind == "trips" else time.iloc[0],
        last=time.max() if kind == "trips" else time.iloc[-1],
        total=amount(data["catch"].sum()) + " kg" * (kind == "season" and is_weighed(data)),
    )


def roles(data: pd.DataFrame, name_of: Callable[[str], str]) -> dict[str, str]:
    """For each column, its heading in the file and, unless that says the same, what it holds."""
    found = {}
    for code, text in data.attrs.get("headings", {}).items():
        own, role = again(text), name_of(code)
        same = own == role or (role != code and own.casefold() == role)
        found[code] = own if same else role if role.startswith(f"{own} (") else f"{own} → {role}"
    return found


def read_as(data: pd.DataFrame) -> str:
    return tr(
        "{file} was read as: {kind}. Rows: {rows}.",
        file=data.attrs.get("source", tr("The table")),
        kind=kind_name(kind_of(data)),
        rows=len(data),
    )


def account_html(data: pd.DataFrame, name_of: Callable[[str], str] = str) -> str:
    """Which column is what, the totals, what was set aside, and the warnings."""
    renamed = "; ".join(text for text in roles(data, name_of).values() if " → " in text)
    lines = [renamed, _totals(data), *data.attrs.get("notes", [])]
    items = "".join(f"<li>{escape(again(line))}</li>" for line in lines if line)
    warnings = warnings_html(tuple(data.attrs.get("doubts", ())))
    title = escape(read_as(data))
    return f'<div class="tex2jax_ignore"><p>{title}</p><ul>{items}</ul>{warnings}</div>'


def shown(data: pd.DataFrame) -> pd.DataFrame:
    """In a notebook, show the account under the cell that read the table."""
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    if hasattr(shell, "kernel"):
        sys.modules["IPython"].display.display({"text/html": account_html(data)}, raw=True)
    return data
