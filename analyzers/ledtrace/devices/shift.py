"""A chain of shift chips in a capture."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ledtrace.axis import Axis
from ledtrace.buses.arrays import Indices
from ledtrace.buses.intervals import Intervals
from ledtrace.buses.shift import ShiftBus
from ledtrace.buses.shift_intervals import ShiftIntervals
from ledtrace.capture import Ticks
from ledtrace.devices.base import Device
from ledtrace.devices.shift_checks import no_traffic, wire_findings
from ledtrace.devices.shift_codes import code_findings, codes_of
from ledtrace.devices.shift_cover import LATCH_SHOWS, Cover, find_cover
from ledtrace.findings import Occurrences
from ledtrace.timeline import Timeline
from ledtrace_core.buses import shift_remarks
from ledtrace_core.drive import UNKNOWN_DRIVE
from ledtrace_core.errors import SpecError
from ledtrace_core.shift_chip import ShiftChip
from ledtrace_core.units import plural


class ShiftDevice(Device):
    chip: ShiftChip

    def __init__(self, chip: ShiftChip, wiring: Mapping[str, str], axis: Axis, longest_chain: int) -> None:
        super().__init__(chip, wiring, axis)
        idle_ticks = None
        if chip.latch_idle_s is not None:
            idle_ticks = math.ceil(chip.latch_idle_s / axis.need_timebase().tick_s)
        self.bus = ShiftBus(chip, self.lines, idle_ticks)
        if self.bus.chain > longest_chain:
            raise SpecError(
                f"{axis.capture.name}: a chain of {self.bus.chain:,} chips is past the limit of "
                f"{longest_chain:,}. If it is real, give --limit chain={self.bus.chain}."
            )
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
    def _changes(self) -> tuple[Ticks, Indices, Indices]:
        """Each tick on which an output may change, how many updates came by then, and the cover's choice."""
        updates = self.bus.updates.ticks
        ticks = np.union1d(self.cover.ticks, updates)
        return ticks, np.searchsorted(updates, ticks, side="right"), self.cover.choices_at(ticks)

    def timelines_of(self, position: int) -> list[Timeline]:
        chip = self.chip
        ticks, updates_so_far, covered = self._changes
        words, known = (column[:, 0] for column in self.bus.words(self.bus.updates, np.array([position])))
        timelines = []
        for index, output in enumerate(chip.outputs):
            codes, code_choices = np.unique(codes_of(words, output), return_inverse=True)
            drives = [chip.power_on_drive(output), UNKNOWN_DRIVE, *map(chip.drive, codes.tolist())]
            latched = np.append(0, np.where(known, code_choices + 2, 1))[updates_so_far]
            choices = np.where(covered == LATCH_SHOWS, latched, covered + len(drives))
            drives += [override[index] for override in self.cover.overrides]
            timelines.append(Timeline.from_changes(ticks, choices, drives))
        return timelines

    def describe_wiring(self) -> str:
        absent = [
            f"; no {gate.pin}, so taken as on" for gate in self.chip.gates if gate.pin not in self.wiring
        ]
        return super().describe_wiring() + "".join(absent)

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
            yield from code_findings(self.bus, self.cover)
