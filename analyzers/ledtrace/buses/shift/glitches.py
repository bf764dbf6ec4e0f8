"""Glitches on the clock and the latch: pulses far shorter than the rest, in a frame that does not fit."""

from dataclasses import dataclass, fields

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.register import blocks
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import NEVER, NO_TICKS, Indices, distinct, ranges
from ledtrace_core.levels import HIGH, LOW

# A pulse is brief if this many would fit in the usual one. A latch's pulses differ more than a clock's.
_CLOCK_PARTS, _LATCH_PARTS = 3, 8
# More brief pulses in a row than this are a faster clock, not ringing.
_MOST_IN_A_ROW = 6
_PULSES_FOR_MEDIAN = 10_000


@dataclass(frozen=True, eq=False)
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
        return distinct(self.first_frames[self.explains], self.last_frames[self.explains])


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
    clk = bus.lines["clk"]
    widths = np.diff(clk.ticks[1:_PULSES_FOR_MEDIAN])
    low, high = (_median(widths[clk.levels[1 : len(widths) + 1] == level]) for level in (LOW, HIGH))
    starts, ends, pulses = _brief_runs(clk, low // _CLOCK_PARTS, high // _CLOCK_PARTS)
    first_clocks = np.searchsorted(bus.register.clocks, starts)
    frames = np.searchsorted(bus.frames.clocks, first_clocks, side="right")
    if bus.chip.start_zeros:  # its frames count words, so they cannot tell
        return Glitches(starts, ends, frames, frames, np.zeros(len(starts), np.bool_))
    taken = np.searchsorted(bus.register.clocks, ends, side="right") > first_clocks
    added = np.bincount(frames, taken * ((pulses + 1) // 2), len(clocks))
    rest = (clocks - added)[frames]
    # Several brief pulses in a row may be a clock that is too fast, unless the frame is whole without them.
    is_glitch = taken & (clocks[frames] != whole) & ((pulses == 1) | (rest == whole))
    explains = ((rest == 0) | (rest == whole)) & (not bus.chip.shared)
    return Glitches(starts, ends, frames, frames, explains)[is_glitch]


def _on_latch(bus: Framing, clocks: Indices, whole: int) -> Glitches:
    """Those that cut a frame apart. There may be more of them than of true latches."""
    if (latch := bus.lines.get("latch")) is None:
        return NO_GLITCHES
    pulses = np.diff(latch.ticks, append=NEVER)
    entries = np.searchsorted(latch.ticks, bus.frames.ticks[bus.frame_clocks == whole], side="right") - 1
    usual = _median(np.minimum(pulses[entries - 1], pulses[entries]))
    widest = min(usual // _LATCH_PARTS, bus.register.usual_period)
    starts, ends, _ = _brief_runs(latch, widest, widest)
    first = np.searchsorted(bus.frames.ticks, starts)
    last = np.searchsorted(bus.frames.ticks, ends, side="right")
    is_true = np.ones(len(bus.frames), np.bool_)
    is_true[ranges(first, last - first, 1)] = False
    # The clocks up to each true latch, and so those on either side of a glitch.
    bounds = np.concatenate(([0], bus.frames.clocks[is_true], [len(bus.register.clocks)]))
    so_far, true_before = np.cumsum(clocks)[first], np.append(0, np.cumsum(is_true))[first]
    before, after = so_far - bounds[true_before], bounds[true_before + 1] - so_far
    cuts = (first < last) & (before > 0) & (after > 0) & (before + after < whole + bus.chip.bits)
    return Glitches(starts, ends, first, last, before + after == whole)[cuts]


def _median(widths: Ticks) -> int:
    return int(np.sort(widths)[len(widths) // 2]) if len(widths) else 0


def _brief_runs(line: Signal, widest_low: int, widest_high: int) -> tuple[Ticks, Ticks, Indices]:
    """The first edge, the last edge and the number of pulses of each run of brief ones."""
    edges, levels = line.ticks[1:], line.levels[1:-1]
    found = [np.empty((2, 0), np.intp)]
    for block in blocks(len(levels)):
        # With a margin, so that a run belongs to the block in which it begins.
        first, stop = max(0, block.start - 1), block.stop + _MOST_IN_A_ROW + 1
        widest = np.select([levels[first:stop] == LOW, levels[first:stop] == HIGH], [widest_low, widest_high])
        is_brief = np.diff(edges[first : stop + 1]) <= widest
        runs = np.flatnonzero(np.diff(is_brief, prepend=False, append=False)).reshape(-1, 2).T + first
        is_own = (runs[0] >= block.start) & (runs[0] < block.stop)
        found.append(runs[:, is_own & (runs[1] - runs[0] <= _MOST_IN_A_ROW)])
    firsts, lasts = np.hstack(found)
    return edges[firsts], edges[lasts], lasts - firsts
