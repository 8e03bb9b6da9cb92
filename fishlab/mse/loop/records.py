"""One step's values, and their log."""

import numpy as np

from fishlab.numerics import Array

Record = dict[str, Array]
"""One step's values by name, each broadcasting to (rule, replicate, …).

`Stock` lists the names that the loop needs.
"""


class Log:
    """Records that accumulate step by step, and read as (rule, replicate, time, …)."""

    def __init__(self, shape: tuple[int, int], capacity: int) -> None:
        self.shape, self.capacity, self.length = shape, capacity, 0
        # Time comes first in memory, so that a step is written in one piece.
        self._buffers: dict[str, Array] = {}

    def append(self, record: Record) -> None:
        for name, values in record.items():
            if name not in self._buffers:
                shape = (self.capacity, *self.shape, *np.shape(values)[2:])
                self._buffers[name] = np.empty(shape)
                self._buffers[name][: self.length] = np.nan
            self._buffers[name][self.length] = values
        for name in self._buffers.keys() - record.keys():
            self._buffers[name][self.length] = np.nan
        self.length += 1

    def arrays(self) -> Record:
        views = {}
        for name, buffer in self._buffers.items():
            views[name] = buffer[: self.length].transpose(1, 2, 0, *range(3, buffer.ndim))
            views[name].flags.writeable = False
        return views
