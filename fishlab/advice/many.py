"""Assessing every stock of one file."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from inspect import signature
from itertools import chain
from typing import Any, TypeVar

import pandas as pd

from fishlab import require
from fishlab.advice.standing import standing
from fishlab.assess.assessment import Assessment
from fishlab.assess.surplus.bsm.fit import bsm
from fishlab.assess.surplus.cmsy.fit import cmsy
from fishlab.assess.surplus.ocom.fit import ocom
from fishlab.assess.surplus.production.fit import production
from fishlab.assess.surplus.ranges import growth_range
from fishlab.errors import InputError
from fishlab.io.parsing.numbers import typed_numbers
from fishlab.io.parsing.words import plain
from fishlab.io.readers.stocks import read_stocks
from fishlab.language import input_error, tr
from fishlab.mse.loop.parallel import in_parallel
from fishlab.mse.loop.protocols import check_part
from fishlab.results import Comparison

T = TypeVar("T")
METHODS: dict[str, Callable[..., Any]] = {m.__name__: m for m in (production, bsm, cmsy, ocom)}
RANGES = {name: (f"{name}_low", f"{name}_high") for name in ("r", "k", "start", "end")}
SPANISH = {"metodo": "method", "resiliencia": "resilience", "produccion": "production"}
SPANISH |= {"alta": "high", "media": "medium", "baja": "low", "muy baja": "very low"}
GROWTH = {"r", "resilience"}  # Two ways to say one thing, so either overrides both.
READING = ("columns", "sheet", "decimal", "encoding", "select", "units")
WORDED = ("method", "resilience", "metodo", "resiliencia")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ManyStocks(Comparison):
    """The result of `assess_all`.

    The summary has a row for each stock that was fitted, in the file's order. The track record's
    status comes first: ``record_b_bmsy`` with its 95% interval, and ``p_overfished``. The model's
    own results follow, with the ``year``, ``method``, ``resilience`` and number of ``warnings``.

    Attributes
    ----------
    fits : dict
        By the stock's name.
    failures : dict
        Why each other stock could not be read or fitted.
    """

    failures: dict[str, str]

    def title(self) -> str:
        fitted, count = len(self.fits), len(self.fits) + len(self.failures)
        return tr("Stocks assessed: {fitted} of {count}", fitted=fitted, count=count)


def assess_all(
    source: Any,
    /,
    resilience: str | None = None,
    *,
    method: str | Callable[..., Any] = "production",
    by_stock: Mapping[str, Mapping[str, Any]] | None = None,
    seed: require.Seed = None,
    progress: Callable[[float], None] | None = None,
    executor: Executor | None = None,
    **settings: Any,
) -> ManyStocks:
    """Assess each stock of a file. One that cannot be read or fitted is listed, and stops nothing.

    `fishlab.charts.kobe_by_stock` draws the result, and `fishlab.notebook.save_stocks` writes a
    page for each stock.

    Parameters
    ----------
    source : path, upload, pasted text or DataFrame
        Yearly series, with a column of stocks or a sheet for each. The columns ``resilience``,
        ``method``, and ``r_low`` with ``r_high`` (likewise k, start and end) set one stock's
        arguments. They override those given here, except where a cell is empty.
    resilience : {"high", "medium", "low", "very low"}, optional
    method : {"production", "bsm", "cmsy", "ocom"}, or any of fishlab's methods for a series
    by_stock : dict, optional
        Arguments of single stocks, over all others: ``{"Hake": {"known": [...]}}``.
    seed : int or Generator, optional
        Every stock gets the same, so each fit is the one that the method alone would give.
    progress : callable, optional
        Called after each stock with the share of the work done.
    executor : concurrent.futures.Executor or Dask client, optional
        Fits the stocks. The result does not depend on it.
    **settings
        Further arguments of the method, for every stock; or of `read_series`, such as ``columns``.

    Returns
    -------
    ManyStocks

    Examples
    --------
    >>> import fishlab as fl
    >>> ports = {port: fl.example(f"pulpo/{port}") for port in ("iquique", "taltal")}
    >>> table = pd.concat(ports, names=["stock"]).reset_index("stock")
    >>> list(assess_all(table, "high", method="cmsy", seed=1).summary().index)
    ['iquique', 'taltal']
    """
    shared = {name: value for name, value in settings.items() if name not in READING}
    shared |= {} if resilience is None else {"resilience": resilience}
    _check_names(_function(method), shared)
    growth_range(resilience, None)  # A slip here would fail every stock.
    stocks, seed = read(source, settings), require.resolve_seed(seed)
    own = {
        require.choice("by_stock", str(name), stocks): require.mapping("by_stock", changes)
        for name, changes in require.mapping("by_stock", by_stock).items()
    }
    shared |= {"method": method, "seed": seed}
    jobs = [partial(_fit, series, shared, own.get(name, {})) for name, series in stocks.items()]
    found = dict(zip(stocks, each_alone(jobs, executor, progress), strict=True))
    fitted = {name: each for name, each in found.items() if not isinstance(each, InputError)}
    failures = {name: each.args[0] for name, each in found.items() if isinstance(each, InputError)}
    table = pd.DataFrame([row for _, row in fitted.values()], pd.Index(list(fitted), name="stock"))
    return ManyStocks(
        fits={name: fit for name, (fit, _) in fitted.items()},
        table=table,
        failures=failures,
        settings=shared,
        seed=seed,
        warnings=tuple(
            tr("{name}: failed. {problem}", name=name, problem=problem)
            for name, problem in failures.items()
        ),
    )


def read(source: Any, settings: Mapping[str, Any]) -> dict[str, pd.DataFrame | InputError]:
    reading = {name: settings[name] for name in READING if name in settings}
    return read_stocks(source, settings=[*WORDED, *chain(*RANGES.values())], **reading)


def each_alone(
    jobs: Sequence[Callable[[], T]], executor: Any, progress: Callable[[float], None] | None
) -> Iterator[T | InputError]:
    """Each job's result, or why it has none."""
    check_part("progress", progress)
    guarded = [partial(_guarded, job) for job in jobs]
    results = (job() for job in guarded) if executor is None else in_parallel(executor, guarded)
    for done, result in enumerate(results, 1):
        if progress:
            progress(done / len(jobs))
        yield result


