"""The tables of predicted currents."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ledtrace import curves
from ledtrace.axis import Axis, Time, exact_seconds
from ledtrace.curves import Curve
from ledtrace.devices.base import Device
from ledtrace.summary import Summary, summarize
from ledtrace.table import Column, Table, nullable
from ledtrace.timeline import Timeline, current_at
from ledtrace_core.chip import Output
from ledtrace_core.drive import Drive
from ledtrace_core.errors import SpecError

COLUMNS = "time_s device position output mA min_mA max_mA basis note led"
END = "end"


class Led(NamedTuple):
    """One output of one chip."""

    device: Device
    position: int
    output: Output
    timeline: Timeline


# By device, position and output.
LedNames = Mapping[tuple[str, int, str], str]


def device_label(device: Device, position: int) -> str:
    return f"{device.name}[{position}]" if len(device.positions) > 1 else device.name


class Currents:
    def __init__(self, devices: Sequence[Device], axis: Axis, names: LedNames | None = None) -> None:
        self.devices = devices
        self.axis = axis
        self.names = names or {}

    @cached_property
    def leds(self) -> list[Led]:
        return [Led(device, *each) for device in self.devices for each in device.timelines()]

    def name_of(self, led: Led) -> str | None:
        return self.names.get((led.device.name, led.position, led.output.name))

    def label(self, led: Led) -> str:
        """Such as `strip[1] OUT3 (right red)`."""
        name = self.name_of(led)
        return f"{device_label(led.device, led.position)} {led.output.name}" + (f" ({name})" if name else "")

    def span_s(self, until: Time | None = None) -> tuple[float, float]:
        """The reported time: by default the capture, and on until every blink has shown a whole period."""
        axis, timebase = self.axis, self.axis.need_timebase()
        first_s = float(max(axis.from_s, self.start_s) if axis.from_s is not None else self.start_s)
        last = axis.to_s if until is None else self.exact_time(until)
        if last is not None:
            return first_s, float(last)
        horizons = [curves.horizon_s(led.timeline, axis) for led in self.leds]
        return first_s, max([first_s, timebase.time_s(axis.capture.end_tick), *horizons])

    def changes(self, until: Time | None = None, ramp_steps: int = 1) -> Table:
        """A row for each change and each corner of a pattern."""
        if self.axis.timebase is None and until is None and not self.axis.restricted:
            parts = [self._part(led, curves.changes_only(led.timeline)) for led in self.leds]
            return Table.merged(COLUMNS, parts, [led.timeline.ticks for led in self.leds])
        first_s, last_s = self.span_s(until)
        return self._table(lambda timeline: curves.corners(timeline, self.axis, first_s, last_s, ramp_steps))

    def sampled(self, step: Time, until: Time | None = None) -> Table:
        step_s = exact_seconds(step)
        if step_s <= 0:
            raise SpecError("the step must be longer than 0. Give one such as 10ms.")
        first_s, last_s = (exact_seconds(time_s) for time_s in self.span_s(until))
        count = max(0, (last_s - first_s) // step_s + 1)
        curves.refuse_too_many(count * max(1, len(self.leds)))
        steps = np.arange(count) + float(first_s / step_s)
        times_s = np.asarray(steps * step_s.numerator / float(step_s.denominator))
        return self._table(lambda timeline: curves.sampled(timeline, self.axis, times_s))

    def at(self, time: Time) -> Table:
        """A row for each output."""
        tick = self.tick_at(time)
        exact = time if self.axis.timebase is None else self.exact_time(time)
        parts = []
        for led in self.leds:
            time_s, drive, mA = self._reading(led, tick, exact)
            curve = Curve(np.array([time_s], np.float64), np.array([mA], np.float64), np.zeros(1, np.intp))
            parts.append(_rows(led, self.name_of(led), curve, [drive]))
        return Table.merged(COLUMNS, parts, [])

    def reading(self, led: Led, time: Time) -> tuple[float | None, Drive, float | None]:
        """The time in seconds, what the output is doing then, and its current."""
        return self._reading(led, self.tick_at(time), time)

    def _reading(self, led: Led, tick: int, time: Time) -> tuple[float | None, Drive, float | None]:
        drive, timebase = led.timeline.drive(led.timeline.entry_at(tick)), self.axis.timebase
        if timebase is None:
            return None, drive, None if drive.pattern else drive.mA
        time_s = self.exact_time(time)
        return float(time_s), drive, current_at(drive, time_s, timebase)

    def time_s(self, time: Time) -> float | None:
        return None if self.axis.timebase is None else float(self.exact_time(time))

    def summary(self, time: Time | None = None) -> Table:
        """What each output is doing at a time; by default, at the end of what is reported."""
        tick = self.tick_at(time if time is not None else END if self.axis.to_s is None else self.axis.to_s)
        table = Table.of_records(Summary, [summarize(*led, tick) for led in self.leds])
        return Table(table.columns | {"led": list(map(self.name_of, self.leds))})

    def exact_time(self, time: Time) -> Fraction:
        """A time as given, or `end` for the capture's last sample."""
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

    def _table(self, curve_of: Callable[[Timeline], Curve]) -> Table:
        found = [curve_of(led.timeline) for led in self.leds]
        parts = [self._part(led, curve) for led, curve in zip(self.leds, found, strict=True)]
        return Table.merged(COLUMNS, parts, [curve.times_s for curve in found])

    def _part(self, led: Led, curve: Curve) -> dict[str, Column]:
        drives, choices = led.timeline.drives, led.timeline.choices[curve.entries].tolist()
        return _rows(led, self.name_of(led), curve, [drives[choice] for choice in choices])


def _rows(led: Led, name: str | None, curve: Curve, drives: list[Drive]) -> dict[str, Column]:
    count, accuracy = len(drives), led.device.chip.accuracy or np.nan
    patterns = {drive.pattern for drive in drives}
    descriptions = {pattern: pattern.describe() for pattern in patterns if pattern}
    return {
        "time_s": nullable(curve.times_s),
        "device": [led.device.name] * count,
        "position": [led.position] * count,
        "output": [led.output.name] * count,
        "mA": nullable(curve.mA),
        "min_mA": nullable((curve.mA * (1 - accuracy)).round(9)),
        "max_mA": nullable((curve.mA * (1 + accuracy)).round(9)),
        "basis": [drive.basis for drive in drives],
        "note": [descriptions[drive.pattern] if drive.pattern else drive.note for drive in drives],
        "led": [name] * count,
    }
