"""The intervals of the I2C segments that belong to one device, a byte at a time."""

from ...levels import LOW
from ..gauges import Gauges
from ..observer import NEVER
from .chip import I2cChip
from .segment import ACK_BIT, CLOCKS_A_BYTE, START, STOP, Segment

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .segment import Clock


class I2cTimer:
    def __init__(self, chip: I2cChip, gauges: Gauges) -> None:
        self.register_in_read = chip.register_in_read
        self.gauges = gauges
        self.last_rise = None  # type: int | None
        self._count = 0
        self._invited = False

    def open(self, segment: Segment, first_fall: int) -> None:
        self.last_rise, self._count = None, 0
        self.gauges.check("start-setup", segment.rise_before, segment.start)
        if segment.preceded_by == STOP:
            self.gauges.check("bus-free", segment.preceded_at, segment.start)
        self.gauges.check("start-hold", segment.start, first_fall)

    def clocks(self, segment: Segment, clocks: "Sequence[Clock]") -> None:
        gauges = self.gauges.by_measure
        period, high, low = gauges["scl-period"], gauges["scl-high"], gauges["scl-low"]
        last_rise = self.last_rise
        for count, clock in enumerate(clocks, self._count):
            fall, first_change, _, rise, bit = clock
            # The gauges' own first test, made here to save three calls a clock.
            if last_rise is not None:
                if not period.least <= rise - last_rise <= period.most:
                    period.judge(last_rise, rise)
                if not high.least <= fall - last_rise <= high.most:
                    high.judge(last_rise, fall)
            if not low.least <= rise - fall <= low.most:
                low.judge(fall, rise)
            last_rise = rise
            if first_change != NEVER:
                self._data(segment, count, clock)
            if count % CLOCKS_A_BYTE == ACK_BIT:
                self._invited = bit == LOW
        self.last_rise = last_rise
        self._count += len(clocks)

    def close(self, segment: Segment) -> None:
        if segment.ended_by == STOP:
            self.gauges.check("stop-setup", self.last_rise, segment.end)
        self.gauges.flush()

    def _data(self, segment: Segment, count: int, clock: "Clock") -> None:
        gauges = self.gauges.by_measure
        fall, first_change, last_change, rise, bit = clock
        place = count % CLOCKS_A_BYTE
        gauges["data-hold"].check(fall, first_change)
        gauges["data-setup"].check(last_change, rise)
        chips_byte = segment.read and count >= self._opening_bytes(segment) * CLOCKS_A_BYTE
        # After a NACK the chip lets go, and the controller prepares its STOP.
        chip_drives = not chips_byte if place == ACK_BIT else chips_byte and self._invited
        if 0 < place < ACK_BIT:
            gauges["data-hold-max"].check(fall, last_change)
            if chip_drives:
                gauges["data-valid"].check(fall, last_change)
        if not chip_drives:
            gauges["controller-data-setup"].check(last_change, rise)
        elif bit == LOW:
            gauges["data-out"].check(fall, last_change)

    def _opening_bytes(self, segment: Segment) -> int:
        """The bytes of a read that the controller sends."""
        return 2 if self.register_in_read and segment.preceded_by != START else 1
