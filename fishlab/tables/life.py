"""A life history, as values or as draws, and how it enters the length methods."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from inspect import Parameter, signature
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.kernels.curves import age_at_length, logistic, steepness_at, weight_at_length
from fishlab.kernels.lbpa import mean_lengths
from fishlab.language import input_error
from fishlab.numerics import Array
from fishlab.results import Fit
from fishlab.tables.population import Population

DRAWS = 2000
TRAITS = ("linf", "k", "t0", "cv", "m", "l50", "l95", "a", "b")
# The names that a trait had in earlier releases.
OLDER = {"lmat": "l50"}
# Each argument of a method that is not simply a trait: the traits that it needs, and its value.
DERIVED: dict[str, tuple[tuple[str, ...], Callable[..., Any]]] = {
    "mk": (("m", "k"), lambda m, k: m / k),
    "lmat": (("l50",), float),
    "cv_linf": (("cv",), float),
    "weight": (("a", "b"), lambda a, b: (a, b)),
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LifeFit(Fit):
    """An estimate of part of a life history, which a length method takes as ``life``.

    ``draws`` has a column for each trait, with rates per year. Its first row is the estimate, and
    the others are plausible values. Those of an M that came from a growth fit follow that fit's.
    """

    draws: pd.DataFrame


@dataclass(frozen=True)
class LifeHistory:
    """The biology that LBPA and the integrated model take as known, with rates per step."""

    linf: float
    k: float
    m: float
    l50: float
    l95: float
    weight: tuple[float, float]
    spawning_time: float = 0.0
    steepness: float = 1.0

    def __post_init__(self) -> None:
        for name in ("linf", "k", "m", "l50"):
            require.number(name, getattr(self, name), above=0)
        require.number("l95", self.l95, above=self.l50)
        require.pair("weight", self.weight, above=0)
        require.number("spawning_time", self.spawning_time, at_least=0, at_most=1)
        require.number("steepness", self.steepness, above=0.2, at_most=1)

    def ages(self, recruit_length: float) -> int:
        """From recruitment, or the onset of maturity if earlier, until 1% would survive."""
        onset = min(round(2 * self.l50 - self.l95), recruit_length)
        return max(
            2,
            round(np.log(100) / self.m)
            - round(float(age_at_length(onset, self.linf, self.k)) - 0.5)
            + 1,
        )

    def lengths(self, recruit_length: Array | float, ages: int) -> Array:
        return mean_lengths(recruit_length, self.linf, self.k, ages)

    def population(self, length: Array, selectivity: Array, R0: float = 1.0) -> Population:
        maturity = logistic(length, self.l50, self.l95)
        return Population(
            length,
            weight_at_length(length, *self.weight),
            maturity,
            self.m,
            selectivity[..., None, :],
            self.steepness,
            R0,
            self.spawning_time,
        )


def normals(name: str, count: int) -> np.ndarray:
    """Standard normals (draw, count) under a row of zeros. Each name has a stream of its own."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    return np.vstack([np.zeros(count), rng.standard_normal((DRAWS, count))])


def gather(life: Any) -> tuple[pd.DataFrame, list[str]]:
    """The draws of all the traits that ``life`` holds, and the warnings that came with them."""
    parts, warnings = [], list[str]()
    for part in life if isinstance(life, list | tuple) else [life]:
        if isinstance(part, LifeFit | Supplied):
            parts.append(part.draws)
            warnings += part.warnings
        elif isinstance(part, Mapping):
            parts.append(pd.DataFrame(dict(_published(*item) for item in part.items())))
        else:
            raise input_error(
                "life takes results of growth, elefan, maturity, length_weight or "
                "natural_mortality, or a dict, not {kind}. Of a split by sex, choose one: "
                "fit['F'].",
                kind=type(part).__name__,
            )
    draws = pd.concat([pd.DataFrame(index=range(DRAWS + 1)), *parts], axis=1)
    if twice := list(draws.columns[draws.columns.duplicated()]):
        raise input_error("life gives {names} twice. Keep one.", names=", ".join(twice))
    return draws, list(dict.fromkeys(warnings))


def _published(given: str, value: Any) -> tuple[str, np.ndarray]:
    name = require.choice("life", given, TRAITS)
    centre, se = require.pair(name, value if np.ndim(value) else (value, 0))
    errors = require.number(f"{name}[1]", se, at_least=0) * normals(name, 1)[:, 0]
    if name == "t0":
        return name, centre + errors
    return name, require.number(name, centre, above=0) * np.exp(errors / centre)


def arguments(traits: pd.Series, wanted: Any) -> dict[str, Any]:
    """Those of the ``wanted`` arguments that one row of draws can supply."""
    found = {}
    for name in wanted:
        needs, value = DERIVED.get(name, ((name,), float))
        if all(trait in traits for trait in needs):
            found[name] = value(*(float(traits[trait]) for trait in needs))
    return found


@dataclass(frozen=True, eq=False)
class Supplied:
    """A life history, and the ``names`` of the arguments that it supplied."""

    draws: pd.DataFrame
    names: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def takes_life(method: Callable[..., Any]) -> Callable[..., Any]:
    """Add the argument ``life``, which supplies whatever the call leaves out."""
    own = signature(method)

    @wraps(method)
    def assess(*args: Any, life: Any = None, **kwargs: Any) -> Any:
        if life is None:
            return method(*args, **kwargs)
        draws, warnings = gather(life)
        bound = own.bind_partial(*args, **kwargs).arguments
        given = {OLDER.get(name, name) for name, value in bound.items() if value is not None}
        left = {name: p for name, p in own.parameters.items() if name not in {*given, *OLDER}}
        found = arguments(draws.iloc[0], left)
        if lacking := [n for n, p in left.items() if p.default is p.empty and n not in found]:
            raise input_error(
                "{method} also needs: {names}.", method=method.__name__, names=", ".join(lacking)
            )

        def marked(fit: Any) -> Any:
            supplied = Supplied(draws, tuple(found), tuple(warnings))
            return replace(fit, life=supplied, warnings=(*warnings, *fit.warnings))

        fit = method(*args, **kwargs | found)
        return {name: marked(f) for name, f in fit.items()} if type(fit) is dict else marked(fit)

    life = Parameter("life", Parameter.KEYWORD_ONLY, default=None)
    vars(assess)["__signature__"] = own.replace(parameters=[*own.parameters.values(), life])
    return assess


def steepness(
    lm: float | None = None, linf: float | None = None, *, l50: float | None = None
) -> float:
    """Steepness from length at maturity: h = (0.2 + e^u)/(1 + e^u), u = 2.706 − 3.698·L50/Linf.

    This is equation 14 of Cubillos et al. (2020).

    Parameters
    ----------
    l50, linf : float
        Length at 50% maturity and asymptotic length, in one unit.
    lm : float
        Another name for ``l50``, and its place in a call by position.

    Examples
    --------
    >>> import fishlab as fl
    >>> round(fl.steepness(l50=31.16, linf=58.8), 3)
    0.743
    """
    given, linf = require.one_spelling("l50", l50, "lm", lm), require.number("linf", linf, above=0)
    ratio = require.number("l50", given, above=0, below=linf) / linf
    return float(steepness_at(ratio))
