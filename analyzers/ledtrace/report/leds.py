"""What the LEDs did: for each device, its power budget, its final state and the times that get a figure."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from ledtrace.analysis import curves
from ledtrace.analysis.budget import Budget
from ledtrace.analysis.summary import Summary, summarize
from ledtrace.api import Analysis
from ledtrace.buses.device import Device
from ledtrace.capture.axis import END
from ledtrace.checks.expectations.condition import Unprovable
from ledtrace.checks.expectations.current import MaxTotalCurrent
from ledtrace.outputs.currents.words import budget_words, pwm_words, supply_lines
from ledtrace.outputs.fold import alike_outputs, states_of
from ledtrace.report import ruler
from ledtrace_core.drive import Drive
from ledtrace_core.units import format_current

_PERIODS_SHOWN = 2
# A prediction gets its own figure if it is this many times longer than the capture.
_OWN_VIEW_FROM = 3


@dataclass(frozen=True)
class Span:
    """A time range that gets its own figure."""

    title: str
    first: float
    last: float
    is_predicted: bool = True  # at least in part


@dataclass(frozen=True)
class FinalState:
    chips: str
    outputs: str
    state: str
    basis: str


class DeviceLeds:
    def __init__(self, analysis: Analysis, device: Device, budget: Budget, most_states: int) -> None:
        self.analysis = analysis
        self.device = device
        self.budget = budget
        self.budget_words = budget_words(budget)
        self.supply_lines = supply_lines(budget)
        self.names = analysis.prediction.names_of(device)
        self.end_tick = analysis.prediction.tick_at(END if device.axis.to_s is None else device.axis.to_s)
        states = self._final_states(most_states + 1)
        self.final_states, self.states_left_out = states[:most_states], len(states) > most_states

    @cached_property
    def ceilings(self) -> list[MaxTotalCurrent]:
        """The `max_total_current` limits that cover all of this device's outputs."""
        return [
            condition
            for condition in (expectation.condition for expectation in self.analysis.board.expectations)
            if isinstance(condition, MaxTotalCurrent)
            and not condition.at_supply
            and self._is_bounded_by(condition)
        ]

    def _is_bounded_by(self, condition: MaxTotalCurrent) -> bool:
        try:
            return len(condition.selection(self.analysis).get(self.device, ())) == len(self.names)
        except Unprovable:
            return False

    @cached_property
    def spans(self) -> list[Span]:
        """The capture and the prediction after it. They share one figure if both stay readable."""
        axis = self.device.axis
        start, end = (ruler.position(axis, tick) for tick in (axis.capture.start_tick, axis.capture.end_tick))
        first = start if axis.from_s is None else max(start, float(axis.from_s))
        last = _horizon(self.device, max(first, end)) if axis.to_s is None else float(axis.to_s)
        if last <= first:
            return []
        if last <= end:
            return [Span("During the capture", first, last, False)]
        if end <= first:
            return [Span("Predicted, after the capture", first, last)]
        if last - first <= _OWN_VIEW_FROM * (end - first):
            return [Span("During the capture, and predicted after it", first, last)]
        return [
            Span("During the capture", first, end, False),
            Span("Predicted, after the capture", first, last),
        ]

    def _final_states(self, most: int) -> list[FinalState]:
        """What the outputs do when the capture or the window ends."""
        summaries = summarize(self.device, self.end_tick)
        drives = self.device.activity.drives_at(self.end_tick)
        states = states_of(
            [(row.peak_mA, row.average_mA, row.on_s, row.basis, row.note) for row in summaries]
        )
        return [
            FinalState(each.chips, each.outputs, _state(drives[each.column], row), row.basis)
            for each in islice(alike_outputs(self.device, states, self.names), most)
            for row in [summaries[each.column]]
        ]


def device_leds(analysis: Analysis, most_states: int) -> list[DeviceLeds]:
    prediction = analysis.prediction
    return [
        DeviceLeds(analysis, device, budget, max(8, most_states // len(prediction.devices)))
        for device, budget in zip(prediction.devices, prediction.budgets(), strict=True)
    ]


def _state(drive: Drive, summary: Summary) -> str:
    if drive.pwm_s is not None:
        return "{}: {}, duty {}, pulses of {}".format(format_current(drive.mA), *pwm_words(*drive.pwm_s))
    if summary.period_s is not None and drive.pattern is None:
        return f"{format_current(summary.peak_mA)}, {summary.note}"
    pulses = f", in pulses of {format_current(drive.pulse_mA)}" if drive.pulse_mA != drive.mA else ""
    return drive.describe() + pulses


def _horizon(device: Device, end: float) -> float:
    """A time after `end` that is late enough to show the last change and repeats of the last patterns."""
    axis, activity = device.axis, device.activity
    if axis.timebase is None:
        return end
    settled_s = curves.horizon_s(activity, axis)
    periods_s = activity.palette.period_s[activity.choices[-1]]
    if period_s := float(periods_s.max(where=np.isfinite(periods_s), initial=0)):
        return max(settled_s, end + period_s) + (_PERIODS_SHOWN - 1) * period_s
    if settled_s < end:
        return end
    # A change on the last tick, or later, needs some width to be seen at all.
    return settled_s + (settled_s - ruler.position(axis, axis.capture.start_tick)) / 10
