"""Rows of the `currents` table for one device: at its changes, at its corners, or at given times."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledtrace.analysis import curves
from ledtrace.analysis.curves import Seconds
from ledtrace.buses.device import Device
from ledtrace.capture import Mask
from ledtrace.capture.arrays import Indices
from ledtrace.capture.axis import Axis
from ledtrace.results.activity import Activity, Choices, Palette
from ledtrace.results.table import Column, nullable
from ledtrace_core.chip import Chip


class Points(NamedTuple):
    times_s: Seconds
    columns: Indices
    choices: Choices
    mA: NDArray[np.float64]

    def where(self, keep: Mask | Indices) -> "Points":
        return Points(self.times_s[keep], self.columns[keep], self.choices[keep], self.mA[keep])

    def cells(self, device: Device, palette: Palette, led_names: Sequence[str | None]) -> dict[str, Column]:
        outputs = device.chip.outputs
        min_mA, max_mA = self._band_mA(device.chip, palette).T
        describe = cache(lambda pattern: pattern.describe())
        notes = [describe(drive.pattern) if drive.pattern else drive.note for drive in palette.drives]
        # For a pattern, the pulse height is its current at that moment.
        pulse_mA = np.where(palette.has_pattern[self.choices], self.mA, palette.pulse_mA[self.choices])
        return {
            "time_s": nullable(self.times_s),
            "device": [device.name] * len(self.mA),
            "position": _picked(device.positions, self.columns // len(outputs)),
            "output": _picked([output.name for output in outputs], self.columns % len(outputs)),
            "mA": nullable(self.mA),
            "min_mA": nullable(min_mA),
            "max_mA": nullable(max_mA),
            "basis": _picked([drive.basis for drive in palette.drives], self.choices),
            "note": _picked(notes, self.choices),
            "led": _picked(led_names, self.columns),
            "pulse_mA": nullable(pulse_mA),
        }

    def _band_mA(self, chip: Chip, palette: Palette) -> NDArray[np.float64]:
        """The lowest and highest current at each point. A pattern scales the band of its peak."""
        colours, colour_of_output = np.unique([output.colour for output in chip.outputs], return_inverse=True)
        bands_mA = np.array([palette.bands_mA(chip, colour) for colour in colours.tolist()])
        band_mA = bands_mA[colour_of_output[self.columns % len(chip.outputs)], self.choices]
        peak_mA = palette.mA[self.choices]
        share_of_peak = np.divide(self.mA, peak_mA, out=np.ones(len(self.mA)), where=peak_mA > 0)
        return np.asarray(band_mA * share_of_peak[:, None]).round(9)


def _picked(cells: Sequence[object], places: Choices) -> Column:
    picked: Column = np.array(cells, object)[places].tolist()
    return picked


def at_changes(activity: Activity, axis: Axis, span: slice, first_s: float) -> tuple[Indices, Points]:
    """Return each point's row, and the points: every output in the first row, then each change."""
    choices = activity.choices[span]
    changed = np.ones(choices.shape, np.bool_)
    changed[1:] = choices[1:] != choices[:-1]
    rows, columns = np.nonzero(changed)
    times_s, chosen = np.maximum(axis.seconds(activity.ticks[span]), first_s)[rows], choices[changed]
    return rows, Points(times_s, columns, chosen, curves.currents_of(activity.palette, chosen, axis, times_s))


def at_corners(activity: Activity, axis: Axis, first_s: float, last_s: float, ramp_steps: int) -> Points:
    first, stop = np.searchsorted(axis.seconds(activity.ticks), [first_s, last_s], side="right").tolist()
    _, steps = at_changes(activity, axis, slice(max(0, first - 1), stop), first_s)
    if not activity.patterned.any():
        return steps
    parts = [steps.where(~activity.patterned[steps.columns])]
    for column in np.flatnonzero(activity.patterned).tolist():
        timeline = activity.timeline(column)
        curve = curves.corners(timeline, axis, first_s, last_s, ramp_steps)
        parts.append(
            Points(curve.times_s, np.full(len(curve.mA), column), timeline.choices[curve.entries], curve.mA)
        )
    joined = Points(*map(np.concatenate, zip(*parts, strict=True)))
    return joined.where(np.lexsort((joined.columns, joined.times_s)))


def at_times(activity: Activity, axis: Axis, times_s: Seconds) -> Points:
    rows = curves.entries_at(axis, activity.ticks, times_s)
    times_s, choices = times_s[rows >= 0].repeat(activity.width), activity.choices[rows[rows >= 0]].ravel()
    columns = np.arange(len(choices)) % activity.width
    return Points(times_s, columns, choices, curves.currents_of(activity.palette, choices, axis, times_s))
