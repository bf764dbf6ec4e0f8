"""What a device was sent, as a list of items that can be compared whatever their times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ledtrace.capture import Mask, Ticks
from ledtrace.devices.i2c import I2cDevice
from ledtrace.devices.shift import ShiftDevice
from ledtrace.table import nullable


@dataclass(frozen=True)
class Sent:
    """An item holds None where a value is unknown."""

    ticks: Ticks
    items: list[tuple[int | None, ...]]

    def where(self, keep: Mask) -> "Sent":
        return Sent(self.ticks[keep], [self.items[row] for row in np.flatnonzero(keep).tolist()])


def writes_sent(device: I2cDevice, positions: Sequence[int]) -> Sent:
    """Each item is a position, a register and a value."""
    writes = [
        (tick, (position, register, value))
        for position in positions
        for tick, register, value in device.recordings[position].writes
    ]
    writes.sort(key=lambda write: write[0])
    return Sent(np.array([tick for tick, _ in writes], np.int64), [item for _, item in writes])


def frames_sent(device: ShiftDevice, positions: Sequence[int]) -> Sent:
    """Each item holds a word for each position."""
    frames = device.bus.frames
    words, known = device.bus.words(frames, np.array(positions))
    return Sent(frames.ticks, list(map(tuple, nullable(words, ~known))))
