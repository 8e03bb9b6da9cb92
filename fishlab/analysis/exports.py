"""Analyses as a notebook that repeats them, and the workbook under its released name."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from typing import Any

import nbformat
import pandas as pd

import fishlab as fl
from fishlab.analysis.management import Management
from fishlab.analysis.methods import Analysis, source_of
from fishlab.analysis.steps import Step
from fishlab.analysis.workbook import input_tables, tables, workbook
from fishlab.assess.diagnostics.propagation import Propagated
from fishlab.io.account import kind_of
from fishlab.language import again, get_language, tr
from fishlab.version import __version__

__all__ = ["notebook", "tables", "workbook"]

NOTEBOOK_FORMAT = 1


def notebook(analyses: Sequence[Analysis], management: Management | None = None) -> bytes:
    """A notebook that repeats these analyses. Users' text appears only as string literals."""
    text, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
    opening = f"# {tr('Stock assessment')}\n\n" + tr(
        "Made with fishlab {version}. Run every cell to get the same numbers; then change a "
        "setting.",
        version=__version__,
    )
    imports = "from math import inf, nan\n\nimport pandas as pd\n\nimport fishlab as fl\n\n"
    cells = [text(opening), code(f"{imports}fl.set_language({get_language()!r})")]
    derived = [id(step.series) for analysis in analyses for step in analysis.steps]
    cells += [
        code(_defined(kind, t))
        for kind, t in input_tables(analyses, management).items()
        if id(t) not in derived
    ]
    run: dict[str, Any] = {}
    for analysis in analyses:
        for step in analysis.steps:
            # Each name holds its latest step, so one that has been replaced is run again.
            if run.get(step.name) is not step:
                cells += [text(f"## {step.heading()}"), *map(code, _step_code(step, run))]
        name = f"{analysis.method}_fit"
        cells.append(text(f"## {again(analysis.card.name)}"))
        if analysis.answers:
            cells.append(text("\n".join(f"- {q} *{a}.*" for q, a in analysis.answers.items())))
        cells += [*map(code, _fit_code(analysis, name)), code(f"fl.checklist({name})")]
        if isinstance(analysis.propagated, Propagated):
            cells.append(code(f"fl.propagate({name})"))
        if analysis.track_record:
            cells.append(code(f"fl.track_record({name})"))
        if analysis.projection:
            cells += [
                code(f"fl.charts.kobe({name})"),
                code(f"fl.charts.kobe_matrix(fl.project({name}))"),
            ]
    for title, sources in _management_code(management) if management else ():
        cells += [text(f"## {title}"), *map(code, sources)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata = {
        "kernelspec": kernel,
        "fishlab": {"format": NOTEBOOK_FORMAT, "version": __version__},
    }
    return str(nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=metadata))).encode()


def _management_code(management: Management) -> Iterator[tuple[str, list[str]]]:
    """The heading and the cells of each part."""
    fit = f"{management.analysis.method}_fit" if management.analysis else ""
    if management.options:
        yield tr("Catch options"), [f"fl.catch_options({fit}, {list(management.catches)})"]
    if plan := management.plan:
        given = management.objectives
        made = (
            f"plan({fit}{_keywords(given, {})})" if given else f"Plan.from_json({plan.to_json()!r})"
        )
        cells = [f"plan = fl.{made}\nplan", "fl.charts.plan(plan)"]
        if advice := management.advice:
            cells.append(f"plan.advise({kind_of(plan.data)}, {str(advice.candidate)!r})")
        yield tr("Plan and advice"), cells
    if earlier := management.earlier:
        cells = [_defined(f"earlier_{kind}", t) for kind, t in input_tables([earlier]).items()]
        cells += _fit_code(earlier, "fit", "earlier_")
        cells += [f"bridge = fl.bridge(earlier_fit, {fit})\nbridge", "fl.charts.bridge(bridge)"]
        yield tr("Since the earlier assessment"), cells


def _defined(name: str, table: pd.DataFrame) -> str:
    warnings = [str(again(each)) for each in table.attrs.get("doubts", ())]
    warned = f"\n{name}.attrs['doubts'] = {warnings!r}" if warnings else ""
    return f"source = {str(again(source_of(table)))!r}\n{name} = {_literal(table)}{warned}"


def _fit_code(analysis: Analysis, name: str, prefix: str = "") -> list[str]:
    """The cell that makes this fit, after that of its lengths. Each variable takes the prefix."""
    fit, given, sample = analysis.fit, analysis.settings, analysis.sample
    spelled = {key: prefix + key for key, v in given.items() if isinstance(v, pd.DataFrame)}
    spelled |= {"life": analysis.life()} if "life" in given else {}
    if "known" in given:
        facts = map(astuple, given["known"][:-1]) if sample else fit.settings["known"] or ()
        parts = [f"fl.Known{fact if any(fact[3:]) else fact[:3]!r}" for fact in facts]
        parts += [f"{prefix}lengths_fit"] * bool(sample)
        spelled["known"] = "[" + "".join(f"\n    {part}," for part in parts) + "\n]"
    data, name = prefix + kind_of(analysis.data), prefix + name
    call = f"{_call(analysis, name)}({data}{_keywords(given, spelled)})"
    call += ".with_record(1)" * (fit.record_version == 1)
    return [*(_fit_code(sample, "lengths_fit", prefix) if sample else ()), f"{call}\n{name}"]


def _keywords(settings: dict[str, Any], spelled: dict[str, str]) -> str:
    """A table is a variable with its argument's name."""
    values = {k: k if isinstance(v, pd.DataFrame) else repr(v) for k, v in settings.items()}
    return "".join(f", {key}={value}" for key, value in (values | spelled).items())


def _step_code(step: Step, run: dict[str, Any]) -> list[str]:
    """``run`` holds what each variable stands for so far, and is brought up to date."""
    data = {"lengths": "samples"}.get(kind := kind_of(step.tables[0]), kind) if step.tables else ""
    given = {data: step.data} | step.settings
    new = {n: t for n, t in given.items() if isinstance(t, pd.DataFrame) and run.get(n) is not t}
    run |= new | {step.name: step}
    first = data or (step.data and step.data.expression)
    series = f"series = {step.name}.series\n" * (step.series is not None)
    call = f"{step.name} = fl.{step.name}({first}{_keywords(step.settings, {})})"
    charts = [f"fl.charts.{chart.__name__}({step.name})" for chart in step.charts]
    return [*(_defined(*item) for item in new.items()), f"{call}\n{series}{step.name}", *charts]


def _call(analysis: Analysis, name: str) -> str:
    """A method from outside fishlab is imported first."""
    method, function = analysis.method, analysis.card.function
    if vars(fl).get(method) is function:
        return f"{name} = fl.{method}"
    return f"from {function.__module__} import {method}\n\n{name} = {method}"


def _literal(table: pd.DataFrame) -> str:
    def label(value: Any) -> str:
        return repr(value if type(value) in (int, float) else str(value))

    def cells(values: pd.Series) -> list[Any]:
        dated = values.dtype.kind == "M"
        return (values.dt.strftime("%Y-%m-%d") if dated else values).tolist()

    lines = [f"    {label(name)}: {cells(table[name])}," for name in table.columns.tolist()]
    index = f", index={table.index.tolist()}" if kind_of(table) not in ("series", "season") else ""
    return "pd.DataFrame({\n" + "\n".join(lines) + f"\n}}{index})"
