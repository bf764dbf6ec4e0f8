"""Glitches within transfers. A pulse is one if the transfer is broken with it and whole without it.

In a transfer that stays broken, only a runt on SCL is, with what SDA does meanwhile.
"""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.lines import overlaps, without
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import NO_TICKS, Indices
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace.results.timing import classify
from ledtrace_core.buses.i2c.segment import START, STOP
from ledtrace_core.findings import ERROR, WARNING, Remark
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.limits import Limit
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_duration

# Each try drops the pulses that mended nothing in the one before.
_MOST_TRIES = 3
# Broken transfers are searched one by one, and so many have no single cause.
_MOST_BROKEN = 5000
_RUNTS_A_PERIOD = 10


@dataclass(frozen=True)
class Pulses:
    """Glitches of one kind: the line, the rule that bounds such a pulse, and each one's segment."""

    line: str
    rule: str
    spans: Intervals
    segments: Indices


class Mending:
    """`bus` is the bus on the wire without its glitches, so that their consequences need not be listed."""

    def __init__(self, wire: I2cBus, timebase: Timebase | None) -> None:
        self.wire = self.bus = wire
        self.timebase = timebase
        self.pulses: list[Pulses] = []
        self._widest = 0
        if timebase is None:
            return
        on_scl = _brief_clocks(wire)
        # A glitch on both lines shows on SDA only once it is gone from SCL.
        on_sda = _brief_conditions(
            _rebuilt(wire, without(wire.scl, on_scl), wire.sda, 0) if len(on_scl) else wire
        )
        for _ in range(_MOST_TRIES):
            if not len(on_scl) and not len(on_sda):
                return
            bus = _rebuilt(wire, without(wire.scl, on_scl), without(wire.sda, on_sda), 0)
            is_runt = _are_runts(wire.scl, on_scl)
            with_runt = overlaps(_spans(wire.sda, on_sda), _spans(wire.scl, on_scl[is_runt]))
            mends_scl = _mends(bus, wire.scl, on_scl, is_runt)
            mends_sda = _mends(bus, wire.sda, on_sda, with_runt)
            if mends_scl.all() and mends_sda.all():
                self.bus = bus
                self.pulses += _pulses(bus, "SCL", wire.scl, on_scl, ("scl-low", "scl-high"))
                alone = on_sda[~overlaps(_spans(wire.sda, on_sda), _spans(wire.scl, on_scl))]
                self.pulses += _pulses(bus, "SDA", wire.sda, alone, ("start-hold", "bus-free"))
                self._widest = int(
                    np.diff(np.vstack((_spans(wire.scl, on_scl), _spans(wire.sda, on_sda)))).max()
                )
                return
            on_scl, on_sda = on_scl[mends_scl], on_sda[mends_sda]

    def segments(self) -> Indices:
        return np.concatenate([NO_TICKS, *(each.segments for each in self.pulses)])

    def violations(self, limit: Limit, owned: Mask) -> Iterator[tuple[Limit, Intervals]]:
        """Those that break a rule. They spoil a transfer, so even a guessed limit gives an error."""
        for pulses in self.pulses:
            if pulses.rule == limit.measure and (broken := self._breaks(pulses, limit, owned)).any():
                binding = copy.copy(limit)
                binding.severity, binding.backstop = ERROR, None
                binding.advice = f"This is a glitch on {pulses.line}. {self._consequence()}"
                yield binding, pulses.spans.where(broken)

    def findings(self, limits: list[Limit], owned: Mask) -> Iterator[Occurrences]:
        """The other glitches: too wide for their rule to catch, or in another device's transfer."""
        for pulses in self.pulses:
            left = np.ones(len(pulses.spans), np.bool_)
            for limit in limits:
                if limit.measure == pulses.rule:
                    left &= ~self._breaks(pulses, limit, owned)
            yield self._occurrences(pulses, ERROR).where(left & owned[pulses.segments])
            yield self._occurrences(pulses, WARNING).where(~owned[pulses.segments])

    def spike_advice(self, width: int = 0) -> str:
        """Nothing if a filter that wide would take real clocks too."""
        assert self.timebase is not None
        width = max(width, self._widest)
        filtered = _rebuilt(self.wire, self.wire.scl, self.wire.sda, width)
        if np.count_nonzero(filtered.complete) < np.count_nonzero(self.bus.complete) or (
            len(filtered.values) < len(self.bus.values)
        ):
            return ""
        nanoseconds = math.ceil(width * self.timebase.tick_s / Fraction(1, 10**9))
        return f" If the chips do not see it, give spike={nanoseconds}ns."

    def _breaks(self, pulses: Pulses, limit: Limit, owned: Mask) -> Mask:
        assert self.timebase is not None
        return np.asarray(classify(limit, pulses.spans, self.timebase)[0] & owned[pulses.segments])

    def _consequence(self) -> str:
        return (
            f"A chip that sees it misreads the transfer; the rest is judged without it.{self.spike_advice()}"
        )

    def _occurrences(self, pulses: Pulses, severity: str) -> Occurrences:
        def describe(width: int) -> Remark:
            assert self.timebase is not None
            duration = format_duration(self.timebase.duration_s(width))
            message = f"A glitch of {duration} on {pulses.line} within a transfer. {self._consequence()}"
            return Remark("glitch", severity, message)

        return Occurrences(pulses.spans.starts, pulses.spans.lengths, describe, pulses.spans.lengths)


