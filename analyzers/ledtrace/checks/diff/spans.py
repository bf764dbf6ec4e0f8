"""What a device's lines do in each span between some ticks."""

import numpy as np

from ledtrace.analysis.curves import Seconds
from ledtrace.buses.device import Device
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import edges_to
from ledtrace_core.chip import Gate

# A level that lasts longer than this many usual ones is a pause.
_PAUSE = 4
_ENOUGH_EDGES = 100_000


class Enable:
    """An enable pin in each state. Where it has whole cycles, `duty` is over those."""

    def __init__(self, device: Device, gate: Gate, bounds: Ticks) -> None:
        always_on = Signal(np.array([device.axis.capture.start_tick]), np.array([gate.on_level], np.uint8))
        line = device.lines.get(gate.pin, always_on)
        is_on = line.levels == gate.on_level
        self.on_s = seconds(device, np.diff(_time_so_far(line.ticks, is_on, bounds)))
        lightings = np.append(edges_to(line, gate.on_level), bounds[-1:] + 1)
        firsts = np.searchsorted(lightings, bounds)
        self.cycles = np.maximum(np.diff(firsts) - 1, 0)
        starts = np.where(self.cycles > 0, lightings[firsts[:-1]], bounds[:-1])
        ends = np.where(self.cycles > 0, lightings[firsts[1:] - 1], bounds[1:])
        on = _time_so_far(line.ticks, is_on, ends) - _time_so_far(line.ticks, is_on, starts)
        self.duty = on / np.maximum(ends - starts, 1)
        self.period_s = seconds(device, ends - starts) / np.maximum(self.cycles, 1)
        self.lights_something = _lights_something(device, bounds)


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
