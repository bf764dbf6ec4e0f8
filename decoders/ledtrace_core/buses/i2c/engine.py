"""The I2C engine that takes one edge at a time: an I2C device, followed through a capture."""

from ...findings import NOTICE
from ...levels import UNKNOWN
from ...timebase import Timebase
from ...units import format_duration
from ..gauges import Gauges
from . import findings as i2c_remarks
from .chip import SCL_LOW, SDA_STILL, I2cChip
from .framer import BIT, CLOCKS_A_BYTE, EDGE, RISE, START, STOP, I2cFramer, Segment
from .intervals import I2cTimer
from .line_watch import LineWatch
from .lines import SpikeFilter
from .observer import I2cObserver
from .replay import I2cModels
from .speed import SpeedMeter

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .framer import Clock


class I2cFollower:
    """Levels are those of SCL and SDA, with z already high.

    Call `step(tick, levels)` on every later change, and by the tick that it returned at the latest.
    """

    def __init__(
        self,
        chip: I2cChip,
        timebase: "Timebase | None",
        observer: I2cObserver,
        tick: int,
        levels: "Sequence[int]",
    ) -> None:
        self.chip = chip
        self.timebase = timebase
        self.observer = observer
        self._first_tick = tick
        self._gauges = Gauges(chip, timebase, observer)
        self._timer = I2cTimer(chip, self._gauges)
        self._meter = SpeedMeter(chip, timebase) if timebase and chip.follows_clock() else None
        self._models = I2cModels(chip, tick, self._gauges, observer)
        self._framer = I2cFramer(self, tick, levels[0], levels[1])
        widest_spike = timebase.ticks(chip.settings["spike"]) if timebase else 0
        self._filter = SpikeFilter(self._framer, widest_spike, self._spike)
        self.step = self._filter.step
        if timebase:
            LineWatch(self._framer, timebase.ticks(i2c_remarks.STUCK_S), self._stuck)
            if chip.idle_s:
                LineWatch(self._framer, timebase.ticks(chip.idle_s), self._models.line)
        self._owned = None  # type: bool | None  # None until the segment's address is final
        self._untimed = []  # type: list[Clock]

    def finish(self, tick: int) -> None:
        """The capture's last tick."""
        self._filter.release(tick)
        self._framer.idle(tick)
        self._framer.condition(tick, EDGE)

    # What the framer tells.

    def opened(self, segment: Segment) -> None:
        self._owned = None
        self.observer.opened(segment)

    def byte(self, segment: Segment, clocks: "list[Clock]") -> None:
        self.observer.byte(segment, clocks)
        if segment.values[-1] is None or segment.acks[-1] is None:
            self._unknown_bits(clocks)
        if self._owned is not None:
            self._models.byte(clocks[-1][RISE], segment)
        self._untimed += clocks
        if segment.addressed:
            self._time(segment)

    def closed(self, segment: Segment, clocks: "list[Clock]") -> None:
        self._unknown_bits(clocks)
        self._untimed += clocks
        self._time(segment)
        if self._owned:
            self._timer.close(segment)
        self.observer.closed(segment)
        self._models.end(segment)
        if segment.ended_by == EDGE:
            self.observer.remark(segment.start, segment.end, i2c_remarks.cut_off())
        elif segment.ended_by in (START, STOP) and not segment.complete():
            count = segment.clock_count
            aborted = i2c_remarks.aborted(max(0, count % CLOCKS_A_BYTE - 1), count < CLOCKS_A_BYTE)
            self.observer.remark(segment.start, segment.end, aborted)

    def strays(self, first: int, last: int, count: int, at_start: bool) -> None:
        self.observer.remark(first, last, i2c_remarks.skipped(count, at_start))

    def gap(self, tick: int) -> None:
        self.observer.remark(tick, tick, i2c_remarks.unknown_level("SCL"))
        self._models.forget(tick)

    def _time(self, segment: Segment) -> None:
        """Clocks wait until the address tells whether this device's limits apply to them."""
        clocks, self._untimed = self._untimed, []
        is_first = self._owned is None
        if is_first:
            self._owned = self.chip.answers_to(segment.address, segment.ten_bit)
            if segment.values:
                self._begin_transfer(segment)
        if not self._owned:
            return
        if self._meter is not None:
            self._follow_speed(self._meter, segment, None if is_first else self._timer.last_rise, clocks)
        if is_first:
            self._timer.open(segment)
        self._timer.clocks(segment, clocks)

    def _begin_transfer(self, segment: Segment) -> None:
        self._models.begin(segment)
        refused = self._owned and segment.address_ack is False
        if refused and segment.address is not None and not self.chip.outputs:
            # Without a model a NACK may be meant: that is how a busy EEPROM is polled.
            nack = i2c_remarks.address_nack(segment.address, NOTICE)
            self.observer.remark(segment.start, segment.start, nack)

    def _follow_speed(
        self, meter: SpeedMeter, segment: Segment, last_rise: "int | None", clocks: "list[Clock]"
    ) -> None:
        rises = [clock[RISE] for clock in clocks]
        chosen = meter.measure(rises if last_rise is None else [last_rise] + rises)
        if chosen:
            self._gauges.refit()
            self.observer.remark(segment.start, rises[-1], chosen)

    def _unknown_bits(self, clocks: "list[Clock]") -> None:
        for clock in clocks:
            if clock[BIT] == UNKNOWN:
                self.observer.remark(clock[RISE], clock[RISE], i2c_remarks.unknown_level("SDA"))

    def _spike(self, line: str, start: int, end: int) -> None:
        assert self.timebase is not None
        self.observer.remark(start, end, i2c_remarks.spike(line, self.timebase.duration_s(end - start)))

    def _stuck(self, state: str, since: int, tick: int, holds: bool) -> None:
        """A low at the very start is left alone: that is a board powering up."""
        if holds and state != SDA_STILL and since > self._first_tick:
            how_long = "for over " + format_duration(i2c_remarks.STUCK_S)
            line = "SCL" if state == SCL_LOW else "SDA"
            self.observer.remark(since, tick, i2c_remarks.stuck_low(line, how_long))
