"""What an output is doing at one time, in four figures: period, on time, peak and average."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ledtrace.buses.device import Device
from ledtrace.capture import Ticks
from ledtrace.capture.arrays import last_up_to
from ledtrace.capture.axis import Axis
from ledtrace.results.activity import Activity
from ledtrace.results.table import nullable
from ledtrace_core.drive import Drive
from ledtrace_core.units import format_current, format_duration

# Pulses on an enable pin count as PWM if their period varies by at most this share.
# Up to this many pulses on each side are measured.
_PWM_TOLERANCE = 0.25
_PWM_NEIGHBOURS = 8


@dataclass(frozen=True)
class Summary:
    """`mean_mA` covers the time in which the output is known. It is None if the chip's timer blinks it."""

    device: str
    position: int
    output: str
    period_s: float | None
    on_s: float | None
    peak_mA: float | None
    average_mA: float | None
    mean_mA: float | None
    basis: str
    note: str


def summarize(device: Device, tick: int) -> list[Summary]:
    """Summarize each column of the device's activity."""
    drives, means_mA = device.activity.drives_at(tick), nullable(_means_mA(device.activity, device.axis))
    return [
        _summary(device, column, *pair, tick)
        for column, pair in enumerate(zip(drives, means_mA, strict=True))
    ]


def _summary(device: Device, column: int, drive: Drive, mean_mA: float | None, tick: int) -> Summary:
    position, output = device.output_at(column)
    steady = Summary(
        device.name, position, output.name, None, None, drive.mA, drive.mA, mean_mA, drive.basis, drive.note
    )
    if drive.pwm_s is not None:
        steady = replace(steady, period_s=drive.pwm_s[0], on_s=drive.pwm_s[1], peak_mA=drive.pulse_mA)
    if (pattern := drive.pattern) is not None:
        average_mA = round(pattern.average_mA(), 9)
        return replace(
            steady,
            period_s=pattern.period_s,
            on_s=pattern.on_s,
            average_mA=average_mA,
            note=pattern.describe(),
        )
    return _under_pwm(steady, device, column, tick) or steady


def _under_pwm(steady: Summary, device: Device, column: int, tick: int) -> Summary | None:
    timebase = device.axis.timebase
    for gate in device.chip.gates:
        if timebase is None or gate.pin not in device.lines or not device.lines[gate.pin].edge_count:
            continue
        timeline = device.activity.timeline(column)
        dark = timeline.palette.notes[timeline.choices] == gate.dark.note
        lighting = np.flatnonzero(dark[:-1] & ~dark[1:]) + 1
        run = _regular_run(timeline.ticks[lighting], tick)
        if run is None:
            continue
        first, current, last = (int(lighting[pulse]) for pulse in run)
        # The latch may have changed since the pulse began.
        last_lit = current + int(np.flatnonzero(~dark[current : timeline.entry_at(tick) + 1])[-1])
        lit = timeline.drive(last_lit)
        if not lit.mA or lit.pattern:
            continue
        lengths = np.diff(timeline.ticks[first : last + 1])
        duty = float(lengths[~dark[first:last]].sum() / lengths.sum())
        period_s = timebase.duration_s(int(lengths.sum())) / (run[2] - run[0])
        average_mA = round(lit.mA * duty, 9)
        note = f"PWM on {gate.pin}: {duty * 100:.3g} % of {format_duration(period_s)}"
        note += f", average {format_current(average_mA)}"
        return replace(
            steady,
            period_s=period_s,
            on_s=duty * period_s,
            peak_mA=lit.pulse_mA if lit.pwm_s else lit.mA,
            average_mA=average_mA,
            basis=lit.basis,
            note=note,
        )
    return None


def _regular_run(starts: Ticks, tick: int) -> tuple[int, int, int] | None:
    """Find three or more evenly spaced pulses around a tick. Return the first, current and last."""
    current = last_up_to(starts, tick)
    if current < 0 or len(starts) < 3:
        return None
    periods = np.diff(starts)
    for anchor in (current, current - 1):
        if not 0 <= anchor < len(periods) or tick - starts[current] > 2 * periods[anchor]:
            continue
        regular = np.abs(periods - periods[anchor]) <= _PWM_TOLERANCE * periods[anchor]
        first, last = anchor, anchor + 1
        while first > max(0, anchor - _PWM_NEIGHBOURS) and regular[first - 1]:
            first -= 1
        while last < min(len(periods), anchor + _PWM_NEIGHBOURS) and regular[last]:
            last += 1
        if last - first >= 2:
            return first, current, last
    return None


def _means_mA(activity: Activity, axis: Axis) -> NDArray[np.float64]:
    """Each output's mean current; NaN if it is never known, or if it follows a pattern."""
    capture = axis.capture
    first = capture.start_tick if axis.from_s is None else axis.tick_at(axis.from_s)
    last = capture.end_tick if axis.to_s is None else axis.tick_at(axis.to_s)
    lengths = np.diff(activity.ticks.clip(first, last), append=last).astype(np.float64)[:, None]
    charge, known_for = np.zeros((2, activity.width))
    for rows in activity.blocks():
        mA = activity.palette.mA[activity.choices[rows]]
        charge += np.nansum(mA * lengths[rows], axis=0)
        known_for += (~np.isnan(mA) * lengths[rows]).sum(axis=0)
    return np.asarray(charge / np.where((known_for > 0) & ~activity.patterned, known_for, np.nan)).round(9)
