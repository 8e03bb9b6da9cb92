"""Batched numerical routines that know nothing of fish.

Arrays in fishlab put batch axes first and time, age, length or parameter last.
"""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
