"""One column: its role, from its headings and its cells together."""

import math
import re
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from fishlab.io.parsing import times
from fishlab.io.parsing.grid import Cell
from fishlab.io.parsing.numbers import is_blank, is_fault, is_missing, readings, unmarked
from fishlab.io.parsing.qualifiers import COMMON_NAMES
from fishlab.io.parsing.words import (
    GROUPS,
    NOT_THE_STOCK,
    SPECIES,
    TRIP_EFFORT,
    aspect_of,
    plain,
    qualified,
    role_of,
)

SAMPLED_CELLS = 1000
# Under "Catch", these words name a part of the catch and not another quantity.
_PARTS = ("", "total", "fleet", "other", "place", "part", "count", "stock")


@dataclass(eq=False)
class Column:
    """``levels`` are its headings from the top down. ``aspect`` marks an error, limit or share."""

    levels: list[Cell]
    cells: list[Cell]
    position: int
    pooled: bool = False

    def __post_init__(self) -> None:
        self.written = self.cells  # Rows that are not selected still show the decimal mark.
        self.heading = " ".join(map(str, self.levels))
        self.words = plain(self.heading)
        self.name = self.heading or f"#{self.position}"
        roles = [role_of(level) for level in reversed(self.levels)]
        role = next((role for role in roles if role not in _PARTS), next(iter(roles), ""))
        self._role = self._by_cells(qualified(role, self.words) if len(roles) > 1 else role)
        self.aspect = aspect_of(self.heading)
        self._used = False

    def _by_cells(self, role: str) -> str:
        """Species are known by their heading or names. "Data" is a date only over dates."""
        if role == "date" and self.words.startswith("data"):
            return role if any(any(times.dates_of(cell)) for cell in self.sample) else ""
        if role in (*GROUPS, "trait") or re.search(NOT_THE_STOCK, self.words):
            return role
        if re.search(rf"\b({SPECIES})\b", self.words):
            coded = re.search(r"\b(id|cod\w*|clave)\b", self.words)
            return "stock" if coded or (self.sample and not self.is_numeric) else role
        names = set() if role or self.is_numeric else set(self.sample)
        fish = [name for name in names if re.match(rf"({COMMON_NAMES})\b", plain(name))]
        return "stock" if len(fish) > max(1, len(names) / 2) else role

    @property
    def role(self) -> str:
        return self._role

    @property
    def used(self) -> bool:
        return self._used

    def recast(self, role: str) -> "Column":
        twin = copy(self)
        twin._role = role
        return twin

    def is_called(self, heading: Any) -> bool:
        names = [self.heading, *self.levels[-1:]]
        return str(heading) == self.name or plain(heading) in filter(None, map(plain, names))

    @property
    def counts_gear(self) -> bool:
        """Whether it is headed as hours, hooks or the like, which can serve only as effort."""
        return re.match(rf"({TRIP_EFFORT})\b", self.words) is not None

    @property
    def is_total(self) -> bool:
        return any(role_of(level) == "total" for level in self.levels[-1:]) or bool(
            re.search(r"\btotal(es)?\b", self.words)
        )

    @cached_property
    def sample(self) -> list[Cell]:
        return list(islice((cell for cell in self.cells if not is_missing(cell)), SAMPLED_CELLS))

    @property
    def has_text(self) -> bool:
        """Whether any cell is filled, if only with a word such as "SD"."""
        return not all(map(is_blank, self.cells))

    @cached_property
    def is_numeric(self) -> bool:
        return 2 * sum(bool(readings(unmarked(c))) or is_fault(c) for c in self.sample) > len(
            self.sample
        )

    def holds_years(self, since: int = times.YEARS.start) -> bool:
        return bool(self.sample) and all((times.year_of(c) or 0) >= since for c in self.sample)

    @property
    def counts_up(self) -> bool:
        """Whether its whole numbers mostly move by one at a time, as years and weeks do."""
        values = np.array([max(readings(c).values(), default=math.nan) for c in self.sample])
        steps = np.abs(np.diff(values))
        return bool((values % 1 == 0).all() and 2 * (steps <= 1).sum() >= len(steps))

    @property
    def numbers_rows(self) -> bool:
        return self.runs_on and max(readings(self.sample[0]).values()) <= 1

    @cached_property
    def runs_on(self) -> bool:
        """Whether it goes 1, 2, 3…, maybe with jumps or fresh starts, as row numbers do."""
        values = np.array([max(readings(c).values(), default=math.nan) for c in self.sample])
        if len(values) < 2 or not (values % 1 == 0).all():
            return False
        steps = np.diff(values)
        if len(steps) < 5:
            return bool(values[0] <= 1 and (steps == 1).all())
        shuffled = len(set(values)) == len(values) > 9 and np.ptp(values) < 1.5 * len(values)
        restarts = (steps == 1) | ((values[1:] == 1) & (steps < 0))
        return bool(shuffled or (steps > 0).all() or restarts.all())
