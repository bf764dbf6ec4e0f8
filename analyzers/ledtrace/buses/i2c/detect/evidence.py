"""Rates how much two lines behave like the clock and data of an I2C bus."""

from enum import IntEnum

import numpy as np

from ledtrace.buses.detect.sample import Sample
from ledtrace.buses.i2c.engine import CLOCKS_A_BYTE, I2cBus
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER

# On unrelated lines, two in nine segments are whole transfers by chance. On a real bus, nearly all are.
_MOST = 0.6
# The more whole transfers there are, the less other evidence is needed.
_MANY_TRANSFERS, _FEW_TRANSFERS = 8, 3
_FEW_BYTES = 3
# Within a transfer, SCL pauses while low. An SPI clock may idle high.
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
    if clocking.pauses_in_eights() or not _carries_data(bus, whole):
        return Evidence.SOME
    # The extra clock is that of the STOP itself.
    usual_ends = np.count_nonzero(bus.clock_counts[whole] % CLOCKS_A_BYTE == 1)
    ends_as_usual = usual_ends >= _FEW_TRANSFERS and usual_ends > count / 2
    keeps_pace = clocking.is_steady(sample.resolution_ticks) and not clocking.idles_high()
    if sum(map(bool, (ends_as_usual, keeps_pace, _are_acknowledged(bus, whole)))) < 2:
        return Evidence.SOME
    signs = clocking.waits_for_starts(), _explains_the_lines(bus, whole, clocking.period)
    # The clock of another bus can produce a regular pattern, so even many transfers need one more sign.
    if ends_as_usual and count >= _MANY_TRANSFERS and any(signs):
        return Evidence.STRONG
    tick_s = sample.capture.tick_s
    is_too_fast = tick_s is not None and clocking.period * tick_s < _SHORTEST_PERIOD_S
    is_sound = all(signs) and not is_too_fast
    return Evidence.STRONG if is_sound else Evidence.SOME


def _whole(bus: I2cBus) -> Mask:
    """The transfers that end after whole bytes, and a cut last one whose bytes were acknowledged."""
    whole = bus.complete.copy()
    if not bus.closed[-1] and bus.byte_counts[-1] >= 2:
        whole[-1] = (bus.acks[bus.first_byte[-1] : -1] == 1).all()
    return whole


def _carries_data(bus: I2cBus, transfers: Mask) -> bool:
    """Whether SDA changes more often than a slow line would, and less often than a copy of SCL."""
    first, last = (
        np.searchsorted(bus.sda.ticks, each[transfers], "right") for each in (bus.starts, bus.ends)
    )
    changes = (last - first).sum()
    return bool(3 * np.count_nonzero(transfers) <= changes <= 1.5 * bus.clock_counts[transfers].sum())


def _are_acknowledged(bus: I2cBus, transfers: Mask) -> bool:
    """A NACK ends a transfer, though some controllers keep sending to a chip that is absent."""
    is_inner = np.repeat(transfers & (bus.address_acks == 1), bus.byte_counts)
    is_inner[(bus.first_byte + bus.byte_counts - 1)[bus.byte_counts > 0]] = False
    return bool(np.count_nonzero(bus.acks[is_inner] == 1) >= 0.75 * np.count_nonzero(is_inner))


def _explains_the_lines(bus: I2cBus, whole: Mask, period: float) -> bool:
    """Whether the transfers explain most edges. Those before the first START may be a cut transfer."""
    count = int(np.count_nonzero(whole))
    first, last = np.searchsorted(bus.scl.ticks, [bus.starts[whole][0], bus.ends[whole][-1]])
    if count < _FEW_TRANSFERS:  # then what follows counts too, unless it is a transfer that the capture cuts
        last = len(bus.scl.ticks) if whole[-1] or bus.closed[-1] else bus.first_fall[-1]
    if bus.byte_counts[whole].sum() < _FEW_BYTES and not _begins_in_a_transfer(bus, period):
        first = 1
    others = np.count_nonzero(bus.closed & ~whole)
    explained = 2 * bus.clock_counts[whole].sum()
    return bool(others <= count + 1 and explained >= 0.7 * (last - first))


def _begins_in_a_transfer(bus: I2cBus, period: float) -> bool:
    """Whether the clocks before the first START have the same period, and SDA changes only while low."""
    periods = np.diff(bus.scl.ticks[1 : bus.first_fall[0] : 2])
    conditions = np.searchsorted(bus.conditions.ticks[1:], bus.starts[0])
    return bool(conditions <= 1 and len(periods) and np.mean(np.abs(periods - period) <= period / 4) >= _MOST)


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
        falls = bus.first_fall[transfers]
        self._start_highs = np.where(falls > 1, bus.scl.ticks[falls] - bus.scl.ticks[falls - 1], NEVER)

    def is_steady(self, resolution_ticks: int) -> bool:
        def steady_share(lengths: Ticks) -> float:
            usual = np.median(lengths)
            return float(np.mean(np.abs(lengths - usual) <= usual / 4 + resolution_ticks))

        return min(steady_share(self._periods), steady_share(self._highs)) >= 0.7

    def waits_for_starts(self) -> bool:
        """SCL stays high for a START's setup and hold. An unrelated line falls within an ordinary high."""
        return bool(np.mean(self._start_highs > 1.2 * np.percentile(self._highs, 85)) >= 0.5)

    def idles_high(self) -> bool:
        """Whether SCL pauses high within a byte. Between two bytes, a slow controller may do so."""
        is_idle = self._highs > _LONGEST_HIGH_PERIODS * self.period
        idling = np.unique(self._segments[is_idle & (self._clocks_so_far % CLOCKS_A_BYTE > 0)])
        return len(idling) >= self._count / 2

    def pauses_in_eights(self) -> bool:
        """Whether the clock pauses after every eighth pulse, as on SPI. The first byte is not counted."""
        pauses = self._clocks_so_far[
            (self._periods > 1.3 * self.period) & (self._clocks_so_far > CLOCKS_A_BYTE)
        ]
        eights, nines = (int(np.count_nonzero(pauses % clocks == 0)) for clocks in (8, CLOCKS_A_BYTE))
        return eights > max(nines, _MOST * len(pauses), 1)
