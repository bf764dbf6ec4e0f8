"""A strip of pixels in a capture."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.buses.pixel.editions import editions_suited
from ledtrace.buses.pixel.engine import PixelBus
from ledtrace.buses.pixel.findings import (
    SILENT_DOUT,
    bad_bits,
    chain_out,
    coarse_sampling,
    frame_findings,
    likely_pixel_format,
    no_traffic,
)
from ledtrace.buses.pixel.intervals import PixelIntervals
from ledtrace.buses.words import LatchedWords, held_word
from ledtrace.capture import Signal
from ledtrace.results.activity import Activity
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace.results.sent import Frames, Held
from ledtrace_core.buses.pixel import findings as pixel_remarks
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.findings import Remark
from ledtrace_core.limits import Limit
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.units import plural


class PixelDevice(Device):
    chip: PixelChip

    def __init__(self, chip: PixelChip, wiring: Mapping[str, str], bench: Bench) -> None:
        super().__init__(chip, wiring, bench)
        timebase = self.axis.need_timebase()
        line, self._unreadable = self.lines["data"], pixel_remarks.unreadable(chip, timebase)
        if self._unreadable:
            line = Signal(line.ticks[:1], line.levels[:1])
        self.bus = PixelBus(chip, line, timebase, self.axis.capture.end_tick)
        bench.refuse_long_chain(self.bus.chain)
        self._frame_findings = frame_findings(self.bus, timebase)
        self._intervals = PixelIntervals(self.bus)
        self.remarks += filter(None, self._about_the_whole())
        chip.chain = self.bus.chain

    def _about_the_whole(self) -> Iterator[Remark | None]:
        bus = self.bus
        yield self._unreadable or no_traffic(bus)
        if self.chip.chain is None and bus.is_latch.any():
            yield pixel_remarks.chain_inferred(bus.chain, self.chip.bits)
            yield likely_pixel_format(bus)
        if len(bus.pulses):
            yield editions_suited(self._intervals, self.axis.need_timebase())
            yield coarse_sampling(bus)
            if "dout" in self.lines and not self.lines["dout"].edge_count:
                yield SILENT_DOUT

    @property
    def positions(self) -> range:
        return range(self.bus.chain)

    @cached_property
    def frames(self) -> Frames:
        bus = self.bus
        loads = np.flatnonzero(bus.is_latch)
        return Frames(
            bus.ticks[loads],
            bus.bits[loads],
            lambda rows, positions: bus.words(loads[rows], positions),
            doubtful=lambda: bus.doubtful(loads),
        )

    def _follow_outputs(self) -> Activity:
        bus = self.bus
        latched = LatchedWords(self.chip, bus.chain)
        choices = latched.choices(len(bus.ticks), bus.words, bus.assumed_bits)
        return Activity.from_changes(
            np.append(self.axis.capture.start_tick, bus.ticks), choices, latched.palette
        )

    def held(self, position: int, tick: int) -> list[Held]:
        load = int(np.searchsorted(self.bus.ticks, tick, side="right")) - 1
        if load < 0:
            return [held_word(self.chip, position, None, ASSUMED)]
        cell = np.array([load]), np.array([position])
        words, known = self.bus.words(*cell)
        basis = ASSUMED if self.bus.assumed_bits(*cell).any() else SEEN
        return [held_word(self.chip, position, int(words[0, 0]) if known[0, 0] else None, basis)]

    def traffic(self) -> str:
        return f"{plural(len(self.frames.ticks), 'frame')} to {plural(self.bus.chain, 'pixel')}"

    def parts(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        tentative = pixel_remarks.tentative(limit)
        for sure, possible in self._intervals.measure(limit.measure):
            yield limit, sure
            yield tentative, possible

    def _find(self) -> Iterator[Occurrences]:
        timebase = self.axis.need_timebase()
        yield from self._frame_findings
        yield from bad_bits(self._intervals, timebase)
        if "dout" in self.lines:
            yield from chain_out(self.bus, self.lines["dout"], timebase)
        yield Occurrences.alike(self.bus.lost_ticks, pixel_remarks.UNKNOWN_LEVEL)


DEVICE = PixelDevice
