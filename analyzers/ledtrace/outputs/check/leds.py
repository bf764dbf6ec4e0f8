"""What the LEDs of each device did, in one line."""

from dataclasses import replace

import numpy as np

from ledtrace.api import Analysis
from ledtrace.buses.device import Device
from ledtrace.capture.arrays import NEVER
from ledtrace.picture.lamps import Lamps
from ledtrace.results.activity import Activity, Milliamps
from ledtrace.results.outcome import Outcome
from ledtrace_core.units import format_current

_MOST_ROWS_ONE_BY_ONE = 100


def with_leds(outcome: Outcome, analysis: Analysis) -> Outcome:
    """The verdict does not need the currents, so only the text of `check` computes them."""
    texts = {each.name: _describe(analysis, each) for each in analysis.devices if each.chip.outputs}
    devices = [replace(each, leds=texts.get(each.name, "")) for each in outcome.devices]
    return replace(outcome, devices=devices)


def _describe(analysis: Analysis, device: Device) -> str:
    lamps, (first, stop) = Lamps(device), device.axis.tick_range
    activity = device.activity
    activity = activity[max(0, activity.row_at(first)) : activity.row_at(stop - 1) + 1]
    palette, totals_mA = activity.palette, np.zeros(len(activity.ticks))
    highest_mA = np.full(activity.width, np.nan)
    for rows in activity.blocks():
        mA = palette.mA[activity.choices[rows]]
        totals_mA[rows], highest_mA = np.nansum(mA, axis=1), np.fmax(highest_mA, np.fmax.reduce(mA))
    by_lamp = highest_mA.reshape(-1, lamps.outputs_each)
    is_lit = (by_lamp > 0).any(axis=1)
    unknown = np.count_nonzero(np.isnan(by_lamp).any(axis=1) & ~is_lit)
    if unknown == len(by_lamp):
        return "unknown throughout"
    text = f"{np.count_nonzero(is_lit):,} of {len(by_lamp):,} lit" + f", {unknown:,} unknown" * bool(unknown)
    if not is_lit.any():
        return text
    row, peak_mA = _peak(analysis, activity, totals_mA)
    choices = activity.choices[row]
    if np.isnan(palette.mA[choices]).any():
        return f"{text}; peak current at least {format_current(peak_mA)}"
    return f"{text}; peak current {format_current(peak_mA)}" + " (assumed)" * bool(
        palette.assumed[choices].any()
    )


def _peak(analysis: Analysis, activity: Activity, totals_mA: Milliamps) -> tuple[int, float]:
    """The row with the highest total, and that total.

    `totals_mA` counts each blink at its top, so it is an upper bound. Only a row whose bound is above the
    highest total so far needs its blinks to be followed.
    """
    blinks = np.zeros(len(totals_mA), np.bool_)
    if activity.palette.has_pattern.any() and analysis.axis.timebase:
        blinks |= activity.palette.has_pattern[activity.choices].any(axis=1)
    steady_mA = np.where(blinks, 0, totals_mA)
    best = int(steady_mA.argmax()), float(steady_mA.max())
    rows = np.flatnonzero(totals_mA > best[1])
    for count, row in enumerate(rows[np.argsort(-totals_mA[rows], kind="stable")].tolist()):
        if totals_mA[row] <= best[1]:
            break
        if count == _MOST_ROWS_ONE_BY_ONE:
            return _follow_blinks(analysis, activity, slice(0, len(totals_mA)))
        best = max(best, _follow_blinks(analysis, activity, slice(row, row + 1)), key=lambda each: each[1])
    return best


def _follow_blinks(analysis: Analysis, activity: Activity, rows: slice) -> tuple[int, float]:
    from ledtrace.analysis.curves import entries_at  # a check with no blink starts sooner without these
    from ledtrace.analysis.total import Load, extremes

    axis, part = analysis.axis, activity[rows]
    first_s, last_s = analysis.prediction.span_s()
    ticks = np.array([part.ticks[0], np.append(activity.ticks, NEVER)[rows.stop] - 1])
    start_s, end_s = axis.seconds(ticks).clip(first_s, last_s).tolist()
    times_s, sums = extremes([Load.of_leds(part)], axis, start_s, end_s)
    peak = int(sums.mA.argmax())
    return rows.start + int(entries_at(axis, part.ticks, times_s[peak : peak + 1])[0]), float(sums.mA[peak])
