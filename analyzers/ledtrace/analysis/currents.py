"""The tables of predicted currents."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledtrace.analysis import curves, supply, total
from ledtrace.analysis.budget import Budget, budget_of
from ledtrace.analysis.curves import Seconds
from ledtrace.analysis.points import Points, at_changes, at_corners, at_times
from ledtrace.analysis.summary import Summary, summarize
from ledtrace.analysis.total import Load, Sum
from ledtrace.buses.device import Device
from ledtrace.capture.arrays import Indices
from ledtrace.capture.axis import END, Axis, Time, exact_seconds
from ledtrace.results.activity import Activity, LedNames, Palette, Timeline
from ledtrace.results.table import Column, Table, nullable
from ledtrace_core.chip import Output
from ledtrace_core.drive import Drive
from ledtrace_core.errors import SpecError

COLUMNS = "time_s device position output mA min_mA max_mA basis note led pulse_mA"
TOTAL_COLUMNS = "time_s device mA basis supply_mA pulse_mA"


class Led(NamedTuple):
    """One output of one chip: a column of its device's activity."""

    device: Device
    column: int

    @property
    def position(self) -> int:
        return self.device.output_at(self.column)[0]

    @property
    def output(self) -> Output:
        return self.device.output_at(self.column)[1]

    def timeline(self) -> Timeline:
        return self.device.activity.timeline(self.column)


