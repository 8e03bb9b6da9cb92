"""The codes that name a table's rows and columns, as a reader of another language sees them.

In English the codes are shown as they are. ``es/headings/*.toml`` holds the Spanish, but for the
quantities that `fishlab.quantities` names.
"""

import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from fishlab.language import Text, again, catalogue, get_language, input_error
from fishlab.language.keys import worded
from fishlab.quantities import COMMON

ENDS = ("lower", "upper", "se")


def heading(code: Any) -> Any:
    """What is not a known code, such as a user's own heading, stays as it is."""
    if type(code) is not str or get_language() == "en":
        return again(code)
    if name := _known(code):
        return name
    stem, _, end = code.rpartition("_")
    if end in ENDS and stem:
        return f"{heading(stem)}, {_known(end)}"
    stem = code.rstrip("0123456789")
    return f"{name} {code.removeprefix(stem)}" if (name := _known(stem)) else code


def lesson_labels(lesson: str) -> dict[str, str]:
    """What a lesson calls the rows and columns of its tables, in the present language."""
    folder = Path(__file__).parent / get_language() / "labels"
    if lesson not in (known := sorted(path.stem for path in folder.glob("[!.]*.toml"))):
        raise input_error(
            "{name} is {value!r}; choose one of: {options}.",
            name="headings",
            value=lesson,
            options=", ".join(known),
        )
    return tomllib.loads((folder / f"{lesson}.toml").read_text(encoding="utf-8"))


def _known(code: str) -> str | None:
    if code in COMMON:
        return str(again(COMMON[code].name))
    return catalogue(f"{get_language()}/headings").get(code)


class Heading(Text):
    """The code of a column, in a message."""

    def again(self) -> str:
        return heading(str(self))


def headed(table: pd.DataFrame) -> pd.DataFrame:
    """For the page. A quantity keeps its code beside its name, since that is how to ask for it."""
    if get_language() == "en":
        return table

    def with_code(code: Any) -> Any:
        return code if (name := heading(code)) == code else f"{name} ({code})"

    rows = with_code if table.index.names == ["quantity"] else heading
    table = worded(table).rename(index=rows, columns=heading)
    for place in (j for j, dtype in enumerate(table.dtypes) if dtype.kind == "b"):
        table.isetitem(
            place, table.iloc[:, place].map({True: heading("yes"), False: heading("no")})
        )
    return table.rename_axis(
        index=[*map(heading, table.index.names)], columns=[*map(heading, table.columns.names)]
    )
