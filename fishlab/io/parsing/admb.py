"""ADMB's data files: bare numbers in a fixed order, with comments after #."""

import re
from typing import Any

import numpy as np

from fishlab.io.parsing.grid import read_content
from fishlab.io.parsing.text import decode
from fishlab.language import input_error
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
