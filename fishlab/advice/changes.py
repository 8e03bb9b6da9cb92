"""All that differs between two fits, as changes that can be made one after another."""

from collections.abc import Iterator
from inspect import signature
from numbers import Real
from typing import Any

import pandas as pd

from fishlab.advice.same_stock import time_column
from fishlab.assess.assessment import Assessment
from fishlab.assess.surplus.known import Known
from fishlab.language import Code, tr
from fishlab.language.keys import worded

Change = tuple[str, dict[str, Any]]
"""Its name, and the arguments of `Assessment.refit` that make it."""
RESEEDED = tr("Other random numbers")


def tables(old: Assessment, new: Assessment) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
    """The observations of both fits: their data, and any further series or lengths."""
    before, after = old.arguments(), new.arguments()
    return {"data": (old.data, new.data)} | {
        name: (table, after[name])
        for name, table in before.items()
        if isinstance(table, pd.DataFrame) and isinstance(after.get(name), pd.DataFrame)
        if time_column(table) == "year" or table.index.name == "length"
    }


def changes(old: Assessment, new: Assessment) -> list[Change]:
    """Revised data, new data, each setting or fact, and last the seed."""
    pairs = tables(old, new)
    now = {name: before for name, (before, _) in pairs.items()}
    found: list[Change] = []
    if old.record_version != new.record_version and old.track_record() is not None:
        found.append((tr("Another version of the track record"), {}))
    for label, stage in (
        (tr("Revised data"), _as_before),
        (tr("New data"), _with_old_columns),
        (tr("New index"), lambda _, after: after),
    ):
        then, now = now, {name: stage(*pair) for name, pair in pairs.items()}
        if differing := {name: v for name, v in now.items() if not _equal(v, then[name])}:
            found.append((label, differing))
    if old.method is not new.method:
        return [*found, (_from_to(tr("Method"), old.method.__name__, new.method.__name__), {})]
    usual = {name: p.default for name, p in signature(old.method).parameters.items()}
    before, after = usual | old.arguments(), usual | new.arguments()
    for name in [name for name in after | before if name not in (*pairs, "seed")]:
        was, value = before.get(name), after.get(name)
        if name == "known":
            found += _fact_changes(_facts(old), _facts(new))
        elif not _equal(was, value):
            found.append((_from_to(Code(name), was, value), {name: value}))
    return found + [(RESEEDED, {"seed": new.seed})] * (old.seed != new.seed)


def _as_before(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """What the new table says of the old one's years or samples. A season is new as a whole."""
    if time_column(old) == "year":
        kept = _with_old_columns(old, new)
        return kept[kept["year"] <= old["year"].max()]
    shared = new.loc[:, new.columns.isin(old.columns)]
    same = _equal(shared, old.loc[:, old.columns.isin(new.columns)])
    return old if same or shared.empty or time_column(old) else shared


def _with_old_columns(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Without the indices that were added. The errors of an old index stay with it."""
    known = new.columns.isin([*old.columns, *(f"{name}_se" for name in old.columns)])
    return new.loc[:, known] if time_column(old) == "year" else new


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, pd.DataFrame) and isinstance(b, pd.DataFrame):
        # Empty length classes, and the order of the columns, say nothing.
        a, b = (t[t.any(axis=1)].rename(columns=str).sort_index(axis=1) for t in (a, b))
        return a.shape == b.shape and bool((a.eq(b) | a.isna() & b.isna()).all(axis=None))
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(_equal, a, b))
    if isinstance(a, pd.Series | pd.DataFrame) or isinstance(b, pd.Series | pd.DataFrame):
        return type(a) is type(b) and a.equals(b)
    return bool(a == b)


def _facts(fit: Any) -> dict[str, list[Known]]:
    """By source, since the facts of one source stand or fall together."""
    found: dict[str, list[Known]] = {}
    for fact in fit.known:
        found.setdefault(fact.source or fact.label(), []).append(fact)
    return found


def _fact_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[Change]:
    now = dict(old)
    for source in [source for source in old | new if old.get(source) != new.get(source)]:
        now[source] = new.get(source, [])
        if source in old and source in new:
            label = tr("Fact changed: {fact}", fact=worded(source))
        elif source in new:
            label = tr("Fact added: {fact}", fact=worded(source))
        else:
            label = tr("Fact removed: {fact}", fact=worded(source))
        yield label, {"known": [fact for facts in now.values() for fact in facts] or None}


def _from_to(name: str, old: Any, new: Any) -> str:
    if (ends := [_brief(old), _brief(new)])[0] == ends[1]:
        return tr("{name} changed", name=name)
    return tr("{name}: {old} → {new}", name=name, old=ends[0], new=ends[1])


def _brief(value: Any) -> str:
    if isinstance(value, list | tuple) and len(value) <= 4:
        return f"({', '.join(map(_brief, value))})"
    if isinstance(value, bool | str):
        return str(value)
    return f"{value:.5g}" if isinstance(value, Real) else "–" if value is None else "…"
