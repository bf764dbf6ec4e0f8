"""A strip of pixels in a capture."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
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
    last_high,
    likely_pixel_format,
    no_traffic,
)
from ledtrace.buses.pixel.intervals import PixelIntervals
from ledtrace.buses.words import LatchedWords, held_word
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import last_up_to
from ledtrace.results.activity import Activity
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import NO_INTERVALS, Intervals, pulses
from ledtrace.results.sent import Frames, Held
from ledtrace.results.timing import Timing
from ledtrace.results.timing_tally import LimitTally
from ledtrace.results.timing_undecided import undecided_row
from ledtrace_core.buses.pixel import findings as pixel_remarks
from ledtrace_core.buses.pixel.measures import BY_VALUE
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.findings import Remark
from ledtrace_core.levels import LOW
from ledtrace_core.limits import UNDECIDED, Limit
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
        self.bus = PixelBus(chip, line, timebase, self.axis.capture.end_tick, self._noise())
        bench.refuse_long_chain(self.bus.chain)
        self._frame_findings = frame_findings(self.bus, timebase)
        self._intervals = PixelIntervals(self.bus)
        self.remarks += filter(None, self._about_the_whole())
        chip.chain = self.bus.chain

    def _noise(self) -> int:
        """By how many ticks, beyond a sample, noise on an analog line may change the length of a reset."""
        if "data" not in self.analog_pins:
            return 0
        from ledtrace.buses.analog_pins import between_crossings

        timebase, lows = self.axis.need_timebase(), pulses(self.lines["data"], LOW)
        lows = lows.where(lows.lengths > timebase.ticks(self.chip.limit_s("reset") / 2))
        fine = between_crossings(lows, [self.analog_pins["data"]], self.axis)
        assert fine.blur
        errors = abs(fine.lengths - lows.lengths * fine.subticks) + fine.blur.doubts.sum(axis=1)
        return max(
            0, math.ceil(errors.max(initial=0) / fine.subticks) - timebase.ticks(timebase.resolution_s)
        )

    def _about_the_whole(self) -> Iterator[Remark | None]:
        bus = self.bus
        yield self._unreadable or no_traffic(bus)
        if self.chip.chain is None and bus.is_latch.any():
            yield pixel_remarks.chain_inferred(bus.chain, self.chip.bits)
            yield likely_pixel_format(bus)
        if bus.guess.part_pixels:
            yield pixel_remarks.perhaps_run_together(self.chip, bus.guess.part_pixels)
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
        load = last_up_to(self.bus.ticks, tick)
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

    def judge(
        self,
        limit: Limit,
        keep: Callable[[Ticks], Mask] | None = None,
        tighten: Callable[[Limit], Limit] | None = None,
    ) -> Timing:
        row = super().judge(limit, keep, tighten)
        if row.verdict == UNDECIDED and limit.measure in BY_VALUE and self._intervals.has_unread_bits:
            return self._with_fair_mean(row, tighten(limit) if tighten else limit, keep)
        return row

    def _with_fair_mean(self, row: Timing, limit: Limit, keep: Callable[[Ticks], Mask] | None) -> Timing:
        """The bits that are surely of one value are its extremes, so the mean takes each as it is read."""
        tally = LimitTally(limit, NO_INTERVALS, self.axis.need_timebase(), has_runs=False)
        for found in self._intervals.as_read(limit.measure):
            found = found.where(self.axis.in_window(found.starts))
            if len(found := found.where(keep(found.starts) if keep else None)):
                tally.add(found)
        if tally.verdict != UNDECIDED:
            return replace(row, mean_s=None, mean_doubt_s=None, evidence="")
        fair = undecided_row(row, tally)
        if row.mean_s is None:  # its worst may be of the other value, and its advice says so
            return replace(fair, advice=row.advice, deciding_rate_hz=None)
        return fair

    def _find(self) -> Iterator[Occurrences]:
        timebase = self.axis.need_timebase()
        yield from self._frame_findings
        yield from bad_bits(self._intervals, timebase)
        yield from last_high(self.bus, timebase)
        if "dout" in self.lines:
            yield from chain_out(self.bus, self.lines["dout"], timebase)
        yield Occurrences.alike(self.bus.lost_ticks, pixel_remarks.UNKNOWN_LEVEL)


DEVICE = PixelDevice
