"""A chain of shift chips in a capture."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.buses.shift.codes import code_findings
from ledtrace.buses.shift.cover import LATCH_SHOWS, Cover, find_cover
from ledtrace.buses.shift.engine import ShiftBus
from ledtrace.buses.shift.findings import no_traffic, wire_findings
from ledtrace.buses.shift.intervals import ShiftIntervals
from ledtrace.buses.words import LatchedWords, held_word
from ledtrace.results.activity import Activity
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace.results.sent import Frames, Held
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.shift_chip import ShiftChip
from ledtrace_core.units import plural


class ShiftDevice(Device):
    chip: ShiftChip

    def __init__(self, chip: ShiftChip, wiring: Mapping[str, str], bench: Bench) -> None:
        super().__init__(chip, wiring, bench)
        idle_ticks = None
        if chip.latch_idle_s is not None:
            idle_ticks = math.ceil(chip.latch_idle_s / self.axis.need_timebase().tick_s)
        self.bus = ShiftBus(chip, self.lines, idle_ticks)
        bench.refuse_long_chain(self.bus.chain)
        if silence := no_traffic(self.bus):
            self.remarks.append(silence)
        elif chip.chain is None:
            self.remarks.append(shift_remarks.chain_inferred(self.bus.chain, chip.bits))
        chip.chain = self.bus.chain
        self._intervals = ShiftIntervals(self.bus)

    @property
    def positions(self) -> range:
        return range(self.bus.chain)

    @cached_property
    def cover(self) -> Cover:
        return find_cover(self.chip, self.lines, self.axis.timebase)

    @cached_property
    def frames(self) -> Frames:
        bus = self.bus
        return Frames(
            bus.frames.ticks,
            bus.frame_clocks,
            lambda rows, positions: bus.words(bus.frames[rows], positions),
            lambda: self.cover.ever_shows(bus.frames.ticks),
        )

    def _follow_outputs(self) -> Activity:
        bus, cover = self.bus, self.cover
        latched = LatchedWords(self.chip, bus.chain, [drive for each in cover.overrides for drive in each])
        loaded = latched.choices(
            len(bus.updates), lambda rows, positions: bus.words(bus.updates[rows], positions)
        )
        ticks = np.union1d(cover.ticks, bus.updates.ticks)
        choices = loaded[np.searchsorted(bus.updates.ticks, ticks, side="right")]
        covered = cover.choices_at(ticks)
        overruled = covered != LATCH_SHOWS
        overrides = latched.further_choices.reshape(len(cover.overrides), len(self.chip.outputs))
        choices[overruled] = np.tile(overrides[covered[overruled]], bus.chain)
        return Activity.from_changes(ticks, choices, latched.palette)

    def held(self, position: int, tick: int) -> list[Held]:
        bus = self.bus
        loads = int(np.searchsorted(bus.updates.ticks, tick, side="right"))
        if not loads:
            return [held_word(self.chip, position, self.chip.power_on_word, ASSUMED)]
        words, known = bus.words(bus.updates[loads - 1 : loads], np.array([position]))
        return [held_word(self.chip, position, int(words[0, 0]) if known[0, 0] else None, SEEN)]

    def traffic(self) -> str:
        return f"{plural(len(self.bus.frames), 'frame')} to {plural(self.bus.chain, 'chip')}"

    def _measure(self, name: str) -> Intervals:
        return self._intervals.measure(name)

    def _find(self) -> Iterator[Occurrences]:
        yield from wire_findings(self.bus, self.axis)
        if self.chip.outputs:
            open_clocks = self.bus.open_clocks
            visible = open_clocks[self.cover.choices_at(open_clocks) == LATCH_SHOWS]
            yield Occurrences.alike(visible, shift_remarks.latch_open())
            yield from code_findings(self.bus)


DEVICE = ShiftDevice
