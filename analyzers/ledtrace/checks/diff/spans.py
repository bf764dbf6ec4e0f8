"""What a device's lines do in each span between some ticks."""

from functools import partial

import numpy as np

from ledtrace.analysis.curves import Seconds
from ledtrace.buses.device import Device
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import Indices, edges_to
from ledtrace_core.chip import Gate

# A level that lasts longer than this many usual ones is a pause.
_PAUSE = 4
_ENOUGH_EDGES = 100_000
_RECENT_EDGES = 16
_OVERDUE = 1.5


class Enable:
    """An enable pin in each state. Where it has whole cycles, `duty` is over those."""

    def __init__(self, device: Device, gate: Gate, bounds: Ticks) -> None:
        always_on = Signal(np.array([device.axis.capture.start_tick]), np.array([gate.on_level], np.uint8))
        line = device.lines.get(gate.pin, always_on)
        self._device, self._bounds = device, bounds
        self._on_until = partial(_time_so_far, line.ticks, line.levels == gate.on_level)
        self.on_s = seconds(device, np.diff(self._on_until(bounds)))
        lightings = np.append(edges_to(line, gate.on_level), bounds[-1:] + 1)
        firsts = np.searchsorted(lightings, bounds)
        self.cycles = np.maximum(np.diff(firsts) - 1, 0)
        starts = np.where(self.cycles > 0, lightings[firsts[:-1]], bounds[:-1])
        ends = np.where(self.cycles > 0, lightings[firsts[1:] - 1], bounds[1:])
        self.duty = (self._on_until(ends) - self._on_until(starts)) / np.maximum(ends - starts, 1)
        self.period_s = seconds(device, ends - starts) / np.maximum(self.cycles, 1)
        # How far the phase of its cycles can move the time that it has been on.
        self.ripple_s = (self.cycles > 0) * self.period_s * self.duty * (1 - self.duty)
        self.lights_something = _lights_something(device, bounds)

    def on_within_s(self, states: Indices, first_s: Seconds) -> Seconds:
        """For how long it is on in the first seconds of some states."""
        starts, tick_s = self._bounds[states], float(self._device.axis.need_timebase().tick_s)
        ends = starts + np.minimum(first_s / tick_s, np.diff(self._bounds)[states]).astype(np.int64)
        return seconds(self._device, self._on_until(ends) - self._on_until(starts))


def is_pulsing(device: Device, tick: int) -> bool:
    """Whether an enable pin is still at it: it has kept its level no longer than it lately did."""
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
    """For how many ticks something has held, given whether it does from each of `ticks` on."""
    before = np.append(0, np.cumsum(np.diff(ticks) * holds[:-1]))
    entries = np.searchsorted(ticks[1:], until, side="right")
    return np.asarray(before[entries] + (until - ticks[entries]) * holds[entries])


def busy(device: Device, bounds: Ticks) -> Ticks:
    """For how many ticks between each two bounds the bus was sending, going by its edges."""
    lines = [device.lines[pin.key] for pin in device.chip.pins if not pin.optional]
    ticks = max(lines, key=lambda line: line.edge_count).ticks
    lengths = np.diff(ticks[1:_ENOUGH_EDGES])
    usual = lengths[lengths <= _PAUSE * np.median(lengths)].mean() if len(lengths) else 0
    return np.asarray(np.diff(np.searchsorted(ticks, bounds)) * usual, np.int64)


def seconds(device: Device, ticks: Ticks) -> Seconds:
    return np.asarray(ticks * float(device.axis.need_timebase().tick_s))
