"""What a number, flag or text must be, with messages that name the argument and its limits."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from fishlab.language import Code, Text, input_error, joined, tr
from fishlab.language.keys import worded

Seed = int | np.random.Generator | None


def _code(name: str) -> str:
    return name if isinstance(name, Text) else Code(name)


def plain(value: Any) -> Any:
    """In Python's own types, which compare, print and save as they were typed.

    An array, Series or range becomes a tuple. Lists and dictionaries are gone through.
    """
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index | ExtensionArray):
        found = value.tolist()
        return tuple(map(plain, found)) if isinstance(found, list) else found
    if type(value) is dict:
        return {plain(key): plain(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(plain, value))
    if isinstance(value, Sequence) and not isinstance(value, str | bytes | list | tuple):
        return tuple(map(plain, value))
    return value


def one_spelling(name: str, value: Any, older: str, as_older: Any) -> Any:
    """The value of an argument that also goes by an ``older`` name."""
    if value is not None and as_older is not None:
        raise input_error(
            "{name} and {older} are two names for one thing, and both were given. Keep {name}.",
            name=name,
            older=older,
        )
    return as_older if value is None else value


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return ``value`` as a finite float within the given limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise input_error(
            "{name} is {value!r}; it must be a number.", name=_code(name), value=value
        )
    found = float(value)
    if above is not None and found <= above:
        demand = tr("above {limit:,.10g}", limit=above)
    elif at_least is not None and found < at_least:
        demand = tr("at least {limit:,.10g}", limit=at_least)
    elif below is not None and found >= below:
        demand = tr("below {limit:,.10g}", limit=below)
    elif at_most is not None and found > at_most:
        demand = tr("at most {limit:,.10g}", limit=at_most)
    else:
        return found
    raise input_error(
        "{name} is {value:.10g}; it must be {demand}.", name=_code(name), value=found, demand=demand
    )


def numbers(name: str, values: Any, **limits: float | None) -> np.ndarray:
    """Return a number or several as a float array; the limits are those of `number`."""
    try:
        array = np.empty(0) if isinstance(values, str) else np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if not array.size:
        raise input_error(
            "{name} is {value!r}; it must be a number.", name=_code(name), value=values
        )
    for extreme in (array.min(), array.max()):
        number(name, float(extreme), **limits)
    return array


def whole(name: str, value: Any, **limits: float | None) -> int:
    """Return ``value`` as an int; the limits are those of `number`."""
    found = number(name, value, **limits)
    if not found.is_integer():
        raise input_error(
            "{name} is {value:g}; it must be a whole number.", name=_code(name), value=found
        )
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise input_error(
            "{name} is {value!r}; it must be True or False.", name=_code(name), value=value
        )
    return bool(value)


def choice(name: str, value: Any, options: Iterable[str]) -> str:
    """Return the option that ``value`` spells, in any letter case."""
    options = list(options)
    if isinstance(value, str):
        wanted = value.strip().lower()
        # A key is also known by the words that it is shown in.
        for spelled in (str, worded):
            for option in options:
                if spelled(option).lower() == wanted:
                    return option
    raise input_error(
        "{name} is {value!r}; choose one of: {options}.",
        name=_code(name),
        value=value,
        options=", ".join(options),
    )


def pair(name: str, value: Any, **limits: float | None) -> tuple[float, float]:
    """Return two numbers; the limits are those of `number`."""
    value = plain(value)
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise input_error(
            "{name} is {value!r}; it must be a pair of numbers.", name=_code(name), value=value
        )
    first, second = value
    return number(f"{name}[0]", first, **limits), number(f"{name}[1]", second, **limits)


def one_or_pair(name: str, value: Any, **limits: float | None) -> tuple[float, float]:
    """As `pair`, but one number stands for both."""
    return pair(name, value if np.ndim(value) else (value, value), **limits)


def interval(name: str, value: Any, **limits: float | None) -> tuple[float, float]:
    """Return a (low, high) range; the limits are those of `number`."""
    low, high = pair(name, value, **limits)
    if low >= high:
        raise input_error(
            "{name} runs from {low:g} to {high:g}, so the range contradicts itself: its lower "
            "bound must be below its upper bound.",
            name=_code(name),
            low=low,
            high=high,
        )
    return low, high


def mapping(name: str, value: Any) -> Mapping[Any, Any]:
    """Return a dictionary; None is an empty one."""
    if value is not None and not isinstance(value, Mapping):
        raise input_error(
            "{name} must be a dictionary, not {kind}.", name=_code(name), kind=type(value).__name__
        )
    return value or {}


def parameter_limits(
    names: Iterable[str], fixed: Any, bounds: Any
) -> dict[str, tuple[float, float]]:
    """The (low, high) of each positive parameter that a user bounded or, with equal ends, fixed."""
    names = list(names)
    found = {
        choice("bounds", name, names): interval(name, ends, above=0)
        for name, ends in mapping("bounds", bounds).items()
    }
    for given, value in mapping("fixed", fixed).items():
        name = choice("fixed", given, names)
        if name in found:
            raise input_error("{name} is both fixed and bounded. Choose one.", name=_code(name))
        found[name] = (number(name, value, above=0),) * 2
    return found


def resolve_seed(seed: Seed) -> int:
    """Reduce any seed to the integer that a result records and that repeats it."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**32))
    return whole("seed", seed, at_least=0)


def listing(items: Iterable[Any], most: int = 6) -> str:
    """Name the first few offenders in a message."""
    names = [item if isinstance(item, Text) else str(item) for item in items]
    shown = names[:most] + [f"… (+{len(names) - most})"] * (len(names) > most)
    return joined(shown) if any(isinstance(name, Text) for name in shown) else ", ".join(shown)
