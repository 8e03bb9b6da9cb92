"""The one error that users are meant to see, and how to go on after it."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """Input that cannot be used. The message says where, what was found and what to do.

    Examples
    --------
    >>> import fishlab as fl
    >>> try:
    ...     fl.set_language("fr")
    ... except fl.InputError as error:
    ...     print(error)
    language is 'fr'; choose one of: en, es.
    """

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback, which would bury the remedy.
        return [f"InputError: {self}"]


def attempt(work: Callable[..., T], /, *args: Any, **kwargs: Any) -> T | InputError:
    try:
        return work(*args, **kwargs)
    except InputError as error:
        return error
