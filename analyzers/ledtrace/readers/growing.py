"""An array that grows in place."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


class GrowingArray:
    """Joining a list of blocks needs twice the memory, and `array.array` holds the GIL while it copies."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._values = np.empty(0, dtype)
        self.count = 0

    def last(self) -> int:
        return int(self._values[self.count - 1])

    def extend(self, values: NDArray[Any]) -> None:
        end = self.count + len(values)
        if end > len(self._values):
            self._resize(end + end // 4)
        self._values[self.count : end] = values
        self.count = end

    def finished(self) -> NDArray[Any]:
        """Hand the values over, and be empty again."""
        self._resize(self.count)
        values, self._values, self.count = self._values, np.empty(0, self._values.dtype), 0
        return values

    def _resize(self, size: int) -> None:
        self._values.flags.writeable = False  # then NumPy does not spend time on zeroing the new part
        self._values.resize(size, refcheck=False)  # no view of it leaves this class
        self._values.flags.writeable = True
