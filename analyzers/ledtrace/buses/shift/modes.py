"""Mode changes by a pattern on the enable and latch pins, for a whole capture at once."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.shift.register import Loads, ShiftRegister, levels_seen
from ledtrace.capture import Signal
from ledtrace.capture.arrays import Indices
from ledtrace.results.findings import Occurrences
from ledtrace.results.spans import Spans
from ledtrace_core.buses.shift import modes
from ledtrace_core.levels import HIGH, LOW


class ModeHistory:
    """`latch` is the latch line without the pulses that the chip ignores."""

    def __init__(self, switch: modes.ModeSwitch, register: ShiftRegister) -> None:
        self._clocks = clocks = register.clocks
        self._tracker = tracker = modes.Modes(switch, register.chip.bits)
        line = register.lines["latch"]
        oe, latch = (levels_seen(register.lines[pin], clocks, just_before=True) for pin in ("oe", "latch"))
        # Nothing happens while the clock samples the same level of OE, so only clocks near a change are fed.
        changes = np.flatnonzero(oe[1:] != oe[:-1])
        near = np.unique(changes[:, None] + np.arange(switch.clocks + 1))
        near = near[near < len(clocks)]
        for sampled in zip(near.tolist(), oe[near].tolist(), latch[near].tolist(), strict=True):
            tracker.clock(*sampled)
        register.overwritten = np.array([tracker.read_starts, tracker.read_ends], np.int64)

        rises = np.flatnonzero((line.levels[:-1] == LOW) & (line.levels[1:] == HIGH)) + 1
        counts = np.searchsorted(clocks, line.ticks[rises], side="right")
        is_blocked = np.array(list(map(tracker.blocks_latch, counts.tolist())), np.bool_)
        levels = line.levels.copy()
        levels[rises[is_blocked]] = LOW
        self.latch = Signal.from_values(line.ticks, levels)
        is_judged = is_blocked & (counts + switch.clocks - switch.common <= len(clocks))
        is_lost = np.array(list(map(tracker.is_lost_latch, counts[is_judged].tolist())), np.bool_)
        self._lost_latches = line.ticks[rises[is_judged][is_lost]]

    def registers(self, counts: Indices) -> Indices:
        """The register that a latch loads after each of these numbers of clocks."""
        return np.array(self._tracker.modes)[np.searchsorted(self._tracker.switch_ends, counts, side="right")]

    def command_clocks(self, frames: Loads) -> tuple[Indices, Spans]:
        """How many clocks before each frame, and after the last one, are not data; and where they are."""
        bounds = np.concatenate(([0], frames.clocks, [len(self._clocks)]))
        counts = np.zeros(len(bounds) - 1, np.intp)
        for row in np.unique(np.searchsorted(bounds[1:], self._tracker.switch_ends)).tolist():
            counts[row] = self._tracker.command_clocks(int(bounds[row]), int(bounds[row + 1]))
        firsts = bounds[:-1][counts > 0]
        return counts, Spans(self._clocks[firsts], self._clocks[firsts + counts[counts > 0] - 1])

    def findings(self, frames: Loads, chain_bits: int) -> Iterator[Occurrences]:
        tracker = self._tracker
        yield Occurrences.alike(self._lost_latches, modes.BLOCKED_LATCH)
        special = frames[self.registers(frames.clocks) != modes.NORMAL]
        has_status = [tracker.latches_status(count - chain_bits, count) for count in special.clocks.tolist()]
        yield Occurrences.alike(special.ticks[np.array(has_status, np.bool_)], modes.STATUS_LATCHED)
        if tracker.modes[-1] != modes.NORMAL:
            yield Occurrences.alike(self._clocks[[tracker.switch_ends[-1] - 1]], modes.LEFT_IN_SPECIAL_MODE)
