"""Warnings about a rule, which a simulation gathers and gives once."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_gathered = ContextVar[dict[str, None] | None]("gathered", default=None)


def caution(text: str) -> None:
    """Hand it to whoever is `gathering`, or else warn as Python does."""
    if (texts := _gathered.get()) is None:
        warnings.warn(text, stacklevel=3)
    else:
        texts[text] = None


@contextmanager
def gathering() -> Iterator[dict[str, None]]:
    """The cautions given meanwhile, as the keys of a dictionary."""
    texts: dict[str, None] = {}
    token = _gathered.set(texts)
    try:
        yield texts
    finally:
        _gathered.reset(token)
