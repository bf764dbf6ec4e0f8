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

    def open(self, segment: Segment, first_fall: int) -> None:
        self.last_rise, self._count = None, 0
        self.gauges.check("start-setup", segment.rise_before, segment.start)
        if segment.preceded_by == STOP:
            self.gauges.check("bus-free", segment.preceded_at, segment.start)
        self.gauges.check("start-hold", segment.start, first_fall)

    def clocks(self, segment: Segment, clocks: "Sequence[Clock]") -> None:
        """The timing checkers' range test is inlined here, which saves three calls for each clock."""
        gauges = self.gauges.by_measure
        period, high, low = gauges["scl-period"], gauges["scl-high"], gauges["scl-low"]
        last_rise = self.last_rise
        for fall, _, _, rise, _ in clocks:
            if last_rise is not None:
                if not period.least <= rise - last_rise <= period.most:
                    period.judge(last_rise, rise)
                if not high.least <= fall - last_rise <= high.most:
                    high.judge(last_rise, fall)
            if not low.least <= rise - fall <= low.most:
                low.judge(fall, rise)
            last_rise = rise
        self.last_rise = last_rise
        self._data(segment, clocks)

    def close(self, segment: Segment) -> None:
        if segment.ended_by == STOP:
            self.gauges.check("stop-setup", self.last_rise, segment.end)
        self.gauges.flush()

    def _data(self, segment: Segment, clocks: "Sequence[Clock]") -> None:
        gauges = self.gauges.by_measure
        hold, setup = gauges["data-hold"], gauges["data-setup"]
        targets_bytes_from = self._opening_bytes(segment) * CLOCKS_A_BYTE if segment.read else NEVER
        for count, (fall, first_change, last_change, rise, bit) in enumerate(clocks, self._count):
            if first_change == NEVER:
                continue
            if not hold.least <= first_change - fall <= hold.most:
                hold.judge(fall, first_change)
            if not setup.least <= rise - last_change <= setup.most:
                setup.judge(last_change, rise)
            place = count % CLOCKS_A_BYTE
            by_target = place == ACK_BIT
            if count >= targets_bytes_from:
                # After a NACK the target lets go, and the controller prepares its STOP.
                by_target = not by_target and bool(segment.acks[count // CLOCKS_A_BYTE - 1])
            if 0 < place < ACK_BIT:
                gauges["data-hold-max"].check(fall, last_change)
                if by_target:
                    gauges["data-valid"].check(fall, last_change)
            if not by_target:
                gauges["controller-data-setup"].check(last_change, rise)
            elif bit == LOW:
                gauges["data-out"].check(fall, last_change)
        self._count += len(clocks)

    def _opening_bytes(self, segment: Segment) -> int:
        """The bytes of a read that the controller sends."""
        return 2 if self.register_in_read and segment.preceded_by != START else 1
