"""Catching the wrong kind of object at the door, by a function's own annotations."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, get_args, get_origin

from fishlab import require
from fishlab.language import input_error, tr

P = ParamSpec("P")
T = TypeVar("T")


def typechecked(function: Callable[P, T]) -> Callable[P, T]:
    """Check the arguments annotated as tables, results, measures, or collections of those.

    Numbers and texts are left to `fishlab.require`, which also knows their limits.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> T:
        check_types(function, signature.bind(*args, **kwargs).arguments)
        return function(*args, **kwargs)

    return guarded


def check_types(function: Callable[..., Any], arguments: Mapping[str, Any]) -> None:
    wanted = inspect.unwrap(function).__annotations__
    for name, value in arguments.items():
        if not _fits(value, wanted.get(name)):
            raise input_error(
                "{function} needs {name} to be {wanted}, not {kind}.",
                function=function.__name__,
                name=name,
                wanted=_named(wanted[name]),
                kind=_described(value),
            )


def takes_sequences(function: Callable[P, T]) -> Callable[P, T]:
    """Hand on each array, Series or range as a tuple, so that the settings hold plain values.

    The first argument is the data, and stays as it is.
    """
    data = next(iter(inspect.signature(function).parameters))

    @wraps(function)
    def plainly(*args: Any, **kwargs: Any) -> T:
        named = {name: v if name == data else require.plain(v) for name, v in kwargs.items()}
        return function(*args[:1], *require.plain(args[1:]), **named)

    return plainly


def _fits(value: Any, kind: Any) -> bool:
    origin, inner = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return any(_fits(value, option) for option in inner)
    if origin is Mapping:
        return isinstance(value, Mapping) and all(_fits(v, inner[1]) for v in value.values())
    if origin is Sequence:
        listed = hasattr(value, "__len__") and not isinstance(value, str | Mapping)
        return listed and all(_fits(item, inner[0]) for item in value)
    return isinstance(value, kind) if _is_checked(kind) else True


def _is_checked(kind: Any) -> bool:
    if kind is NoneType:
        return True
    ours = isinstance(kind, type) and kind.__module__.startswith(("fishlab", "pandas"))
    return ours and not getattr(kind, "_is_protocol", False)


def _named(kind: Any) -> str:
    origin, inner = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return " / ".join(_named(option) for option in inner if option is not NoneType)
    if origin in (Mapping, Sequence):
        container = "dict" if origin is Mapping else "list"
        if not _is_checked(inner[-1]):
            return container
        return tr("{container} of {kind}", container=container, kind=_named(inner[-1]))
    return str(kind.__name__)


def _described(value: Any) -> str:
    items = list(value.values()) if isinstance(value, Mapping) else value
    if not isinstance(items, list | tuple) or not items:
        return type(value).__name__
    kinds = ", ".join(dict.fromkeys(type(item).__name__ for item in items))
    return tr("{container} of {kind}", container=type(value).__name__, kind=kinds)
