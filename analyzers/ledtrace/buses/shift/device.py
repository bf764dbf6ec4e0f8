"""A chain of shift chips in a capture."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.buses.shift.blame import Blame
from ledtrace.buses.shift.codes import code_findings
from ledtrace.buses.shift.cover import LATCH_SHOWS
from ledtrace.buses.shift.engine import bus_for, without_power_up
from ledtrace.buses.shift.findings import are_swapped, chain_out, no_traffic, race_findings, unknown_levels
from ledtrace.buses.shift.glitches import NO_GLITCHES, find_glitches
from ledtrace.buses.shift.intervals import ShiftIntervals
from ledtrace.buses.shift.register_file import RegisterFile
from ledtrace.buses.words import LatchedWords, held_word
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import distinct
from ledtrace.results.activity import Activity, Choices, Palette, row_blocks
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace.results.sent import Frames, Held, Writes
from ledtrace.results.timing import Timing
from ledtrace.specs.grammar import chip_flag
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.drive import ASSUMED, SEEN, Drive
from ledtrace_core.findings import ERROR, Remark
from ledtrace_core.limits import FAIL, Limit
from ledtrace_core.shift_chip import RegisterChip, ShiftChip
from ledtrace_core.units import plural


class ShiftDevice(Device):
    chip: ShiftChip

    def __init__(self, chip: ShiftChip, wiring: Mapping[str, str], bench: Bench) -> None:
        super().__init__(chip, wiring, bench)
        lines, self._power_up = without_power_up(chip, self.lines, self.axis)
        self.bus = bus_for(chip, lines, self.axis)
        bench.refuse_long_chain(self.bus.chain)
        # All else that is amiss then follows from this, so nothing else is judged.
        self._swapped = are_swapped(self.bus)
        if self._swapped:
            self.remarks.append(self._swapped_lines())
        elif silence := no_traffic(self.bus):
            self.remarks.append(silence)
        elif chip.chain is None:
            self.remarks.append(shift_remarks.chain_inferred(self.bus.chain, chip))
        chip.chain = self.bus.chain
        self._intervals = ShiftIntervals(self.bus)

    def _swapped_lines(self) -> Remark:
        flag = chip_flag(self.chip, **{**self.wiring, "clk": self.wiring["data"], "data": self.wiring["clk"]})
        message = "The traffic decodes with the clock and the data exchanged. Check the wiring, or give "
        return Remark("swapped-lines", ERROR, message + flag)

    @property
    def positions(self) -> range:
        return range(self.bus.chain)

    @cached_property
    def _registers(self) -> RegisterFile | None:
        return RegisterFile(self.chip, self.bus) if isinstance(self.chip, RegisterChip) else None

    @cached_property
    def frames(self) -> Frames:
        bus = self.bus
        return Frames(
            bus.frames.ticks,
            bus.frame_clocks,
            lambda rows, positions: bus.words(bus.frames[rows], positions),
            lambda: bus.cover.ever_shows(bus.frames.ticks),
            self._doubtful_frames if bus.has_doubts() else None,
        )

    def _doubtful_frames(self) -> Mask:
        bus = self.bus
        doubtful, positions = np.zeros(len(bus.frames), np.bool_), np.arange(bus.chain)
        for block in row_blocks(len(bus.frames), bus.chain):
            loads = bus.frames[block]
            doubtful[block] = ((bus.doubts(loads, positions) != 0) & bus.words(loads, positions)[1]).any(
                axis=1
            )
        return doubtful

    @cached_property
    def writes(self) -> Writes | None:
        return self._registers.writes if self._registers else None

    def _follow_outputs(self) -> Activity:
        bus, cover = self.bus, self.bus.cover
        loaded, overrides, palette = self._loaded([drive for each in cover.overrides for drive in each])
        ticks = distinct(cover.ticks, bus.updates.ticks)
        choices = loaded[np.searchsorted(bus.updates.ticks, ticks, side="right")]
        covered = cover.choices_at(ticks)
        overruled = covered != LATCH_SHOWS
        overrides = overrides.reshape(len(cover.overrides), len(self.chip.outputs))
        choices[overruled] = np.tile(overrides[covered[overruled]], bus.chain)
        return Activity.from_changes(ticks, choices, palette)

    def _loaded(self, further: list[Drive]) -> tuple[Choices, Choices, Palette]:
        """The outputs' choices at power-on and after each update, and those of some further drives."""
        bus = self.bus
        if self._registers:
            drives = list(further)
            return self._registers.choices(drives), np.arange(len(further)), Palette(drives)
        latched = LatchedWords(self.chip, bus.chain, further)
        choices = latched.choices(
            len(bus.updates),
            lambda rows, positions: bus.words(bus.updates[rows], positions),
            (lambda rows, positions: bus.doubts(bus.updates[rows], positions)) if bus.has_doubts() else None,
        )
        return choices, latched.further_choices, latched.palette

    def held(self, position: int, tick: int) -> list[Held]:
        if self._registers:
            return self._registers.held(position, tick)
        bus = self.bus
        loads = int(np.searchsorted(bus.updates.ticks, tick, side="right"))
        if not loads:
            return [held_word(self.chip, position, self.chip.power_on_word, ASSUMED)]
        cell = bus.updates[loads - 1 : loads], np.array([position])
        words, known = bus.words(*cell)
        basis = ASSUMED if bus.doubts(*cell)[0, 0] else SEEN
        return [held_word(self.chip, position, int(words[0, 0]) if known[0, 0] else None, basis)]

    def traffic(self) -> str:
        return f"{plural(len(self.bus.frames), 'frame')} to {plural(self.bus.chain, 'chip')}"

    def parts(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        if not self._swapped:
            yield from self._intervals.parts(limit)

    @cached_property
    def blame(self) -> Blame:
        return Blame(self, self.bus, find_glitches(self.bus))

    def judge(
        self,
        limit: Limit,
        keep: Callable[[Ticks], Mask] | None = None,
        tighten: Callable[[Limit], Limit] | None = None,
    ) -> Timing:
        row = super().judge(limit, keep, tighten)
        if row.verdict == FAIL and tighten is None:
            return replace(row, follows_from=self.blame.follows_from.get(limit.rule, ""))
        return row

    def remedy(self, limit: Limit, row: Timing) -> str:
        return self.blame.advice(limit.rule) or super().remedy(limit, row)

    def occurrences(self) -> list[Occurrences]:
        return [] if self._swapped else super().occurrences()

    def _find(self) -> Iterator[Occurrences]:
        if self._power_up is not None:
            yield Occurrences.alike(np.array([self._power_up]), shift_remarks.power_up())
        yield from self.blame.without_told(self.bus.findings())
        yield from self.blame.without_consequences(race_findings(self.bus, self._intervals))
        yield from unknown_levels(self.bus)
        yield from chain_out(self.bus, self.blame.glitches.get("clk", NO_GLITCHES))
        if self._registers:
            yield from self.blame.without_consequences(self._registers.write_faults())
            yield from self._registers.state_faults()
        if self.chip.has_code_faults():
            yield from self.blame.without_consequences(code_findings(self.bus))


DEVICE = ShiftDevice
