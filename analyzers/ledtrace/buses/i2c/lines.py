"""From the two lines of an I2C bus to its STARTs and STOPs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledtrace.buses.spikes import overlapping_blocks
from ledtrace.capture import Signal, Ticks
from ledtrace.capture.arrays import Indices, is_edge
from ledtrace_core.buses.i2c.segment import EDGE, GAP
from ledtrace_core.levels import HIGH, UNKNOWN


@dataclass(frozen=True)
class Conditions:
    """Everything that begins or ends a transfer, in time order, between two EDGEs."""

    ticks: Ticks
    kinds: NDArray[np.uint8]
    next_scl: Indices  # the first entry of SCL that is not before it


def find_conditions(scl: Signal, sda: Signal, end_tick: int) -> Conditions:
    lost = np.flatnonzero(scl.levels[1:] == UNKNOWN) + 1 if scl.levels.max() > HIGH else np.empty(0, np.intp)
    parts = [
        (scl.ticks[:1], np.array([EDGE], np.uint8), np.array([1])),
        *(
            _starts_and_stops(scl, Signal(sda.ticks[block], sda.levels[block]))
            for block in overlapping_blocks(len(sda.ticks))
        ),
        (scl.ticks[lost], np.full(len(lost), GAP, np.uint8), lost),
        (np.array([end_tick]), np.array([EDGE], np.uint8), np.array([len(scl.ticks)])),
    ]
    ticks, kinds, next_scl = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(ticks, kind="stable") if len(lost) else slice(None)
    return Conditions(ticks[order], kinds[order], next_scl[order])


def _starts_and_stops(scl: Signal, sda: Signal) -> tuple[Ticks, NDArray[np.uint8], Indices]:
    """START and STOP are the level that SDA goes to."""
    changes = sda.ticks[1:]
    first, stop = np.searchsorted(scl.ticks, changes[[0, -1]], side="right")
    scl_entry = np.searchsorted(scl.ticks[first:stop], changes, side="right") + (first - 1)
    while_high = np.flatnonzero((scl.levels[scl_entry] == HIGH) & is_edge(sda))
    # An SDA change on the tick of an SCL edge is data.
    found = while_high[scl.ticks[scl_entry[while_high]] != changes[while_high]]
    return changes[found], sda.levels[found + 1], scl_entry[found] + 1
