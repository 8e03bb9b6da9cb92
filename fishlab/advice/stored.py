"""A plan as JSON: numbers, texts, tables, and the settings of fishlab's own rules and models.

Format 1 has no models.
"""

import base64
import io
import json
import re
from dataclasses import dataclass, fields, is_dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.advice.families.age_sets import Measuring
from fishlab.errors import InputError
from fishlab.io.parsing.grid import open_file
from fishlab.kernels.production import Surplus
from fishlab.language import Text, catalogue, input_error, tr
from fishlab.tables.population import Population
from fishlab.version import __version__

T = TypeVar("T")
FORMAT, MOST_BYTES = 2, 20_000_000
JOINED = re.compile(r"(\{part\d+\}[ ,;]*)+")


@dataclass(frozen=True)
class Unsaved:
    """Stands for the user's own code."""

    def __call__(self, *data: Any) -> NoReturn:
        raise unsaved("…")


def unsaved(name: str) -> InputError:
    return input_error(
        "“{name}” is a rule of your own, and a saved plan holds no code. In Python: give it "
        "again, as in read_plan(path, rules={{{name!r}: my_rule}}).",
        name=name,
    )


def lacks_code(part: Any) -> bool:
    parts = vars(part).values() if is_dataclass(part) else ()
    return isinstance(part, Unsaved) or any(map(lacks_code, parts))


# The only classes that a file can name.
PARTS = {
    name: part
    for name in mse.__all__
    if name.endswith(("Rule", "Estimator", "Procedure", "Regulated"))
    for part in [getattr(mse, name)]
}
OF_MODELS = (mse.BiomassModel, Surplus, mse.AgeModel, Population, mse.Recruitment)
OF_ERRORS = (mse.Observation, Measuring, mse.Implementation)
PARTS |= {part.__name__: part for part in (Unsaved, *OF_MODELS, *OF_ERRORS)}


def stocks(models: mse.ModelSet) -> dict[str, Any]:
    """The arguments of a `ModelSet` with the same futures, or none if it holds a user's code."""
    found = {field.name: getattr(models, field.name) for field in fields(mse.ModelSet)}
    parts = (*models.models.values(), *models.observation.values(), *models.implementation.values())
    if not {*map(type, parts)} <= {*OF_MODELS, *OF_ERRORS}:
        return {}
    # Four fifths of a biomass model is its past, and the rules see the real one.
    found["models"] = {
        name: replace(m, past_biomass=None, past_catch=None) if type(m) is mse.BiomassModel else m
        for name, m in models.models.items()
    }
    return found


def dumps(plan: dict[str, Any]) -> str:
    entries = plain(plan)["entries"]
    about = {"fishlab": __version__, "format": FORMAT, "sha256": _digest(entries)}
    return json.dumps(about | {"plan": entries}, ensure_ascii=False, allow_nan=False)


def _digest(entries: Any) -> str:
    """An edited rule would keep the risk of the one that was tested."""
    return sha256(json.dumps(entries).encode()).hexdigest()


def plain(value: Any) -> Any:
    """Each object is one of: entries, a table, an array, a text to translate, or a part."""
    if type(value) is Text:
        return {"text": str(value), "template": value.template, "values": plain(value.values)}
    if isinstance(value, dict):
        return {"entries": {str(name): plain(item) for name, item in value.items()}}
    if isinstance(value, pd.DataFrame):
        parts = {"rows": value.index, "columns": value.columns, "name": value.index.name}
        cells = [plain(column) for _, column in value.items()]
        return {"table": cells, "attrs": plain(value.attrs)} | plain(parts)["entries"]
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        np.save(file := io.BytesIO(), np.asarray(value, order="C"))
        return {"array": base64.b64encode(file.getvalue()).decode()}
    if isinstance(value, np.ndarray | np.generic | pd.Index | pd.Series):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if is_dataclass(value) and PARTS.get(type(value).__name__) is type(value):
        # Without _agreed, a field and its older spelling would seem to be given twice.
        names = (f.name for f in fields(value) if f.name[0] != "_" or f.name == "_agreed")
        own = {name: getattr(value, name) for name in names}
        return {"part": type(value).__name__, "settings": plain(own)}
    if callable(value):
        return plain(Unsaved())
    if isinstance(value, float) and not np.isfinite(value):
        return {"number": str(value)}
    return value if isinstance(value, int | float | None) else str(value)


def restored(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(restored, value))
    if not isinstance(value, dict):
        return value
    if "entries" in value:
        return {name: restored(item) for name, item in value["entries"].items()}
    if "number" in value:
        return float(value["number"])
    if "array" in value:
        return np.load(io.BytesIO(base64.b64decode(value["array"])), allow_pickle=False)
    if "part" in value:
        return PARTS[value["part"]](**restored(value["settings"]))
    if "table" in value:
        columns = zip(value["columns"], map(restored, value["table"]), strict=True)
        table = pd.DataFrame({name: _column(cells) for name, cells in columns})
        table.attrs = restored(value["attrs"])
        return table.set_axis(pd.Index(value["rows"], name=value["name"]))
    # Only fishlab's own sentences are templates. Any other text stays text.
    ours = value["template"] in catalogue("es") or JOINED.fullmatch(value["template"])
    return tr(value["template"], **restored(value["values"])) if ours else str(value["text"])


def _column(cells: tuple[Any, ...]) -> pd.Series:
    return pd.Series(cells, dtype=object if any(isinstance(c, Text) for c in cells) else None)


def loads(text: str | bytes, kind: type[T]) -> T:
    try:
        whole = json.loads(text)
        if whole["format"] not in (1, FORMAT) and "plan" in whole:
            raise input_error(
                "This plan has format {found}, and this version of fishlab reads format {known}. "
                "Update fishlab.",
                found=whole["format"],
                known=FORMAT,
            )
        if whole["sha256"] != _digest(whole["plan"]):
            raise input_error(
                "This plan has been edited since it was tested, so its risks no longer hold. Use "
                "the file as it was saved, or make the plan again."
            )
        return kind(**restored({"entries": whole["plan"]}))
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, EOFError):
        raise input_error(
            "This is not a plan that fishlab saved, or it has been damaged. Use the file as it was "
            "saved, or make the plan again."
        ) from None


def read(path: str | Path) -> bytes:
    try:
        with open_file(path) as file:
            return file.read(MOST_BYTES)
    except (OSError, TypeError) as error:
        raise input_error("The plan cannot be opened: {problem}", problem=str(error)) from None


def write(text: str, path: str | Path) -> None:
    try:
        Path(path).expanduser().write_text(text + "\n", encoding="utf-8")
    except (OSError, TypeError) as error:
        raise input_error("The plan cannot be saved: {problem}", problem=str(error)) from None
