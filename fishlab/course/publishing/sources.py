"""The plan in a file or a workbook, and the data from which it now advises."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.advice import stored
from fishlab.advice.planning import plan
from fishlab.advice.result import TODAY, Plan
from fishlab.analysis import figures
from fishlab.analysis.cards import CARDS, any_of
from fishlab.analysis.methods import Analysis
from fishlab.analysis.saved import Saved, read_saved
from fishlab.apps.my_stock.app import MyStockApp
from fishlab.apps.my_stock.form import boxes_for
from fishlab.apps.my_stock.restoring import restore
from fishlab.apps.progress import progress_bar
from fishlab.io.account import kind_of
from fishlab.language import input_error, tr


@dataclass(frozen=True)
class Source:
    """A workbook's ``data`` may go on after its plan's.

    If the plan was made here, ``objectives`` are its arguments.
    """

    plan: Plan
    data: pd.DataFrame
    stock: Mapping[str, str]
    objectives: Mapping[str, Any] = field(default_factory=dict)

    def name(self) -> str:
        return self.stock.get("name") or figures.stock_name(self.data)

    def units(self) -> dict[str, str]:
        named = self.data.copy()
        named.attrs["stated_units"] = named.attrs.get("stated_units", {}) | dict(self.stock)
        return figures.units(named)


def read_source(path: Path, objectives: Mapping[str, Any]) -> Source:
    content = stored.read(path)
    if content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{"):
        found = Plan.from_json(content)
        return Source(found, found.data, {})
    if not (saved := read_saved({"name": path.name, "content": content})):
        raise input_error(
            "{file} is neither a saved plan nor a workbook that fishlab wrote. Assess these data "
            "first, in “Assess my stock” or with: fishlab run your_data -p data FILE",
            file=str(path),
        )
    if saved.plan:
        found = Plan.from_json(saved.plan)
        # The workbook's author may have set the plan's choice aside.
        if (applied := saved.objectives.get("candidate")) in found.procedures.keys() - {TODAY}:
            found = replace(found, chosen=applied)
        return Source(found, saved.tables.get(kind_of(found.data), found.data), saved.stock)
    options = dict(objectives)
    analysis, typed = _refitted(saved, options.pop("method", None))
    options = typed | options
    if options["max_change"] == np.inf:
        options["max_change"] = None
    found = plan(analysis.models, progress=progress_bar(tr("Testing the rules…")), **options)
    return Source(found, found.data, saved.stock, options)


def _refitted(saved: Saved, method: str | None) -> tuple[Analysis, dict[str, Any]]:
    """As *Assess my stock* would fit it again, and with any argument that has no box there.

    With it come the objectives that the app would show.
    """
    if not (able := [name for name in saved.settings if CARDS[name].plans]):
        raise input_error(
            "This workbook has no plan, and no fit to make one from. Fit {methods} first.",
            methods=any_of(lambda card: card.plans),
        )
    method, app = require.choice("plan.method", method or able[-1], able), MyStockApp()
    app.record.take(saved.tables.values(), read_again=False)
    app.method.offer(afresh=True)
    restore(saved, app.record, app.stock, app.method, app.planning)
    request, given = app.method.request(method), saved.settings[method]
    unboxed = {name: given.get(name) for name in boxes_for(CARDS[method], given)[1]}
    analysis = replace(request, settings=request.settings | unboxed).run()
    return analysis, app.planning._objectives(analysis)
