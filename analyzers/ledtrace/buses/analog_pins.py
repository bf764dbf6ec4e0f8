"""A pin that was captured as a voltage: its logic levels, where its edges lie, and their slopes."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ledtrace.buses.analog_levels import excess, shortfall
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.analog import (
    default_thresholds,
    digitize,
    edge_ticks,
    own_levels,
    thresholds_between,
    transitions,
)
from ledtrace.capture.analog_crossings import LEAST_DOUBT, Crossings, Noise, Passages
from ledtrace.capture.analog_rests import Rests
from ledtrace.capture.axis import Axis
from ledtrace.results.intervals import NO_INTERVALS, Blur, Intervals
from ledtrace_core.chip import Chip

_SUBTICKS = 1000


class AnalogPin:
    """`remarks` has a finding if the voltage violates the limits of the chip's inputs."""

    def __init__(self, chip: Chip, name: str, axis: Axis) -> None:
        self.axis = axis
        self.analog = analog = axis.capture.analog[name]
        low_V, high_V = own_levels(analog)
        self.thresholds = own_thresholds = default_thresholds(analog)
        self.line = digitize(analog, *own_thresholds)
        self._middle_doubt_V = 0.0
        self._rests = Rests(analog.volts, *own_thresholds)
        switches = self.line.edge_count > 0
        resting_V = np.append(self._rests.levels_V(), (low_V, high_V))
        falls_short = shortfall(chip, name, low_V, high_V, switches)
        self.remarks = [
            remark for remark in (falls_short, excess(chip, name, resting_V.min(), resting_V.max())) if remark
        ]

        vdd, threshold, hysteresis = (chip.settings.get(key) for key in ("vdd", "threshold", "hysteresis"))
        if threshold is not None or hysteresis is not None:
            middle = (low_V + high_V) / 2 if threshold is None else float(threshold)
            band = (high_V - low_V) / 5 if hysteresis is None else float(hysteresis)
            self.thresholds = middle - band / 2, middle + band / 2
        elif vdd is not None and not falls_short and ("vdd" in chip.given or not switches):
            self.thresholds = chip.input_levels_V(float(vdd))
        elif self._rests.switches:
            self._take_whole_swing()
            return
        self.line = digitize(analog, *self.thresholds)

    def _take_whole_swing(self) -> None:
        """A slow line rarely reaches its final levels. Set the thresholds by those, if no pulse is lost."""
        low_V, high_V, doubt_V = self._rests.final_levels()
        line = digitize(self.analog, *thresholds_between(low_V, high_V))
        if line.edge_count == self.line.edge_count:
            self.line, self.thresholds = line, thresholds_between(low_V, high_V)
        self._middle_doubt_V = doubt_V / 2 + abs(sum(self.thresholds) - low_V - high_V) / 2

    @cached_property
    def edges(self) -> tuple[Ticks, Ticks]:
        """The ticks of the line's edges, and the offset from each to its crossing (see `_offsets`)."""
        analog, (low_V, high_V) = self.analog, self.thresholds
        passages, middle_V = Passages(analog, low_V, high_V, self._noise), (low_V + high_V) / 2
        ticks = edge_ticks(analog, passages.left, passages.reached, middle_V)
        return ticks, _offsets(
            passages.crossings(middle_V, doubt_V=self._middle_doubt_V), ticks, _subticks(self.axis)
        )

    def join_edges_with(self, clock: "AnalogPin") -> None:
        """Move each edge to the tick of the clock's, if noise hides which of the two came first.

        Otherwise data that changes with the clock is read in random order, on I2C as a START or STOP.
        """
        if self._noise is None or not self.line.edge_count or not clock.line.edge_count:
            return
        (ticks, offsets), (clock_ticks, clock_offsets) = self.edges, clock.edges
        if not len(ticks) or not len(clock_ticks):
            return
        subticks, timebase = _subticks(self.axis), self.axis.need_timebase()
        nearest = np.searchsorted((clock_ticks[:-1] + clock_ticks[1:]) // 2, ticks)
        shifts = (clock_ticks[nearest] - ticks) * subticks
        _, earliest, latest, _ = clock_offsets[:, nearest] + shifts
        overlaps = np.minimum(latest - offsets[1], offsets[2] - earliest)
        # Steps in neighbouring samples have a known order, though each has the least uncertainty.
        moves = overlaps > 2 * LEAST_DOUBT * float(timebase.resolution_s / timebase.tick_s) * subticks + 2
        moved = np.where(moves, clock_ticks[nearest], ticks)
        line_ticks = np.append(self.line.ticks[: -len(ticks)], moved)
        if (np.diff(line_ticks) > 0).all():
            offsets[:3] -= shifts * moves
            self.edges, self.line = (moved, offsets), Signal(line_ticks, self.line.levels)

    def slopes(self, rising: bool) -> Intervals:
        """From 30 % to 70 % of the line's own swing, or back."""
        intervals, are_rises = self._slopes
        return intervals.where(are_rises == rising)

    @cached_property
    def _slopes(self) -> tuple[Intervals, Mask]:
        analog, subticks = self.analog, _subticks(self.axis)
        if not self.line.edge_count or not self._rests.switches:
            return NO_INTERVALS, np.empty(0, np.bool_)
        low_V, high_V, doubt_V = self._rests.final_levels()
        # Both thresholds move with the levels, and the same way, so each gets half the uncertainty.
        found = transitions(
            analog, *thresholds_between(low_V, high_V), noise=self._noise, doubt_V=doubt_V / 2
        )
        starts = found.starts.at.astype(np.int64)
        firsts, lasts = (_offsets(each, starts, subticks) for each in (found.starts, found.ends))
        return _blurred(starts, 0, firsts, lasts, subticks), found.rising

    @property
    def _noise(self) -> Noise | None:
        return self._rests.noise if self.axis.capture.samplerate_hz else None


def between_crossings(found: Intervals, pins: Sequence[AnalogPin | Signal], axis: Axis) -> Intervals:
    """Intervals between the edges of these pins, measured again from crossing to crossing."""
    subticks = _subticks(axis)
    firsts, lasts = (_edges_at(ticks, pins, axis) for ticks in (found.starts, found.starts + found.lengths))
    return _blurred(found.starts, found.lengths * subticks, firsts, lasts, subticks)


def _edges_at(ticks: Ticks, pins: Sequence[AnalogPin | Signal], axis: Axis) -> Ticks:
    """The offsets of the edge on each tick. If several lines have one, the uncertainty covers all."""
    timebase = axis.need_timebase()
    sample = math.ceil(timebase.resolution_s / timebase.tick_s * _subticks(axis))
    of_logic = np.array([[-sample // 2], [-sample], [0], [sample - sample // 2]])
    offsets, taken = np.repeat(of_logic, len(ticks), axis=1), np.zeros(len(ticks), np.bool_)
    for pin in pins:
        edges = pin.ticks[1:] if isinstance(pin, Signal) else pin.edges[0]
        if not len(edges):
            continue
        nearest = np.searchsorted(edges, ticks).clip(max=len(edges) - 1)
        hits = np.flatnonzero(edges[nearest] == ticks)
        own = of_logic if isinstance(pin, Signal) else pin.edges[1][:, nearest[hits]]
        at, earliest, latest, _ = offsets[:, hits]
        earliest, latest = np.minimum(earliest, own[1]), np.maximum(latest, own[2])
        both = (at + own[0]) // 2, earliest, latest, latest - earliest
        offsets[:, hits] = np.where(taken[hits], both, own)
        taken[hits] = True
    return offsets


def _blurred(starts: Ticks, lengths: Ticks | int, firsts: Ticks, lasts: Ticks, subticks: int) -> Intervals:
    first, first_earliest, first_latest, first_steady = firsts
    last, last_earliest, last_latest, last_steady = lasts
    shorter = np.column_stack((first_latest - first, last - last_earliest))
    longer = np.column_stack((first - first_earliest, last_latest - last))
    blur = Blur(first, shorter, longer, first_steady + last_steady)
    return Intervals(starts, np.maximum(lengths + last - first, 0), subticks, blur)


def _offsets(crossings: Crossings, ticks: Ticks, subticks: int) -> Ticks:
    """Four rows, in subticks: the best, earliest and latest offset, and the systematic uncertainty."""
    places = np.array([crossings.at, crossings.earliest, crossings.latest]) - ticks
    return np.asarray(np.rint(np.vstack((places, crossings.steady)) * subticks), np.int64)


def _subticks(axis: Axis) -> int:
    """Subticks per tick. There are fewer if the capture's length would otherwise overflow."""
    return max(1, min(_SUBTICKS, 2**61 // (axis.capture.end_tick + 1)))
