"""Finds the time spans in which a column of a table keeps one value."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER
from ledtrace.results.activity import row_blocks

Values = NDArray[Any]


def stretches(
    ticks: Ticks, values: Values, is_wanted: Mask, each_row: bool = False
) -> tuple[Ticks, Ticks, NDArray[np.unsignedinteger[Any]]]:
    """The start, the end and the first cell of each span whose value is wanted, in time order.

    `values` has a row for each tick, and holds indices into `is_wanted`. Cells are counted row by row.
    With `each_row`, a value that is repeated begins a new span.
    """
    width = math.prod(values.shape[1:])
    values = values.reshape(len(ticks), width)
    blocks = list(row_blocks(len(ticks), width))

    def changes(rows: slice) -> Mask:
        before = values[np.arange(rows.start, rows.stop) - 1]
        changed: Mask = (values[rows] != before) | each_row
        changed[0] |= rows.start == 0
        return changed

    # There may be millions, so they are counted first and then written in place.
    stop = sum(int(np.count_nonzero(changes(rows) & is_wanted[values[rows]])) for rows in blocks)
    starts, ends = np.empty(stop, np.int64), np.empty(stop, np.int64)
    cells = np.empty(stop, np.min_scalar_type(values.size))
    next_changes = np.full((1, width), NEVER)
    for rows in reversed(blocks) if stop else ():
        changed = changes(rows)
        next_changes = np.vstack((np.where(changed, ticks[rows, None], NEVER), next_changes[0]))
        np.minimum.accumulate(next_changes[::-1], out=next_changes[::-1])
        found = np.flatnonzero(changed & is_wanted[values[rows]])
        own, stop = slice(stop - len(found), stop), stop - len(found)
        starts[own], ends[own] = ticks[rows][found // width], next_changes[1:].ravel()[found]
        cells[own] = found + rows.start * width
    return starts, ends, cells
