"""A folder with a page for each stock of `fishlab.assess_all`, and one that lists them."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from fishlab.advice.many import ManyStocks, assess_all, each_alone, read
from fishlab.analysis.report import report_html
from fishlab.apps.progress import progress_bar
from fishlab.charts.many import kobe_by_stock
from fishlab.charts.rendering import png, shown_width
from fishlab.course.output_folder import OutputFolder, free_name
from fishlab.errors import InputError
from fishlab.io.document import render
from fishlab.io.writing import csv_bytes, csv_text, for_xml
from fishlab.language import again, tr
from fishlab.quantities import COMMON
from fishlab.results import readable
from fishlab.typechecks import typechecked

INDEX, SUMMARY, RECORD = "index.html", "summary.csv", "stocks.json"


def page_names(stocks: Iterable[str]) -> dict[str, str]:
    """Given out in alphabetical order, so that they do not depend on the file's."""
    stems: dict[str, str] = {}
    for stock in sorted(stocks):
        stems[stock] = free_name(stock, ["index", *stems.values()], len(stems) + 1)
    return {stock: f"{stem}.html" for stock, stem in stems.items()}


def _checked_folder(folder: Path, stocks: Iterable[str], inputs: Sequence[Path]) -> OutputFolder:
    output = OutputFolder(folder, RECORD, inputs)
    output.check([INDEX, SUMMARY, *page_names(stocks).values()])
    return output


def assess_file(
    file: Path, settings: dict[str, Any], folder: Path, workers: int, say: Callable[[str], None]
) -> int:
    """What the command does. It returns how many stocks failed."""
    _checked_folder(folder, read(file, settings), [file])
    with ProcessPoolExecutor(workers) if workers > 1 else nullcontext() as pool:
        working: dict[str, Any] = {"executor": pool, "progress": progress_bar(tr("Fitting"))}
        result = assess_all(file, **settings | working)
        failures = save_stocks(result, folder, executor=pool, progress=progress_bar(tr("Reports")))
    for stock, problem in failures.items():
        say(tr("{name}: failed. {problem}", name=stock, problem=problem))
    say(f"{result.title()}\n{folder / INDEX}")
    return len(failures)


@typechecked
def save_stocks(
    result: ManyStocks,
    folder: str | Path,
    *,
    progress: Callable[[float], None] | None = None,
    executor: Executor | None = None,
) -> dict[str, str]:
    """Write each stock's report, ``index.html`` and ``summary.csv``, and return the failures.

    Only files that fishlab wrote there, and that nobody has changed, are replaced.
    """
    names = page_names([*result.fits, *result.failures])
    output = _checked_folder(Path(folder), names, ())
    jobs = [partial(report_html, fit, title=stock) for stock, fit in result.fits.items()]
    files, failures = {}, dict(result.failures)
    for stock, page in zip(result.fits, each_alone(jobs, executor, progress), strict=True):
        if isinstance(page, InputError):
            failures[stock] = tr("It was fitted, but has no page. {problem}", problem=page.args[0])
        else:
            files[names[stock]] = for_xml(page).encode()
    links = {stock: name for stock, name in names.items() if name in files}
    table = result.summary().reindex(pd.Index(list(result.fits | failures), name="stock"))
    table = table.assign(page=pd.Series(links), problem=pd.Series(failures).map(again))
    files[SUMMARY] = csv_bytes(csv_text(table))
    files[INDEX] = for_xml(_index(result, links, failures)).encode()
    output.save(files, outdated=output.earlier().get("files", ()), seed=result.seed)
    return failures


def _index(result: ManyStocks, links: dict[str, str], failures: dict[str, str]) -> str:
    table = result.summary()
    columns = {
        "record_b_bmsy": tr("B/Bmsy by the track record"),
        "record_b_bmsy_lower": tr("Lower 95%"),
        "record_b_bmsy_upper": tr("Upper 95%"),
        "p_overfished": tr("Chance of being overfished, by the record"),
        **{c: tr("The model's {name}", name=COMMON[c].name) for c in ("b_bmsy", "f_fmsy", "msy")},
        "year": tr("Year"),
        "method": tr("Method"),
        "warnings": tr("Warnings"),
    }
    shown = table.filter(list(columns))
    drawable = {"b_bmsy", "f_fmsy"} <= set(table)
    picture = png(kobe_by_stock(result).to_dict(validate=False)) if drawable else ""
    return render(
        "stocks.html",
        title=result.title(),
        hint=tr(
            "Quote the track record: on real stocks, the model's own status is too optimistic and "
            "too precise. Each name opens that stock's report, with its warnings."
        ),
        picture={"data": picture, "width": shown_width(picture), "alt": tr("Chart")},
        headings=["", tr("Stock"), *(columns[code] for code in shown)],
        rows=[
            (stock, quote(links.get(stock, "")), list(map(readable, row)))
            for stock, *row in shown.itertuples()
        ],
        failed=tr("Not assessed"),
        failures={stock: again(problem) for stock, problem in failures.items()},
    )
