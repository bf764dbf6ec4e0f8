"""The I2C engine that follows a device through a capture, one edge at a time."""

from ...findings import WARNING, Remark
from ...levels import LOW, UNKNOWN
from ...timebase import Timebase
from ...traffic import APPLIED, BENIGN, CUT, OTHER, UNEXPLAINED
from ...units import format_duration
from ..gauges import Gauges
from ..observer import ABSENT, NEVER
from . import findings as i2c_remarks
from .chip import I2cChip
from .framer import I2cFramer
from .intervals import I2cTimer
from .line_watch import LineWatch
from .lines import SpikeFilter
from .model import SCL_LOW, SDA_STILL
from .observer import I2cObserver
from .replay import I2cModels
from .scans import Scan
from .segment import (
    BIT,
    EDGE,
    FALL,
    GAP,
    GENERAL_CALL,
    RISE,
    START,
    STOP,
    Listener,
    Section,
    Segment,
    doubt_ticks,
)
from .speeds import SpeedMeter
from .strays import Strays

MYPY = False
if MYPY:
    from collections.abc import Callable, Sequence

    from .segment import Clock


class I2cFollower(Listener):
    """Levels are those of the chip's pins, with z already high.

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
        self._meter = None  # type: SpeedMeter | None
        if timebase and chip.follows_clock():
            self._meter = SpeedMeter(chip, timebase, self._gauges, observer)
        self._strays = Strays(timebase, levels)
        self._scan = None  # type: Scan | None
        self._expected = {
            chip.settings["address"] if "address" in chip.given else None
        }  # a NACK from these is never part of a scan
        self._is_probe = self._in_transfer = False
        doubt = doubt_ticks(timebase)
        self._models = I2cModels(chip, tick, self._gauges, observer)
        self._framer = I2cFramer(
            self, tick, levels[0], levels[1], doubt, chip.has_address, chip.bit_order == "lsb"
        )
        widest_spike = timebase.ticks(chip.settings["spike"]) if timebase else 0
        self._filter = SpikeFilter(self._framer, widest_spike, self._spike)
        # If one tick is longer than a spike, no filter is needed.
        self._step_lines = self._filter.step if widest_spike else self._framer.step
        self.step = self._step_lines  # type: Callable[[int, Sequence[int]], int]
        if chip.gates:
            keys = [pin.key for pin in chip.pins]
            self._gates = [(gate, keys.index(gate.pin)) for gate in chip.gates]
            self._gate_levels = [ABSENT] * len(keys)
            self._follow_gates(tick, levels)
            self.step = self._step_with_gates
        if timebase:
            LineWatch(self._framer, timebase.ticks(i2c_remarks.STUCK_S), self._stuck)
            if chip.idle_s:
                LineWatch(self._framer, timebase.ticks(chip.idle_s), self._models.line)
        self._owned = None  # type: bool | None  # None until the segment's address is final
        self._untimed = []  # type: list[Clock]

    def finish(self, tick: int) -> None:
        """End the capture at this tick."""
        self._filter.finish()
        self._framer.idle(tick)
        self._framer.condition(tick, EDGE)
        self._end_scan()
        self._gauges.flush()

    def _report(self, start: int, end: int, remark: Remark) -> None:
        self.observer.remark(start, end, self.chip.with_pin_labels(remark))

    def _step_with_gates(self, tick: int, levels: "Sequence[int]") -> int:
        due = self._step_lines(tick, levels[:2])
        self._follow_gates(tick, levels)
        return due

    def _follow_gates(self, tick: int, levels: "Sequence[int]") -> None:
        for gate, pin in self._gates:
            if levels[pin] != self._gate_levels[pin]:
                self._gate_levels[pin] = levels[pin]
                self._models.gate(tick, gate, levels[pin])

    # Callbacks from the framer.

    def opened(self, segment: Segment) -> None:
        self._owned, self._is_probe, self._in_transfer = None, False, True
        self.observer.opened(segment)

    def byte(self, segment: Segment, clocks: "list[Clock]") -> None:
        self.observer.byte(segment, clocks)
        if segment.values[-1] is None or segment.acks[-1] is None:
            self._unknown_bits(clocks)
        if self._owned is None:
            self._untimed += clocks
            if segment.doubtful and len(segment.values) == 1:
                self._models.doubt_address(segment)
            if segment.addressed:
                self._settle(segment)
            if not segment.address_bytes:
                self._models.byte(clocks[-1][RISE], segment)
            return
        self._models.byte(clocks[-1][RISE], segment)
        if self._owned:
            self._timer.clocks(segment, clocks)

    def closed(self, segment: Segment, clocks: "list[Clock]") -> None:
        self._in_transfer = False
        self._unknown_bits(clocks)
        if segment.clock_count <= 1:
            self.observer.closed(segment)
            self._stray(segment, clocks)
            return
        if self._owned is None:
            self._untimed += clocks
            self._settle(segment)
        elif self._owned:
            self._timer.clocks(segment, clocks)
        if self._owned:
            self._timer.close(segment)
        self.observer.closed(segment)
        self._models.end(segment)
        if self._strays.first_transfer_at == NEVER:
            self._strays.first_transfer_at = segment.start
        self.observer.traffic(segment.start, segment.end, self._classify(segment))

    def _classify(self, segment: Segment) -> str:
        if segment.is_well_formed():
            is_alone = START not in (segment.preceded_by, segment.ended_by)
            if segment.address_ack and is_alone and len(segment.values) <= 1 + segment.read:
                self._probe(segment)
            if segment.address != GENERAL_CALL or segment.values[:2] != [0, 0]:
                return BENIGN if self._is_probe else APPLIED if self._owned else OTHER
        if segment.ended_by == EDGE:
            self._report(segment.start, segment.end, i2c_remarks.CUT_OFF)
            return CUT
        if segment.ended_by != GAP:
            fault = (
                i2c_remarks.ZEROS if segment.is_well_formed() else i2c_remarks.aborted(segment.clock_count)
            )
            self._report(segment.start, segment.end, fault)
        return UNEXPLAINED

    def strayed(self, section: Section, clocks: "list[Clock]") -> None:
        self._stray(section, clocks)
        self._models.strayed(section)

    def _stray(self, section: Section, clocks: "list[Clock]") -> None:
        kind, remark = self._strays.classify(section, clocks)
        span = (
            (section.start, section.end)
            if section.opened_by == START
            else (clocks[0][RISE], section.last_rise)
        )
        if remark:
            self._report(span[0], span[1], remark)
        self.observer.traffic(span[0], span[1], kind)

    def _probe(self, segment: Segment) -> bool:
        """Returns whether the probe belongs to a scan, which is known only from its third address on."""
        if segment.address is None or segment.ten_bit:
            return False
        if self._scan is None or not self._scan.leads_to(segment.address):
            self._end_scan()
            self._scan = Scan(self.chip, segment.start)
        self._scan.add(segment.address, bool(segment.address_ack), segment.last_rise)
        return self._scan.is_scan()

    def _end_scan(self) -> None:
        if self._scan and self._scan.is_scan():
            self._report(self._scan.start, self._scan.end, self._scan.remark())

    def condition(self, tick: int, kind: int) -> None:
        if kind == STOP:
            self._models.stop(tick)
        elif kind == GAP:
            self._report(tick, tick, i2c_remarks.unknown_level("SCL"))
            self._models.forget(tick)

    def _settle(self, segment: Segment) -> None:
        """Time the first clocks, once the address shows whether this device's limits apply to them."""
        clocks, self._untimed = self._untimed, []
        self._owned = self.chip.answers_to(segment.address, segment.ten_bit)
        if segment.values:
            if segment.address_ack:
                self._expected.add(segment.address)
            elif segment.address_ack is False:
                self._is_probe = self._probe(segment) and segment.address not in self._expected
            self._owned |= self._models.begin(segment, self._is_probe)
            is_nacked = self._owned and segment.address_ack is False and not self._is_probe
            if is_nacked and segment.address is not None and not self.chip.outputs:
                nack = i2c_remarks.address_nack(segment.address, WARNING)
                self._report(segment.start, segment.start, nack)
        if self._owned:
            if self._meter is not None and self._meter.matters:
                self._meter.follow(segment, clocks)
            self._timer.open(segment, clocks[0][FALL])
            self._timer.clocks(segment, clocks)

    def _unknown_bits(self, clocks: "list[Clock]") -> None:
        for clock in clocks:
            if clock[BIT] == UNKNOWN:
                self._report(clock[RISE], clock[RISE], i2c_remarks.unknown_level("SDA"))

    def _spike(self, line: str, start: int, end: int) -> None:
        assert self.timebase is not None
        width_s = self.timebase.duration_s(end - start)
        self._report(start, end, i2c_remarks.spike(line, width_s, self.chip.ignores_spikes()))

    def _stuck(self, state: str, since: int, tick: int, holds: bool) -> None:
        """A low at the very start is not reported, because the board may be powering up."""
        if holds and state != SDA_STILL and since > self._first_tick:
            how_long = "for over " + format_duration(i2c_remarks.STUCK_S)
            line = "SCL" if state == SCL_LOW else "SDA"
            line = i2c_remarks.BOTH_LINES if self._framer.scl == self._framer.sda == LOW else line
            self._report(since, tick, i2c_remarks.stuck_low(line, how_long, self._in_transfer))
