"""What the LEDs did: for each device, the chips that are shown and the stretches of time that show them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ledtrace.analysis import curves
from ledtrace.analysis.currents import Led
from ledtrace.analysis.summary import Summary, summarize
from ledtrace.api import Analysis
from ledtrace.buses.device import Device
from ledtrace.report import picture, ruler
from ledtrace_core.drive import Drive
from ledtrace_core.units import format_current

_MOST_OUTPUTS = 768
# Changes times outputs: what can be followed in about a second.
_MOST_WORK = 12_000_000
_PERIODS_SHOWN = 2
# A prediction that is longer than the capture by this factor would squeeze it unreadable.
_OWN_VIEW_FROM = 3


@dataclass(frozen=True)
class Span:
    """A stretch of the report's axis that gets a figure."""

    title: str
    first: float
    last: float


@dataclass(frozen=True)
class FinalState:
    output: str
    name: str
    state: str
    basis: str


class DeviceLeds:
    def __init__(self, analysis: Analysis, device: Device, share: float) -> None:
        """`share` is this device's part of what a report can hold."""
        self.device = device
        self.share = share
        self._names = analysis.led_names
        count = len(device.chip.outputs)
        self.chips = {
            device.positions[chip]: [Led(device, chip * count + output) for output in range(count)]
            for chip in _shown_chips(device, share)
        }

    def name_of(self, led: Led) -> str:
        return self._names.get((self.device.name, led.position, led.output.name), "")

    @cached_property
    def spans(self) -> list[Span]:
        """The capture, and the prediction beyond it; in one figure if both stay readable there."""
        axis = self.device.axis
        start, end = (ruler.position(axis, tick) for tick in (axis.capture.start_tick, axis.capture.end_tick))
        first = start if axis.from_s is None else max(start, float(axis.from_s))
        if axis.to_s is not None:
            last = float(axis.to_s)
        else:
            last = max(end, *(_horizon(led, max(first, end)) for leds in self.chips.values() for led in leds))
        if last <= first:
            return []
        if last <= end:
            return [Span("During the capture", first, last)]
        if end <= first:
            return [Span("Predicted, after the capture", first, last)]
        if last - first <= _OWN_VIEW_FROM * (end - first):
            return [Span("During the capture, and predicted after it", first, last)]
        return [Span("During the capture", first, end), Span("Predicted, after the capture", first, last)]

    @cached_property
    def final_states(self) -> dict[int, list[FinalState]]:
        """By position: what each output does when the capture or the window ends."""
        axis = self.device.axis
        tick = ruler.last_tick(axis)
        tick = axis.capture.end_tick if tick is None else tick
        pairs = list(zip(self.device.activity.drives_at(tick), summarize(self.device, tick), strict=True))
        return {
            position: [self._final_state(led, *pairs[led.column]) for led in leds]
            for position, leds in self.chips.items()
        }

    def _final_state(self, led: Led, drive: Drive, summary: Summary) -> FinalState:
        state = drive.describe()
        if summary.period_s is not None and drive.pattern is None:
            state = f"{format_current(summary.peak_mA)}, {summary.note}"
        return FinalState(led.output.name, self.name_of(led), state, summary.basis)

    @property
    def notes(self) -> list[str]:
        chip, notes = self.device.chip, []
        if picture.colours_are_assumed(chip):
            names = ", ".join(output.name for output in chip.outputs)
            notes.append(
                f"The chip gives its outputs no colours: {names} are assumed to be red, green and blue."
            )
        if len(self.chips) < len(self.device.positions):
            notes.append(
                f"Left out: {len(self.device.positions) - len(self.chips):,} of the "
                f"{len(self.device.positions):,} chips. Those shown are evenly spaced."
            )
        return notes


def device_leds(analysis: Analysis) -> list[DeviceLeds]:
    lit = [device for device in analysis.devices if device.chip.outputs and device.positions]
    return [DeviceLeds(analysis, device, 1 / len(lit)) for device in lit]


def _shown_chips(device: Device, share: float) -> list[int]:
    outputs = min(_MOST_OUTPUTS, _MOST_WORK / len(device.activity.ticks)) * share
    count = min(len(device.positions), max(1, int(outputs / len(device.chip.outputs))))
    return [int(chip) for chip in np.linspace(0, len(device.positions) - 1, count)]


def _horizon(led: Led, end: float) -> float:
    """Far enough past `end` to see the last change hold, or the last pattern repeat."""
    axis = led.device.axis
    if axis.timebase is None:
        return end
    timeline = led.timeline()
    pattern = timeline.drive(len(timeline.ticks) - 1).pattern
    settled_s = curves.own_horizon_s(timeline, axis)
    if pattern is not None:
        return max(settled_s, end + pattern.period_s) + (_PERIODS_SHOWN - 1) * pattern.period_s
    if settled_s < end:
        return end
    # A change on the last tick, or later, needs some width to be seen at all.
    return settled_s + (settled_s - ruler.position(axis, axis.capture.start_tick)) / 10
