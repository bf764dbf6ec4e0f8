"""Measure a device's enable pin and bus activity within each state."""

from functools import partial

import numpy as np

from ledtrace.analysis.curves import Seconds
from ledtrace.buses.device import Device
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import NO_TICKS, Indices, edges_to
from ledtrace_core.chip import Gate

# A level that lasts longer than this many times the median is a pause.
_PAUSE = 4
_ENOUGH_EDGES = 100_000
_RECENT_EDGES = 16
_OVERDUE = 1.5
# The periods of a hardware timer, and its pulse widths, stay within this share of their mean.
_TIMER_JITTER = 0.02
_FEWEST_CYCLES = 3
# A pin is locked to the frames if its delay after them varies by less than this share of the shorter period.
_LOCKED = 0.25


class Enable:
    """An enable pin in each state. If a state has whole cycles, `duty` is measured over them.

    A free-running pin has the same duty and period in every state, however short the state is.
    """

    def __init__(self, device: Device, gate: Gate, bounds: Ticks, runs_free: bool) -> None:
        always_on = Signal(np.array([device.axis.capture.start_tick]), np.array([gate.on_level], np.uint8))
        line = device.lines.get(gate.pin, always_on)
        self._device, self._bounds = device, bounds
        self._on_until = partial(_time_so_far, line.ticks, line.levels == gate.on_level)
        self.on_s = seconds(device, np.diff(self._on_until(bounds)))
        turn_ons = np.append(edges_to(line, gate.on_level), bounds[-1:] + 1)
        firsts = np.searchsorted(turn_ons, bounds)
        self.cycles = np.maximum(np.diff(firsts) - 1, 0)
        starts = np.where(self.cycles > 0, turn_ons[firsts[:-1]], bounds[:-1])
        ends = np.where(self.cycles > 0, turn_ons[firsts[1:] - 1], bounds[1:])
        spanned = np.maximum(self.cycles, 1)
        if runs_free:
            cycle_starts = _turn_ons_during_traffic(device, gate)
            starts[:], ends[:] = cycle_starts[0], cycle_starts[-1]
            self.cycles, spanned = spanned, np.full_like(spanned, len(cycle_starts) - 1)
        self.duty = (self._on_until(ends) - self._on_until(starts)) / np.maximum(ends - starts, 1)
        self.period_s = seconds(device, ends - starts) / spanned
        # How much the phase of the cycles can change the on time so far.
        self.ripple_s = (self.cycles > 0) * self.period_s * self.duty * (1 - self.duty)
        self.lights_something = _lights_something(device, bounds)

    def on_within_s(self, states: Indices, first_s: Seconds) -> Seconds:
        """The on time within the first `first_s` seconds of each state."""
        starts, tick_s = self._bounds[states], float(self._device.axis.need_timebase().tick_s)
        ends = starts + np.minimum(first_s / tick_s, np.diff(self._bounds)[states]).astype(np.int64)
        return seconds(self._device, self._on_until(ends) - self._on_until(starts))


def free_running_gates(*devices: Device) -> list[Gate]:
    """The enable pins that a timer drives in every one of these captures, regardless of the traffic."""
    return [gate for gate in devices[0].chip.gates if all(_runs_free(each, gate) for each in devices)]


def _runs_free(device: Device, gate: Gate) -> bool:
    turn_ons, timebase = _turn_ons_during_traffic(device, gate), device.axis.timebase
    if len(turn_ons) <= _FEWEST_CYCLES or timebase is None:
        return False
    line, steps, periods = device.lines[gate.pin], _step_ticks(device), np.diff(turn_ons)
    widths = np.diff(_time_so_far(line.ticks, line.levels == gate.on_level, turn_ons))
    sampling = 2 * timebase.ticks(timebase.resolution_s)
    if any(np.ptp(each) > _TIMER_JITTER * each.mean() + sampling for each in (periods, widths)):
        return False
    if max(turn_ons[0] - steps[0], device.axis.capture.end_tick - turn_ons[-1]) > periods.max() + sampling:
        return False  # It starts late, or it stops.
    between = turn_ons[turn_ons < steps[-1]]
    delays = between - steps[np.searchsorted(steps, between, side="right") - 1]
    return len(delays) < 2 or bool(np.ptp(delays) > _LOCKED * min(periods.mean(), np.diff(steps).mean()))


def _step_ticks(device: Device) -> Ticks:
    steps = device.writes or device.frames
    return steps.ticks if steps else NO_TICKS


def _turn_ons_during_traffic(device: Device, gate: Gate) -> Ticks:
    """When the pin enables the outputs, from the first frame or write on."""
    if gate.pin not in device.lines or not len(steps := _step_ticks(device)):
        return NO_TICKS
    turn_ons = edges_to(device.lines[gate.pin], gate.on_level)
    return turn_ons[np.searchsorted(turn_ons, steps[0]) :]


def is_pulsing(device: Device, tick: int) -> bool:
    """Whether an enable pin is still pulsing: its level has not lasted much longer than recent ones."""
    for line in (device.lines[gate.pin] for gate in device.chip.gates if gate.pin in device.lines):
        recent = line.ticks[1 : np.searchsorted(line.ticks, tick, side="right")][-_RECENT_EDGES:]
        alike = np.diff(recent)[-2::-2]
        if len(alike) and tick - recent[-1] <= _OVERDUE * alike.max():
            return True
    return False


def _lights_something(device: Device, bounds: Ticks) -> Mask:
    activity = device.activity
    lit: Mask = np.asarray((~(activity.palette.mA <= 0))[activity.choices].any(axis=1))
    return np.asarray(np.diff(_time_so_far(activity.ticks, lit, bounds)) > 0)


def _time_so_far(ticks: Ticks, holds: Mask, until: Ticks) -> Ticks:
    """Count the ticks up to `until` in which a condition is true. `holds` is its value from each tick."""
    before = np.append(0, np.cumsum(np.diff(ticks) * holds[:-1]))
    entries = np.searchsorted(ticks[1:], until, side="right")
    return np.asarray(before[entries] + (until - ticks[entries]) * holds[entries])


def busy(device: Device, bounds: Ticks) -> Ticks:
    """Estimate from the edge count for how many ticks the bus was busy between each two bounds."""
    lines = [device.lines[pin.key] for pin in device.chip.pins if not pin.optional]
    ticks = max(lines, key=lambda line: line.edge_count).ticks
    lengths = np.diff(ticks[1:_ENOUGH_EDGES])
    usual = lengths[lengths <= _PAUSE * np.median(lengths)].mean() if len(lengths) else 0
    return np.asarray(np.diff(np.searchsorted(ticks, bounds)) * usual, np.int64)


def seconds(device: Device, ticks: Ticks) -> Seconds:
    return np.asarray(ticks * float(device.axis.need_timebase().tick_s))
