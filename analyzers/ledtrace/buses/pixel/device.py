"""A strip of pixels in a capture."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.buses.pixel.causes import fixed_gaps, idle_level, systematic_advice, wrong_clock
from ledtrace.buses.pixel.editions import editions_met
from ledtrace.buses.pixel.engine import PixelBus
from ledtrace.buses.pixel.findings import (
    SILENT_DOUT,
    bad_bits,
    chain_out,
    check_frames,
    coarse_sampling,
    last_high,
    likely_pixel_format,
    no_traffic,
)
from ledtrace.buses.pixel.intervals import PixelIntervals
from ledtrace.buses.words import LatchedWords, held_word
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import edges_to, last_up_to, ranges
from ledtrace.results.activity import Activity
from ledtrace.results.causes import Cause
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.intervals import NO_INTERVALS, Intervals, pulses
from ledtrace.results.ledger import Claim
from ledtrace.results.sent import Frames, Held
from ledtrace.results.spans import NOWHERE, Spans
from ledtrace.results.timing import Timing
from ledtrace.results.timing_tally import LimitTally
from ledtrace.results.timing_undecided import undecided_row
from ledtrace_core.buses.pixel import findings as pixel_remarks
from ledtrace_core.buses.pixel.chip import SPEED_PERIODS
from ledtrace_core.buses.pixel.measures import BY_VALUE
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.findings import WARNING, Remark
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.limits import UNDECIDED, Limit
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.traffic import APPLIED, BENIGN, CUT
from ledtrace_core.units import plural


class PixelDevice(Device):
    chip: PixelChip
    frame_faults = ("t1h-max", "bad-bit", "early-latch", "reset", "pixel-format", "frame-length")

    def __init__(self, chip: PixelChip, wiring: Mapping[str, str], bench: Bench) -> None:
        super().__init__(chip, wiring, bench)
        timebase = self.axis.need_timebase()
        if chip.detects_speed:
            rises = edges_to(self.lines["data"], HIGH)[: SPEED_PERIODS + 1]
            notice = chip.detect_speed(list(map(timebase.duration_s, np.diff(rises).tolist())))
            self.remarks += filter(None, [notice])
        line, self._unreadable = self.lines["data"], pixel_remarks.unreadable(chip, timebase)
        if self._unreadable:
            line = Signal(line.ticks[:1], line.levels[:1])
        self.bus = PixelBus(chip, line, timebase, self.axis.capture.end_tick, self._noise())
        bench.refuse_long_chain(self.bus.chain)
        self._checked = check_frames(self.bus, timebase)
        self._intervals = PixelIntervals(self.bus)
        self.remarks += filter(None, self._about_the_whole())
        chip.chain = self.bus.chain

    def _noise(self) -> int:
        """The ticks, beyond one sample, by which noise on an analog line may change the length of a reset."""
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
        if pixels := bus.guess.part_pixels:
            low_s = self.axis.need_timebase().duration_s(
                int(bus.pulses.lows(slice(0, bus.chain * self.chip.bits - 1)).max())
            )
            yield pixel_remarks.perhaps_run_together(self.chip, pixels, bus.chain // pixels, low_s)
        if len(bus.pulses):
            yield None if self.bench.skips_costly_notices else self._editions[1]
            yield coarse_sampling(bus)
            if "dout" in self.lines and not self.lines["dout"].edge_count:
                yield SILENT_DOUT

    @cached_property
    def _editions(self) -> tuple[list[str], Remark]:
        return editions_met(self._intervals, self.axis.need_timebase())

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

    def may_stay_dark(self) -> bool:
        return False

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

    def inferred(self) -> list[str]:
        is_default = "edition" not in self.chip.given and len(self.chip.editions) > 1
        settings = super().inferred() + [f"speed={self.chip.edition.speed_kHz}k"] * self.chip.detects_speed
        return settings + [f"edition={self.chip.edition.name} (the default)"] * is_default

    @staticmethod
    def inherit(chip: PixelChip, earlier: PixelChip) -> None:
        Device.inherit(chip, earlier)
        if chip.detects_speed:
            chip.detect_speed([float(earlier.bit_period_s)])
            chip.detects_speed = False

    def edges(self) -> dict[str, Ticks]:
        return {"data": self.bus.pulses.line.ticks[1:]}

    def claims(self) -> Iterator[Claim]:
        for kind in (APPLIED, CUT):
            yield kind, Spans(*np.array(self._checked.classes[kind], np.int64).reshape(-1, 2).T)
        ticks, levels = self.bus.pulses.line.ticks, self.bus.pulses.line.levels
        first_low = int(np.argmax(levels[:3] == LOW))
        if first_low:  # the pin is first driven, or the capture begins within a bit
            is_cut = levels[0] == HIGH and ticks[1] - ticks[0] < self.bus.lows.pause
            yield CUT if is_cut else BENIGN, Spans(ticks[:1], ticks[first_low : first_low + 1])
        if (
            levels[-1] == HIGH
            and len(ticks) > 1
            and self.bus.pulses.end_tick - ticks[-1] < self.bus.lows.pause
        ):
            yield CUT, Spans(np.array([self._last_cut_start()]), ticks[-1:])

    def _last_cut_start(self) -> int:
        """If the capture's end cuts both a bit and the frame before it, the bit belongs to that frame."""
        cuts, last = self._checked.classes[CUT], self.bus.pulses.line.ticks[-1]
        is_running = cuts and cuts[-1][0] == self.bus.pulses.rises[self.bus.frames.firsts[-1]]
        return int(cuts[-1][0] if is_running and self.bus.frames.tails[-1] < self.bus.lows.reset else last)

    def boundaries(self) -> Ticks:
        return np.asarray(self.bus.pulses.falls[self.bus.frames.stops - 1] + 1)

    def capture_causes(self) -> Iterator[Cause]:
        yield Cause("resolution", only=("frame-length", "early-latch", "pixel-format", "no-traffic"))

    def wiring_causes(self) -> Iterator[Cause]:
        return idle_level(self.bus)

    def systematic_causes(self, rows: Mapping[str, Timing]) -> Iterator[Cause]:
        timebase = self.axis.need_timebase()
        yield from wrong_clock(self.bus, timebase)
        if not any(row.is_systematic for rule, row in rows.items() if rule != "reset"):
            yield from fixed_gaps(self._intervals, timebase)

    def glitch_severity(self, pin: str, pulses: Spans) -> Iterator[tuple[str, Mask]]:
        """The high of a 0 and the low of a 1 are narrow too, so a glitch needs a level that no bit has."""
        line = self.lines["data"]
        firsts = np.searchsorted(line.ticks, pulses.starts, "right") - 1
        counts = np.maximum(np.searchsorted(line.ticks, pulses.ends) - firsts, 1)
        entries = ranges(firsts, counts, 1)
        widths = line.ticks[entries + 1] - line.ticks[entries]
        is_high = line.levels[entries] == HIGH
        is_bit = np.where(is_high, widths >= self.bus.highs.zero[0], widths > self.bus.lows.short)
        yield WARNING, np.bincount(np.arange(len(counts)).repeat(counts), ~is_bit, len(counts)) > 0

    def remedy(self, limit: Limit, row: Timing) -> str:
        if row.is_systematic and limit.rule != "reset":
            return systematic_advice(self.chip, row, self._editions[0])
        return super().remedy(limit, row)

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
        skip: Spans = NOWHERE,
    ) -> Timing:
        row = super().judge(limit, keep, tighten, skip)
        if row.verdict == UNDECIDED and limit.measure in BY_VALUE and self._intervals.has_unread_bits:
            return self._with_fair_mean(row, tighten(limit) if tighten else limit, keep)
        return row

    def _with_fair_mean(self, row: Timing, limit: Limit, keep: Callable[[Ticks], Mask] | None) -> Timing:
        """The bits of certain value are the extremes, so a fair mean includes every bit as it is read."""
        tally = LimitTally(limit, NO_INTERVALS, self.axis.need_timebase(), has_runs=False)
        for found in self._intervals.as_read(limit.measure):
            found = found.where(self.axis.in_window(found.starts))
            if len(found := found.where(keep(found.starts) if keep else None)):
                tally.add(found)
        if tally.verdict != UNDECIDED:
            return replace(row, mean_s=None, mean_doubt_s=None, evidence="")
        fair = undecided_row(row, tally)
        if row.mean_s is None:  # its worst interval may belong to the other bit value, as its advice says
            return replace(fair, advice=row.advice, deciding_rate_hz=None)
        return fair

    def _find(self) -> Iterator[Occurrences]:
        timebase = self.axis.need_timebase()
        yield from group_remarks(self._checked.placed)
        yield from bad_bits(self._intervals, timebase)
        yield from last_high(self.bus, timebase)
        if "dout" in self.lines:
            yield from chain_out(self.bus, self.lines["dout"], timebase)
        yield Occurrences.alike(self.bus.lost_ticks, pixel_remarks.UNKNOWN_LEVEL)


DEVICE = PixelDevice
