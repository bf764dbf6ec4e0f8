"""The possible root causes, in the order in which they get to explain a symptom."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture.arrays import NO_TICKS
from ledtrace.diagnosis.glitches import glitches
from ledtrace.diagnosis.sampling import undersampling
from ledtrace.diagnosis.wiring import dead_clock, miswiring
from ledtrace.results.causes import Cause
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace.results.spans import NOWHERE, Spans
from ledtrace.results.timing import Timing, classify
from ledtrace_core.findings import ERROR, NOTICE

# More violations of one rule than this are not compared one by one with those of the others.
_MOST_COMPARED = 100_000
_WHATEVER_THE_FRAMES = ("chain-out", "latch-open")  # these hold wherever the frames begin and end
_BAD_LEVELS = ("unknown-level", "stuck-low")
# The frame that was spoilt may be the one that would have woken the chip, or its only one.
_FROM_LOST_FRAMES = ("shutdown", "asleep", "restart", "never-lit", "no-traffic")


def suspects(
    device: Device, violated: Callable[[], Mapping[str, Timing]], groups: Callable[[], Sequence[Occurrences]]
) -> Iterator[Cause]:
    """`violated` and `groups` give the timing rules and the findings that no cause has explained so far."""
    # 1. The capture. Swapped lines look undersampled, so a wiring that decodes is tried before that guess.
    yield from device.capture_causes()
    # 2. The wiring.
    wiring = list(device.wiring_causes()) or list(miswiring(device))
    yield from wiring or undersampling(device)
    for rule in _BAD_LEVELS:
        yield from _frame_fault(device, rule, violated(), groups())
    yield from dead_clock(device)
    # 3. Timing that is wrong throughout.
    yield from device.systematic_causes(violated())
    yield from _systematic(device, violated())
    # 4. The frames that differ from the rest.
    yield from glitches(device)
    yield from device.sporadic_causes()
    for rule in device.frame_faults:
        yield from _frame_fault(device, rule, violated(), groups())
    for rule in ("dead-clock", "glitch", *_BAD_LEVELS, *device.frame_faults):
        yield Cause(rule, intervals=NOWHERE, only=_FROM_LOST_FRAMES)
    for row in sorted(violated().values(), key=_gravity):
        if row.rule in violated() and len(violated()) > 1 and not row.is_systematic:
            found = _violations(device, row)
            inner = Spans.merged(found.starts + (found.lengths > 1), found.ends - (found.lengths > 1))
            yield Cause(row.rule, None, NOWHERE, inner)


def _excess(row: Timing) -> float:
    """By what factor the worst interval misses the limit."""
    worst_s = max(row.worst_s or 0, 1e-15)
    return row.limit_s / worst_s if row.bound == "min" else worst_s / row.limit_s


def _gravity(row: Timing) -> tuple[bool, float]:
    return row.severity != ERROR, -_excess(row)


def _systematic(device: Device, violated: Mapping[str, Timing]) -> Iterator[Cause]:
    """The rules that bound the bits themselves have one cause if most bits violate one of them."""
    chip = device.chip
    measures = {limit.rule: limit.measure for limit in chip.limits_in_force()}
    of_bits = [
        row
        for row in violated.values()
        if chip.measures[measures[row.rule]].pins == (chip.pins[0].key,) and row.rule != "reset"
    ]
    systematic = sorted((row for row in of_bits if row.is_systematic), key=_gravity)
    if not systematic:
        return
    too_fast = [row for row in systematic if measures[row.rule] in ("clk-period", "scl-period")]
    lead = too_fast[0] if too_fast else systematic[0]
    # What is still violated at half the allowed clock rate has a cause of its own.
    gates = {gate.pin for gate in chip.gates}  # an enable pin is not timed by the bus clock
    followers = [row for row in violated.values() if too_fast and row.bound == "min"]
    followers = [row for row in followers if gates.isdisjoint(chip.measures[measures[row.rule]].pins)]
    followers = [row for row in followers if _excess(row) <= 2 * _excess(lead)] + systematic
    followers += [row for row in of_bits if row.severity != ERROR and _excess(row) <= 2 * _excess(lead)]
    yield Cause(lead.rule, only=[*(row.rule for row in followers), "bad-bit"])


def _frame_fault(
    device: Device, rule: str, violated: Mapping[str, Timing], groups: Sequence[Occurrences]
) -> Iterator[Cause]:
    """In traffic that is not understood, the other findings come from reading it anyway."""
    ticks = np.concatenate(
        [NO_TICKS, *(each.ticks for each in groups if each.rule == rule and each.severity != NOTICE)]
    )
    if rule in violated:
        ticks = _violations(device, violated[rule]).starts
    gaps = device.ledger.gaps
    frames = device.ledger.frames_around(ticks, ticks - 1)
    if len(frames := frames[gaps.overlap(frames.starts, frames.ends)]):
        if rule in _BAD_LEVELS:
            yield Cause(rule, None, frames, frames)
        yield Cause(
            rule, None, frames, NOWHERE, {each.rule for each in groups}.difference(_WHATEVER_THE_FRAMES)
        )
        # A lost clock or bit leaves a gap.
        maxima = [
            limit.rule
            for limit in device.chip.limits_in_force()
            if limit.sign < 0 and limit.severity != ERROR
        ]
        yield Cause(rule, None, NOWHERE, frames, maxima)
        yield Cause(rule, None, gaps[frames.overlap(gaps.starts, gaps.ends)], NOWHERE, device.frame_faults)


def _violations(device: Device, row: Timing) -> Intervals:
    limit = next(each for each in device.chip.limits_in_force() if each.rule == row.rule)
    parts = device.reported_parts(limit) if row.violations <= _MOST_COMPARED else ()
    timebase = device.axis.need_timebase()
    return Intervals.joined([found[classify(binding, found, timebase)[0]] for binding, found in parts])