def _rebuilt(wire: I2cBus, scl: Signal, sda: Signal, spike_ticks: int) -> I2cBus:
    return I2cBus(scl, sda, spike_ticks, wire.end_tick, wire.doubt_ticks)


def _brief_clocks(bus: I2cBus) -> Indices:
    """In broken segments, the entries of SCL narrower than their neighbours and than half a phase."""
    rows = np.flatnonzero(bus.closed & (bus.clock_counts > 2) & (~bus.complete | (bus.preceded_by == START)))
    # With SDA falling first, a glitch makes a repeated START, after which the rest may happen to be whole.
    fall, rise, next_fall, next_rise = bus.scl.ticks[bus.first_fall[rows] + np.arange(4)[:, None]]
    rows = rows[~bus.complete[rows] | (4 * (rise - fall) < next_rise - next_fall)]
    # If SDA's pulse also ends last, the clock stands alone between two conditions.
    next_scl = bus.conditions.next_scl
    lone = next_scl[:-1][(np.diff(next_scl) == 2) & (next_scl[:-1] > 2)]
    fall_before, rise_before, fall, rise = bus.scl.ticks[lone + np.arange(-2, 2)[:, None]]
    found = [lone[4 * (rise - fall) < rise_before - fall_before]]
    for row in rows[:_MOST_BROKEN].tolist():
        first = bus.first_fall[row]
        widths = np.diff(bus.scl.ticks[first : first + 2 * bus.clock_counts[row]])
        usual = min(np.sort(phases)[len(phases) // 2] for phases in (widths[::2], widths[1::2]))
        beside = np.concatenate(([usual], widths, [usual]))
        is_brief = (2 * widths < usual) & (widths <= beside[:-2]) & (widths < beside[2:])
        found.append(first + np.flatnonzero(is_brief))
    return np.sort(np.concatenate(found))


def _brief_conditions(bus: I2cBus) -> Indices:
    """The entries of SDA that open a START and a STOP, in either order, within one ordinary clock."""
    conditions, clock = bus.conditions, bus.scl.ticks
    kinds, next_scl = conditions.kinds, conditions.next_scl
    rows = np.flatnonzero((kinds[:-1] + kinds[1:] == START + STOP) & (next_scl[:-1] == next_scl[1:]))
    rows = rows[(next_scl[rows] > 1) & (next_scl[rows] + 2 < len(clock))]
    fall = next_scl[rows]
    high, next_high = clock[fall] - clock[fall - 1], clock[fall + 2] - clock[fall + 1]
    rows = rows[(high <= 2 * next_high) & (2 * (conditions.ticks[rows + 1] - conditions.ticks[rows]) < high)]
    # One pulse makes two conditions, so every other pair in a row is the level between two pulses.
    runs = np.flatnonzero(np.diff(rows, prepend=-2) != 1)
    in_run = np.arange(len(rows)) - np.repeat(runs, np.diff(runs, append=len(rows)))
    return np.asarray(np.searchsorted(bus.sda.ticks, conditions.ticks[rows[in_run % 2 == 0]]))


def _spans(line: Signal, entries: Indices) -> Ticks:
    return np.column_stack((line.ticks[entries], line.ticks[entries + 1]))


def _segments_at(bus: I2cBus, line: Signal, entries: Indices) -> Indices:
    return np.searchsorted(bus.starts, line.ticks[entries]) - 1


def _are_runts(scl: Signal, entries: Indices) -> Mask:
    """Far briefer than the clock's periods before and after."""
    ticks = scl.ticks.take(entries + np.array([-3, -1, 0, 1, 2, 4])[:, None], mode="clip")
    before, width, after = ticks[1::2] - ticks[::2]
    return np.asarray(width * _RUNTS_A_PERIOD < np.minimum(before, after))


def _mends(bus: I2cBus, line: Signal, entries: Indices, regardless: Mask) -> Mask:
    """Which of the pulses that were dropped lay in a transfer that is now whole, or count regardless."""
    segments = _segments_at(bus, line, entries)
    if not len(bus.starts):
        return segments >= 0
    within = (segments >= 0) & (line.ticks[entries] <= bus.ends[segments]) & (bus.byte_counts[segments] > 0)
    return np.asarray(within & (bus.complete[segments] | regardless))


def _pulses(
    bus: I2cBus, name: str, line: Signal, entries: Indices, rules: tuple[str, str]
) -> Iterator[Pulses]:
    for level, rule in zip((LOW, HIGH), rules, strict=True):
        if len(own := entries[line.levels[entries] == level]):
            spans = Intervals.between(*_spans(line, own).T)
            yield Pulses(name, rule, spans, _segments_at(bus, line, own))
