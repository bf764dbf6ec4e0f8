"""How much two lines behave as the clock and data of an I2C bus."""

from enum import IntEnum

import numpy as np

from ledtrace.buses.candidates import Sample
from ledtrace.buses.i2c.engine import CLOCKS_A_BYTE, I2cBus
from ledtrace.capture import Mask

# Unrelated lines make a whole transfer two times in nine; a real bus, nearly always.
_MOST = 0.6
# So many whole transfers are no accident, whatever else the clock does; fewer than a few need more proof.
_MANY_TRANSFERS, _FEW_TRANSFERS = 8, 3
# A transfer's clock rests low, and an idle SPI clock may rest high.
_LONGEST_HIGH_PERIODS = 8
_SHORTEST_PERIOD_S = 250e-9  # a little past high-speed mode


class Evidence(IntEnum):
    NONE = 0
    SOME = 1  # a byte follows a START
    STRONG = 2


def evidence(bus: I2cBus, sample: Sample) -> Evidence:
    # A chip select beside a clock also looks like START and STOP, but carries only zeros.
    if not (bus.values > 0).any():
        return Evidence.NONE
    whole = _whole(bus)
    count = int(np.count_nonzero(whole))
    broken = bus.closed & (bus.clock_counts > 1) & ~whole
    if not count or count < _MOST * (count + np.count_nonzero(broken)):
        return Evidence.SOME
    clocking = _Clocking(bus, whole)
    tick_s = sample.capture.tick_s
    is_too_fast = tick_s is not None and clocking.period * tick_s < _SHORTEST_PERIOD_S
    if (is_too_fast and count < _MANY_TRANSFERS) or _is_second_clock(bus, whole):
        return Evidence.SOME
    # The one clock more is that of the STOP itself.
    ends_as_usual = count >= _FEW_TRANSFERS and np.mean(bus.clock_counts[whole] % CLOCKS_A_BYTE == 1) > 0.5
    if not ends_as_usual and bus.clock_counts[broken].sum() > bus.clock_counts[whole].sum() / 4:
        return Evidence.SOME
    keeps_pace = clocking.is_steady(sample.resolution_ticks) and not clocking.rests_high()
    signs = (ends_as_usual, keeps_pace, _are_acknowledged(bus, whole))
    explained = count >= _MANY_TRANSFERS or _explains_the_lines(bus, whole, clocking.period)
    is_strong = sum(map(bool, signs)) >= 2 and explained and not clocking.pauses_in_eights()
    return Evidence.STRONG if is_strong else Evidence.SOME


def _whole(bus: I2cBus) -> Mask:
    """The transfers that end after whole bytes, and one of acknowledged bytes that the capture cuts."""
    whole = bus.complete.copy()
    if not bus.closed[-1] and bus.byte_counts[-1] >= 2:
        whole[-1] = (bus.acks[bus.first_byte[-1] : -1] == 1).all()
    return whole


def _is_second_clock(bus: I2cBus, transfers: Mask) -> bool:
    """Whether SDA pulses with nearly every clock, as a skewed copy of SCL does."""
    first, last = (np.searchsorted(bus.sda.ticks, ticks[transfers]) for ticks in (bus.starts, bus.ends))
    return bool((last - first).sum() > 1.5 * bus.clock_counts[transfers].sum())


def _are_acknowledged(bus: I2cBus, transfers: Mask) -> bool:
    """A NACK ends a transfer, though some controllers send on to a chip that is absent."""
    is_inner = np.repeat(transfers & (bus.address_acks == 1), bus.byte_counts)
    is_inner[(bus.first_byte + bus.byte_counts - 1)[bus.byte_counts > 0]] = False
    return bool(np.count_nonzero(bus.acks[is_inner] == 1) >= 0.75 * np.count_nonzero(is_inner))


def _explains_the_lines(bus: I2cBus, whole: Mask, period: float) -> bool:
    """Whether little happens on the two lines but these transfers."""
    count = int(np.count_nonzero(whole))
    before, upto = np.searchsorted(bus.scl.ticks, [bus.starts[whole][0], bus.ends[whole][-1]])
    if count < _FEW_TRANSFERS:
        upto = len(bus.scl.ticks)
        # The capture may begin inside a long transfer, whose clock is then the same.
        earlier = np.diff(bus.scl.ticks[1:before:2])
        if len(earlier) > CLOCKS_A_BYTE and not period / 2 < np.median(earlier) < 2 * period:
            return False
    empty = int(np.count_nonzero(bus.closed & (bus.clock_counts == 0)))
    return empty <= count + 2 and bool(2 * bus.clock_counts[whole].sum() >= _MOST * (upto - before))


class _Clocking:
    """The clock periods within some transfers."""

    def __init__(self, bus: I2cBus, transfers: Mask) -> None:
        segments = np.repeat(np.arange(len(transfers)), bus.clock_counts)
        clocks = np.flatnonzero(transfers[segments[:-1]] & (segments[:-1] == segments[1:]))
        self._count = int(np.count_nonzero(transfers))
        self._segments = segments[clocks]
        self._clocks_so_far = clocks + 1 - bus.first_clock[self._segments]
        self._periods = bus.rises[clocks + 1] - bus.rises[clocks]
        self._highs = bus.falls[clocks + 1] - bus.rises[clocks]
        self.period = float(np.median(self._periods))

    def is_steady(self, resolution_ticks: int) -> bool:
        return bool(
            np.mean(np.abs(self._periods - self.period) <= self.period / 4 + resolution_ticks) >= _MOST
        )

    def rests_high(self) -> bool:
        resting = np.unique(self._segments[self._highs > _LONGEST_HIGH_PERIODS * self.period])
        return len(resting) >= self._count / 2

    def pauses_in_eights(self) -> bool:
        """As between the bytes of SPI. Only in the first byte is that also where a target may stretch."""
        pauses = self._clocks_so_far[
            (self._periods > 1.3 * self.period) & (self._clocks_so_far > CLOCKS_A_BYTE)
        ]
        eights, nines = (int(np.count_nonzero(pauses % clocks == 0)) for clocks in (8, CLOCKS_A_BYTE))
        return eights > max(nines, _MOST * len(pauses), 1)
