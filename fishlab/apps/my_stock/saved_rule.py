"""The tab of a workbook that was saved with a rule of sliders, in place of a plan."""

from collections.abc import Sequence

import ipywidgets as widgets

from fishlab.analysis.methods import Analysis
from fishlab.analysis.rule import TriedRule
from fishlab.apps.dashboard import note
from fishlab.apps.my_stock.record import Record
from fishlab.apps.my_stock.strategy import StrategyApp
from fishlab.apps.page import styled
from fishlab.language import tr


def start(record: Record, analysis: Analysis) -> list[str]:
    """Try the rule on the first fit that allows it. Returns the sliders that were left out."""
    if record.strategy or not (record.saved.rule and analysis.card.tests_rules):
        return []
    record.strategy = strategy = StrategyApp(analysis)
    record.rule_panel = strategy.panel()
    taken, labels = strategy.restore(record.saved.rule), strategy.controls.labels
    return [labels.get(name, name[:30]) for name in record.saved.rule if name not in taken]


def write(tab: widgets.Box, record: Record, current: Sequence[Analysis]) -> TriedRule | None:
    """Bring the rule to the last current fit that can supply its stock."""
    fits = [each for each in current if each.card.tests_rules]
    if not (fits and record.strategy):
        text = note(tr("The fit that supplies the stock is out of date. Fit it again."))
        tab.children = [styled(widgets.HTML(text), "fishlab-body")] if record.strategy else []
        return None
    if record.strategy.analysis is not fits[-1]:
        record.strategy.use(fits[-1])
    tab.children = [record.rule_panel]
    return record.strategy.tried()
