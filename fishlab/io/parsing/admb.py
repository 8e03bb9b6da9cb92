"""ADMB's data files: bare numbers in a fixed order, with comments after #."""

import re
from typing import Any

import numpy as np
import pandas as pd

from fishlab.io.parsing.grid import read_content
from fishlab.io.parsing.text import decode
from fishlab.language import input_error, tr
from fishlab.numerics import Array


def is_dat(source: Any) -> bool:
    if isinstance(source, tuple | list) and len(source) == 1:
        source = source[0]
    name = source.get("name", "") if isinstance(source, dict) else getattr(source, "name", source)
    return isinstance(name, str) and name.lower().endswith(".dat")


class Numbers:
    """Hands out a file's numbers in order, and complains of too few or too many."""

    def __init__(self, source: Any, encoding: str | None = None) -> None:
        self.name, content = read_content(source)
        text = content if isinstance(content, str) else decode(self.name, content, encoding)
        values = []
        for line, row in enumerate(text.splitlines(), 1):
            for word in row.partition("#")[0].split():
                if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word):
                    raise input_error(
                        "{file}, line {line}: {value!r} is not a number. A .dat file uses "
                        "decimal points, and # before comments.",
                        file=self.name,
                        line=line,
                        value=word[:40],
                    )
                values.append(float(word))
        self.left = np.array(values)

    def take(self, count: float, what: str) -> Array:
        if not (0 <= count <= len(self.left)) or count % 1:
            raise input_error(
                "{file} should hold {count:g} numbers for {what}, but {left} are left. Check "
                "the counts that it declares.",
                file=self.name,
                count=count,
                what=what,
                left=len(self.left),
            )
        taken, self.left = np.split(self.left, [int(count)])
        return taken

    def finish(self) -> None:
        if len(self.left):
            raise input_error(
                "{file} ends with {left} numbers too many. Check the counts that it declares.",
                file=self.name,
                left=len(self.left),
            )


def read_production_dat(source: Any, encoding: str | None) -> pd.DataFrame:
    """First year, last year, maybe a change year, the catches, a count, then year, biomass, SE."""
    numbers = Numbers(source, encoding)
    first, last = numbers.take(2, tr("the first and last year"))
    years, rest = int(last - first + 1), numbers.left
    # Only the total length shows whether a change year is present: a catch can look like a year.
    with_change = 0 < years < len(rest) - 1 and len(rest) == years + 2 + 3 * rest[years + 1]
    change_year = int(numbers.take(1, "change_year")[0]) if with_change else None
    catch = numbers.take(years, tr("the catches"))
    count = numbers.take(1, tr("the biomass estimates"))[0]
    rows = numbers.take(3 * count, tr("the biomass estimates")).reshape(-1, 3)
    numbers.finish()
    estimates = pd.DataFrame(rows, columns=["year", "biomass", "biomass_se"])
    table = pd.DataFrame({"year": first + np.arange(years), "catch": catch})
    table = table.merge(estimates, how="outer")
    table.attrs = {"source": numbers.name, "change_year": change_year, "notes": []}
    return table
