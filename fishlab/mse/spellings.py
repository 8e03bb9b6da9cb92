"""A field that has a present name and an older one."""

from typing import Any

import numpy as np

from fishlab import require


def reconcile(owner: Any, name: str, old: str) -> None:
    """Give both fields of a frozen dataclass the value that either was given.

    `dataclasses.replace` passes both on, so the field ``_agreed`` shows which one it changed.
    """
    given = getattr(owner, name), getattr(owner, old)
    new, older = (None if np.array_equal(value, owner._agreed) else value for value in given)
    value = require.one_spelling(name, new, old, older)
    for field in (name, old, "_agreed"):
        object.__setattr__(owner, field, owner._agreed if value is None else value)
