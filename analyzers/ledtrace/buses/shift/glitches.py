"""Glitches on the clock and the latch: pulses far shorter than the rest, in a frame that does not fit."""

from dataclasses import dataclass, fields

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.register import blocks
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import NO_TICKS, Indices
from ledtrace_core.levels import HIGH, LOW

# A pulse is brief if this many would fit in the usual one. A latch's pulses differ more than a clock's.
_CLOCK_PARTS, _LATCH_PARTS = 3, 8
# More brief pulses in a row than this are a faster clock, not ringing.
_MOST_IN_A_ROW = 6
_PULSES_FOR_MEDIAN = 10_000


@dataclass(frozen=True)
class Glitches:
    """Those of one line, in time order."""

    starts: Ticks
    ends: Ticks
    first_frames: Indices  # the frames that each spoils; past the last one, if no latch follows
    last_frames: Indices
    explains: Mask  # whether those frames would fit without their glitches

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: Mask) -> "Glitches":
        return Glitches(*(getattr(self, column.name)[rows] for column in fields(self)))

    def touching(self, starts: Ticks, ends: Ticks) -> Indices:
        """For each span, the first glitch that overlaps it; -1 if none does."""
        following = np.searchsorted(self.ends, starts)
        overlaps = following < np.searchsorted(self.starts, ends, side="right")
        return np.where(overlaps, following, -1)

    def explained_frames(self) -> Indices:
        return np.union1d(self.first_frames[self.explains], self.last_frames[self.explains])


NO_GLITCHES = Glitches(NO_TICKS, NO_TICKS, NO_TICKS, NO_TICKS, np.empty(0, np.bool_))


def find_glitches(bus: Framing) -> dict[str, Glitches]:
    """By pin, for the pins that have any."""
    whole = bus.chain * bus.chip.bits
    framed = int(bus.frames.clocks[-1]) if len(bus.frames) else 0
    clocks = np.append(bus.frame_clocks, len(bus.register.clocks) - framed)
    if not bus.chip.start_zeros and not ((clocks != whole) & (clocks != 0)).any():
        return {}
    found = {"clk": _on_clock(bus, clocks, whole), "latch": _on_latch(bus, clocks, whole)}
    return {pin: glitches for pin, glitches in found.items() if len(glitches)}


def _on_clock(bus: Framing, clocks: Indices, whole: int) -> Glitches:
    starts, ends, pulses = _brief_runs(bus.lines["clk"], _CLOCK_PARTS)
    first_clocks = np.searchsorted(bus.register.clocks, starts)
    frames = np.searchsorted(bus.frames.clocks, first_clocks, side="right")
    if bus.chip.start_zeros:  # its frames count words, so they cannot tell
        return Glitches(starts, ends, frames, frames, np.zeros(len(starts), np.bool_))
    taken = np.searchsorted(bus.register.clocks, ends, side="right") > first_clocks
    added = np.bincount(frames, taken * ((pulses + 1) // 2), len(clocks))
    explains = np.isin((clocks - added)[frames], (0, whole)) & (not bus.chip.shared)
    return Glitches(starts, ends, frames, frames, explains)[taken & (clocks[frames] != whole)]


def _on_latch(bus: Framing, clocks: Indices, whole: int) -> Glitches:
    """Those that cut a frame in two."""
    if "latch" not in bus.lines:
        return NO_GLITCHES
    starts, ends, _ = _brief_runs(bus.lines["latch"], _LATCH_PARTS)
    first = np.searchsorted(bus.frames.ticks, starts)
    last = np.searchsorted(bus.frames.ticks, ends, side="right")
    cuts = (first < last) & (clocks[first] > 0) & (clocks[last] > 0) & (clocks[first] + clocks[last] == whole)
    return Glitches(starts, ends, first, last, cuts)[cuts & (ends - starts < bus.register.usual_period)]


def _brief_runs(line: Signal, parts: int) -> tuple[Ticks, Ticks, Indices]:
    """The first edge, the last edge and the number of each run of brief pulses."""
    edges, levels = line.ticks[1:], line.levels[1:-1]
    widths, usual = np.diff(edges[: _PULSES_FOR_MEDIAN + 1]), np.zeros(256, np.int64)
    for level in (LOW, HIGH):
        own = np.sort(widths[levels[: len(widths)] == level])
        usual[level] = own[len(own) // 2] if len(own) else 0
    found = [np.empty((2, 0), np.intp)]
    for block in blocks(len(levels)):
        # With a margin, so that a run belongs to the block in which it begins.
        first, stop = max(0, block.start - 1), block.stop + _MOST_IN_A_ROW + 1
        is_brief = np.diff(edges[first : stop + 1]) <= (usual // parts)[levels[first:stop]]
        runs = np.flatnonzero(np.diff(is_brief, prepend=False, append=False)).reshape(-1, 2).T + first
        is_own = (runs[0] >= block.start) & (runs[0] < block.stop)
        found.append(runs[:, is_own & (runs[1] - runs[0] <= _MOST_IN_A_ROW)])
    firsts, lasts = np.hstack(found)
    return edges[firsts], edges[lasts], lasts - firsts
