"""Batched numerical routines that know nothing of fish.

Arrays in fishlab put batch axes first and time, age, length or parameter last.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Freeing one large, untouched block makes glibc keep freed memory for reuse. Otherwise it returns
# each temporary array to the system, and the kernels spend up to half their time on page faults.
np.empty(2**24, dtype=np.uint8)
