"""The two input layouts of the LBPA programs."""

from typing import Any

import numpy as np
import pandas as pd

from fishlab.io.layouts.column import Column
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.admb import Numbers, is_dat
from fishlab.io.parsing.grid import Grid, read_grids
from fishlab.kernels.lbpa import PARAMETERS
from fishlab.language import input_error, tr
from fishlab.numerics import Array


def read_lbpa(source: Any) -> dict[str, Any]:
    """Read the R package's four-sheet workbook, or the ADMB program's ``.dat`` file.

    Both are read by position. In a ``.dat`` file a negative phase fixes that parameter.

    Parameters
    ----------
    source : path or upload

    Returns
    -------
    dict
        The arguments of `lbpa`, lengths included: ``fl.lbpa(**fl.read_lbpa(path))``.

    Examples
    --------
    >>> text = b"80 .2 .3 -11.5 3 40 48 .5  12 1 1  3 30 40 50  5 9 2  38 7 .3 20 0 .1"
    >>> text += b" .1 .5 .5 .2 .5 .5  1 1 1 1 -1 -1  0.4 1 500"
    >>> read_lbpa({"name": "lbpa.dat", "content": text})["priors"]["cv"]
    (0.1, 0.0)
    """
    return _dat(Numbers(source)) if is_dat(source) else _workbook(read_grids(source))


def _arguments(
    biology: Array, lengths: pd.DataFrame, priors: Array, weights: Array
) -> dict[str, Any]:
    linf, k, m, ln_a, b, l50, l95, spawning_time, steepness, target = biology.tolist()
    return {
        "lengths": lengths.rename_axis("length"),
        "linf": linf,
        "k": k,
        "m": m,
        "l50": l50,
        "l95": l95,
        "weight": (float(np.exp(ln_a)), b),
        "spawning_time": spawning_time,
        "steepness": steepness,
        "target": target,
        "priors": dict(zip(PARAMETERS, map(tuple, priors.T.tolist()), strict=True)),
        "sample_weights": weights.tolist(),
    }


def _dat(numbers: Numbers) -> dict[str, Any]:
    biology = numbers.take(8, tr("the life history"))
    ages, samples = numbers.take(2, "ages, samples")
    weights = numbers.take(samples, "sample_weights")
    midpoints = numbers.take(numbers.take(1, tr("the lengths"))[0], tr("the lengths"))
    counts = numbers.take(samples * len(midpoints), tr("the lengths")).reshape(len(weights), -1)
    centres, sds, phases = numbers.take(18, "priors").reshape(3, 6)
    target, steepness, size = numbers.take(3, "target, steepness, sample_size")
    numbers.finish()
    lengths = pd.DataFrame(counts.T, midpoints, range(1, len(weights) + 1))
    priors = np.array([centres, np.where(phases < 0, 0.0, sds)])
    found = _arguments(np.append(biology, [steepness, target]), lengths, priors, weights)
    return found | {"ages": int(ages), "sample_size": float(size)}


def _workbook(sheets: list[Grid]) -> dict[str, Any]:
    if len(sheets) < 4:
        raise input_error(
            "{file} is not in LBPA's layout: four sheets, with lengths, life history, priors "
            "and sample weights. For lengths alone, use read_lengths.",
            file=sheets[0].name,
        )
    table = _numbers(sheets[0])
    samples = table.shape[1] - 1
    lengths = pd.DataFrame(table[:, 1:], table[:, 0], [str(cell) for cell in sheets[0].rows[0][1:]])
    shapes = zip(sheets[1:], [(1, 10), (2, 6), (1, samples)], strict=False)
    biology, priors, weights = (_numbers(sheet, shape) for sheet, shape in shapes)
    return _arguments(biology[0], lengths, priors, weights[0])


def _numbers(sheet: Grid, shape: tuple[int, int] | None = None) -> Array:
    """What lies under a sheet's one row of headings."""
    written = enumerate(zip(*sheet.rows, strict=True), 1)
    columns = [Column([heading], cells, j) for j, (heading, *cells) in written]
    table = Table(sheet, columns, sheet.lines[1:], Request())
    values = np.array([table.numbers(c) for c in columns[: shape[1] if shape else None]]).T
    if shape and (values.shape != shape or np.isnan(values).any()):
        raise input_error(
            "{file} needs {rows} row(s) of {columns} numbers under its headings.",
            file=sheet.name,
            rows=shape[0],
            columns=shape[1],
        )
    return values
