"""Flicker that is legal on the wire: an output that changes and soon changes back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ledtrace.analysis import curves
from ledtrace.analysis.currents import Led
from ledtrace.analysis.curves import Seconds
from ledtrace.capture.arrays import Indices, first_of_run
from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations.condition import (
    LED_KEYS,
    ROUNDING,
    WINDOW_KEYS,
    Condition,
    Observation,
    at_time,
    sentence,
)
from ledtrace.checks.expectations.output_window import DevicePart, OutputWindow
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.section import Section
from ledtrace.results.activity import Choices, Milliamps, row_blocks
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.units import format_current, format_duration

_TIME_DECIMALS = 10  # so that a flash of exactly the limit is not shorter by a rounding error


class Changes(NamedTuple):
    """The currents of some outputs, sorted by column and then by time."""

    columns: Indices
    times_s: Seconds
    mA: Milliamps
    choices: Choices


class Flash(NamedTuple):
    start_s: float
    length_s: float
    led: Led
    before_mA: float
    farthest_mA: float
    notes: tuple[str, str]  # of the two currents
    assumed: bool


class ShortestFlash(Condition):
    marks = ("shortest_flash",)
    keys = ("tolerance", *LED_KEYS, *WINDOW_KEYS)

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.length_s = section.need("shortest_flash", values.duration_s, "")
        if not self.length_s:
            raise section.error(
                "shortest_flash", 'shortest_flash: no flash is shorter than 0. Set a time such as "50ms"'
            )
        self.tolerance_mA = section.get("tolerance", values.current_mA) or 0.0

    def expected(self) -> str:
        size = f"of over {format_current(self.tolerance_mA)}" if self.tolerance_mA else ""
        length = f"shorter than {format_duration(self.length_s)}"
        return sentence("no flash", size, length, "on", str(self.target) or "any output", str(self.window))

    def judge(self, analysis: Checked) -> Observation:
        resolution_s = float(analysis.axis.need_timebase().resolution_s)
        outputs = OutputWindow(analysis.prediction, self.selection(analysis), self.window)
        limit_s = float(self.length_s)
        flash = self._first_flash(outputs, limit_s)
        met = flash is None
        if met and resolution_s:
            flash = self._first_flash(outputs, limit_s + resolution_s)
        if flash is None:
            return Observation(True, "none", basis=outputs.basis, caveat=outputs.caveat)
        during = format_current(flash.farthest_mA) + f" ({flash.notes[1]})" * bool(flash.notes[1])
        actual = sentence(
            f"a flash of {format_duration(flash.length_s)} on {outputs.prediction.label(flash.led)}",
            f"{at_time(flash.start_s)}, from {format_current(flash.before_mA)} to {during} and back",
            "(assumed)" * flash.assumed,
        )
        basis = ASSUMED if flash.assumed else SEEN
        observed = Observation(met, actual, flash.start_s, flash.led.device.name, basis)
        if flash.length_s + resolution_s <= limit_s:
            for gate in flash.led.device.chip.gates:
                if gate.dark.note in flash.notes:
                    advice = f"The {gate.pin} pin causes it; to check the data alone, set {gate.pin}=none"
                    return replace(observed, actual=f"{actual}. {advice}")
            return observed
        undecided = f"a resolution of ±{format_duration(resolution_s)} leaves undecided. Sample faster"
        if met:
            return replace(observed, basis=ASSUMED, caveat=f"It holds as measured, which {undecided}.")
        return replace(observed, actual=f"{actual}, which {undecided}")

    def _first_flash(self, outputs: OutputWindow, limit_s: float) -> Flash | None:
        flashes = [
            flash
            for part in outputs.parts
            for changes in _changes(outputs, part)
            if (flash := _first_flash_in(changes, part, limit_s, self.tolerance_mA))
        ]
        return min(flashes, key=lambda flash: flash.start_s, default=None)


def _changes(outputs: OutputWindow, part: DevicePart) -> Iterator[Changes]:
    """A few outputs at a time. A blink that the chip times by itself changes at its corners."""
    activity, axis = part.activity, outputs.axis
    times_s, steady = axis.seconds(activity.ticks), np.flatnonzero(~activity.patterned)
    for block in row_blocks(len(steady), len(times_s)):
        choices = activity.choices[:, steady[block]].T
        changed = np.ones(choices.shape, np.bool_)
        changed[:, 1:] = choices[:, 1:] != choices[:, :-1]
        columns, rows = np.nonzero(changed)
        chosen = choices[changed]
        yield Changes(steady[block][columns], times_s[rows], activity.palette.mA[chosen], chosen)
    for column in np.flatnonzero(activity.patterned).tolist():
        timeline = activity.timeline(column)
        # Two periods after the last change hold every flash and every dark time in full.
        period_s = np.nan_to_num(activity.palette.period_s[timeline.choices[-1]], posinf=0)
        last_s = min(outputs.last_s, max(outputs.first_s, times_s[-1]) + 2 * float(period_s))
        curve = curves.corners(timeline, axis, outputs.first_s, last_s)
        yield Changes(
            np.full(len(curve.mA), column), curve.times_s, curve.mA, timeline.choices[curve.entries]
        )


def _first_flash_in(changes: Changes, part: DevicePart, limit_s: float, tolerance_mA: float) -> Flash | None:
    """A flash lasts from when an output leaves a current until it has that current again."""
    is_new = first_of_run(changes.columns) | first_of_run(changes.mA)
    columns, times_s, mA, choices = Changes._make(each[is_new] for each in changes)
    # The sort is stable, so neighbours in this order are one output's successive visits to one current.
    order = np.lexsort((mA, columns))
    before, back = order[:-1], order[1:]
    returns = (columns[before] == columns[back]) & (mA[before] == mA[back])
    before, back = before[returns], back[returns]
    is_short = (times_s[back] - times_s[before + 1]).round(_TIME_DECIMALS) < round(limit_s, _TIME_DECIMALS)
    in_order = np.argsort(before[is_short])
    before, back = before[is_short][in_order], back[is_short][in_order]
    if not len(before):
        return None
    bounds = np.column_stack((before, back)).ravel()
    highest_mA, lowest_mA = (extreme.reduceat(mA, bounds)[::2] for extreme in (np.maximum, np.minimum))
    is_large = np.maximum(highest_mA - mA[before], mA[before] - lowest_mA) > tolerance_mA + ROUNDING
    if not is_large.any():
        return None
    first = int(np.where(is_large, times_s[before + 1], np.inf).argmin())
    left, returned, palette = int(before[first]), int(back[first]), part.activity.palette
    farthest = left + int(np.abs(mA[left:returned] - mA[left]).argmax())
    return Flash(
        float(times_s[left + 1]),
        round(float(times_s[returned] - times_s[left + 1]), _TIME_DECIMALS),
        part.led(int(columns[left])),
        float(mA[left]),
        float(mA[farthest]),
        (palette[choices[left]].note, palette[choices[farthest]].note),
        bool(palette.assumed[choices[left : returned + 1]].any()),
    )