def _guarded(job: Callable[[], T]) -> T | InputError:
    try:
        return job()
    except InputError as error:
        return InputError(error.args[0])  # A reader's question holds its whole table.
    except Exception as error:  # Not even a fault of ours may cost the other stocks their results.
        return input_error("{kind}: {problem}", kind=type(error).__name__, problem=str(error))


def _function(method: Any) -> Callable[..., Any]:
    return method if callable(method) else METHODS[require.choice("method", method, METHODS)]


def _check_names(method: Callable[..., Any], names: Iterable[str]) -> None:
    taken = list(signature(method).parameters)[1:]
    if unknown := [name for name in names if name not in taken]:
        raise input_error(
            "{method} has no setting {name!r}. Leave it out, or choose among: {options}.",
            method=method.__name__,
            name=unknown[0],
            options=", ".join(taken),
        )


def _fit(
    series: pd.DataFrame | InputError, shared: dict[str, Any], own: Mapping[str, Any]
) -> tuple[Assessment, dict[str, Any]]:
    """The fit, and its row of the summary."""
    if isinstance(series, InputError):
        raise series
    arguments = dict(shared)
    for layer in (_from_cells(series.attrs["settings"]), own):
        if layer.keys() & GROWTH:
            arguments = {name: value for name, value in arguments.items() if name not in GROWTH}
        arguments |= layer
    method = _function(arguments.pop("method"))
    if "seed" not in signature(method).parameters:
        del arguments["seed"]
    _check_names(method, arguments)
    fit = method(series, **arguments)
    record = fit.track_record()
    return fit, standing(fit) | {
        "year": int(fit.data["year"].iloc[-1]),
        "method": method.__name__,
        "resilience": arguments.get("resilience", math.nan),
        "warnings": len(fit.warnings) + len(record.warnings if record else ()),
    }


def _from_cells(cells: Mapping[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {
        SPANISH.get(name, name): SPANISH.get(plain(cell), cell)
        for name, cell in cells.items()
        if name in WORDED
    }
    for name, ends in RANGES.items():
        given = [(end, cells[end]) for end in ends if end in cells]
        values = [typed_numbers(end, v) if isinstance(v, str) else [v] for end, v in given]
        if len(given) == 1:
            raise input_error("Give both {low} and {high}, or neither.", low=ends[0], high=ends[1])
        if given:
            found[name] = (*values[0], *values[1])
    return found
