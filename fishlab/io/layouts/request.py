"""What the user said of a file: its columns, rows, units and decimal mark."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fishlab import require
from fishlab.language import input_error
from fishlab.require import listing

ALL = "all"


@dataclass
class Request:
    """``settings`` are the headings of columns that hold one value for each stock."""

    columns: Any = None
    select: Any = None
    units: Any = None
    decimal: str | None = None
    settings: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            self.decimal = require.choice("decimal", self.decimal, (".", ","))
        if isinstance(self.select, str | int):
            pairs = (part.rpartition("=") for part in str(self.select).split(";") if part.strip())
            self.select = {heading.strip(): value.strip() for heading, _, value in pairs}
        for name in ("columns", "select", "units"):
            if not isinstance(given := getattr(self, name) or {}, Mapping):
                raise input_error(
                    "{name} must be a dict, not {kind}.", name=name, kind=type(given).__name__
                )
            setattr(self, name, dict(given))

    def named(self, key: str) -> list[str]:
        """The headings given for a key of ``columns``."""
        given = self.columns.get(key)
        many = given if isinstance(given, list | tuple) else [given]
        return [str(heading) for heading in many if heading is not None]

    @property
    def headings(self) -> list[str]:
        """All that ``columns`` names."""
        return [heading for key in self.columns for heading in self.named(key)]

    def check_keys(self, keys: Sequence[str]) -> None:
        if strangers := set(self.columns) - set(keys):
            raise input_error(
                "columns has the key {found}; the keys are: {options}.",
                found=listing(sorted(map(str, strangers))),
                options=listing(keys, 8),
            )
