"""What lessons and exercises import besides fishlab's methods, charts and studies.

>>> from fishlab.notebook import check, say, table
"""

from importlib import import_module
from typing import Any

# Each is imported when first asked for, so that a notebook loads only what it uses.
_HOMES = {
    "apps.display": ["attach", "numbers", "quoted", "say", "table"],
    "apps.progress": ["progress_bar"],
    "course.answers": ["check", "check_function"],
    "course.publishing.app": ["PublishedApp"],
    "course.stock_pages": ["save_stocks"],
    "require": ["choice", "whole"],
    "io.any_table": ["read_any"],
    "analysis.methods": ["allowed_methods", "analyse"],
    "analysis.figures": ["check_charts", "result_charts"],
    "analysis.report": ["data_html", "opinions_html", "report_docx", "report_html"],
    "analysis.exports": ["notebook", "tables", "workbook"],
    "apps.game": ["GameApp"],
    "apps.pulpo": ["PulpoApp"],
    "apps.yucatan": ["CyclesApp", "DepletionApp"],
    "apps.sole": ["SoleApp"],
    "apps.reineta": ["ReinetaApp"],
    "apps.camaron": ["DaysApp", "MeetingApp"],
    "apps.design": ["DesignApp"],
    "apps.my_stock.app": ["MyStockApp"],
    "apps.my_stock.strategy": ["StrategyApp"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"fishlab.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