class Currents:
    def __init__(self, devices: Sequence[Device], axis: Axis, names: LedNames | None = None) -> None:
        self.devices = [device for device in devices if device.chip.outputs and device.positions]
        self.axis = axis
        self.names = names or {}

    def name_of(self, led: Led) -> str | None:
        return self.names.get((led.device.name, led.position, led.output.name))

    def names_of(self, device: Device) -> list[str | None]:
        """The LED name of each column of the device's activity."""
        outputs = device.chip.outputs
        return [self.names.get((device.name, each, own.name)) for each in device.positions for own in outputs]

    def label(self, led: Led) -> str:
        """Such as `strip[1] OUT3 (right red)`."""
        name = self.name_of(led)
        return f"{led.device.label(led.position)} {led.output.name}" + (f" ({name})" if name else "")

    def span_s(self, until: Time | None = None) -> tuple[float, float]:
        """The time to report. By default it is the capture, extended to a whole period of each blink."""
        axis, timebase = self.axis, self.axis.need_timebase()
        first_s = float(max(axis.from_s, self.start_s) if axis.from_s is not None else self.start_s)
        last = axis.to_s if until is None else self.exact_time(until)
        if last is not None:
            return first_s, float(last)
        horizons = [curves.horizon_s(device.activity, axis) for device in self.devices]
        return first_s, max([first_s, timebase.time_s(axis.capture.end_tick), *horizons])

    def changes(self, until: Time | None = None, ramp_steps: int = 1) -> Table:
        """A row for each change and each corner of a pattern."""
        if self._is_untimed(until):
            ticks = []
            parts = []
            for device in self.devices:
                rows, points = at_changes(device.activity, self.axis, slice(None), np.nan)
                ticks.append(device.activity.ticks[rows])
                parts.append(self._part(device, points))
            return Table.merged(COLUMNS, parts, ticks)
        first_s, last_s = self.span_s(until)
        return self._table(lambda activity: at_corners(activity, self.axis, first_s, last_s, ramp_steps))

    def sampled(self, step: Time, until: Time | None = None) -> Table:
        times_s = self._sample_times(step, until)
        return self._table(lambda activity: at_times(activity, self.axis, times_s))

    def at(self, time: Time) -> Table:
        """A row for each output."""
        parts = []
        for device in self.devices:
            drives, mA = self.readings(device, time)
            columns = np.arange(len(drives))
            times_s = np.full(len(drives), self.time_s(time), np.float64)
            parts.append(self._part(device, Points(times_s, columns, columns, mA), Palette(drives)))
        self.tick_at(time)  # rejects an invalid time even if there is no output
        return Table.merged(COLUMNS, parts, [])

    def readings(self, device: Device, time: Time) -> tuple[list[Drive], NDArray[np.float64]]:
        """What each output is doing at a time, and its current; NaN where unknown."""
        drives, timebase = device.activity.drives_at(self.tick_at(time)), self.axis.timebase
        if timebase is None:
            return drives, np.array([None if drive.pattern else drive.mA for drive in drives], np.float64)
        time_s = self.exact_time(time)
        return drives, np.array([curves.current_at(drive, time_s, timebase) for drive in drives], np.float64)

    def time_s(self, time: Time) -> float | None:
        return None if self.axis.timebase is None else float(self.exact_time(time))

    def summary(self, time: Time | None = None) -> Table:
        """What each output is doing at a time. The default is the end of the reported time."""
        tick = self.tick_at(time if time is not None else END if self.axis.to_s is None else self.axis.to_s)
        table = Table.of_records(Summary, [row for each in self.devices for row in summarize(each, tick)])
        return Table(table.columns | {"led": [name for each in self.devices for name in self.names_of(each)]})

    def total(self, until: Time | None = None, step: Time | None = None, at: Time | None = None) -> Table:
        """The sum of each device's outputs: at each change and corner, every `step`, or `at` one time."""
        found = [self._sums(device, until, step, at) for device in self.devices]
        parts = [_total_cells(device, *own) for device, own in zip(self.devices, found, strict=True)]
        return Table.merged(TOTAL_COLUMNS, parts, [np.nan_to_num(times_s) for times_s, _, _ in found])

    def budget_table(self, until: Time | None = None) -> Table:
        return Table.of_records(Budget, self.budgets(until))

    def budgets(self, until: Time | None = None) -> list[Budget]:
        """The peak and the mean of each device's LED total and supply current."""
        span_s = None if self._is_untimed(until) else self.span_s(until)
        return [budget_of(device, self.axis, span_s) for device in self.devices]

    def _sums(
        self, device: Device, until: Time | None, step: Time | None, at: Time | None
    ) -> tuple[Seconds, Indices, Sum]:
        """The times, the activity's row at each, and the LEDs' total."""
        activity = device.activity
        if at is not None:
            drives, mA = self.readings(device, at)
            figures = round(np.nansum(mA), 9), np.isnan(mA).sum(), Palette(drives).assumed.any()
            sums = Sum(*(np.array([figure]) for figure in figures))
            return (
                np.array([self.time_s(at)], np.float64),
                np.array([activity.row_at(self.tick_at(at))]),
                sums,
            )
        load = Load.of_leds(activity)
        if step is None and self._is_untimed(until):
            return self.axis.seconds(activity.ticks), np.arange(len(activity.ticks)), total.untimed_sums(load)
        if step is None:
            times_s = total.corner_times([activity], self.axis, *self.span_s(until))
        else:
            times_s = self._sample_times(step, until)
        rows = curves.entries_at(self.axis, activity.ticks, times_s)
        return times_s, rows, total.sum_at([load], self.axis, times_s)

    def _is_untimed(self, until: Time | None) -> bool:
        return self.axis.timebase is None and until is None and not self.axis.restricted

    def _sample_times(self, step: Time, until: Time | None) -> Seconds:
        step_s = exact_seconds(step)
        if step_s <= 0:
            raise SpecError("the step must be longer than 0. Use a step such as 10ms.")
        first_s, last_s = (exact_seconds(time_s) for time_s in self.span_s(until))
        count = max(0, (last_s - first_s) // step_s + 1)
        curves.refuse_too_many(count * max(1, sum(device.activity.width for device in self.devices)))
        steps = np.arange(count) + float(first_s / step_s)
        return np.asarray(steps * step_s.numerator / float(step_s.denominator))

    def exact_time(self, time: Time) -> Fraction:
        """Convert a time to seconds. `end` is the capture's last sample."""
        if time != END:
            return exact_seconds(time)
        timebase = self.axis.need_timebase()
        return timebase.origin_s + self.tick_at(END) * timebase.tick_s

    def tick_at(self, time: Time) -> int:
        return self.axis.capture.end_tick if time == END else self.axis.tick_at(time)

    @property
    def start_s(self) -> Fraction:
        timebase = self.axis.need_timebase()
        return timebase.origin_s + self.axis.capture.start_tick * timebase.tick_s

    def _table(self, points_of: Callable[[Activity], Points]) -> Table:
        found = [points_of(device.activity) for device in self.devices]
        return Table.merged(COLUMNS, map(self._part, self.devices, found), [each.times_s for each in found])

    def _part(self, device: Device, points: Points, palette: Palette | None = None) -> dict[str, Column]:
        return points.cells(device, palette or device.activity.palette, self.names_of(device))


def _total_cells(device: Device, times_s: Seconds, rows: Indices, sums: Sum) -> dict[str, Column]:
    chip, activity, unknown = device.chip, device.activity, sums.unknown > 0
    supply_mA = (sums.mA + supply.offsets_mA(chip, activity)[rows]).round(9)
    pulses_mA = supply.pulses_mA(chip, activity)
    return {
        "time_s": nullable(times_s),
        "device": [device.name] * len(times_s),
        "mA": nullable(sums.mA, unknown),
        "basis": sums.bases,
        "supply_mA": nullable(supply_mA, unknown | bool(supply.missing_figure(chip))),
        "pulse_mA": nullable(sums.mA if pulses_mA is None else pulses_mA[rows], unknown),
    }
