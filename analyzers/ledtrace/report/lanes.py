"""Part of one line as an SVG path, in a box that is `WIDTH` wide and `HEIGHT` high."""

from dataclasses import dataclass, field

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import AnalogSignal, Signal
from ledtrace.capture.analog import slope_thresholds
from ledtrace.capture.arrays import Indices
from ledtrace.report.ruler import Floats
from ledtrace_core.levels import HIGH
from ledtrace_core.pins import Pin

WIDTH, HEIGHT = 1000, 100
# Edges that are closer than this share one stroke, which bounds the size of a path.
_FINEST = 2
THRESHOLDS = (0.3, 0.7)


@dataclass(frozen=True)
class Window:
    """In ticks, which need not be whole."""

    first: float
    last: float

    def x(self, ticks: Floats) -> Floats:
        return (ticks - self.first) * (WIDTH / (self.last - self.first))

    def percent(self, tick: float) -> float:
        return round(100 * (tick - self.first) / (self.last - self.first), 2)


@dataclass(frozen=True)
class Lane:
    pin: Pin
    signal: str
    path: str
    unknown: str = ""  # a path around each period of unknown level
    levels: list[tuple[float, str]] = field(default_factory=list)  # of a voltage: heights and their labels


def lane_of(device: Device, pin: Pin, window: Window) -> Lane:
    capture, name = device.axis.capture, device.wiring[pin.key]
    if name not in capture.signals:
        path, levels = _voltage(capture.analog[name], window)
        return Lane(pin, name, path, levels=levels)
    # A window may reach past the capture, where nothing was seen.
    seen = Window(max(window.first, capture.start_tick), min(window.last, capture.end_tick))
    return Lane(pin, name, *_logic(device.lines[pin.key], window, seen))


def _logic(line: Signal, window: Window, seen: Window) -> tuple[str, str]:
    if seen.last <= seen.first:
        return "", ""
    begin, stop = np.searchsorted(line.ticks, [int(np.floor(seen.first)), int(np.floor(seen.last))], "right")
    rows = slice(max(0, begin - 1), stop)
    xs, levels = window.x(np.maximum(line.ticks[rows], seen.first)), line.levels[rows]
    firsts = _first_of_each_column(xs)
    counts = np.diff(firsts, append=len(xs))
    bounds = [*xs[firsts].round(1).tolist(), round(float(window.x(np.array(seen.last))), 1)]
    path, unknown = "", ""
    for index, (level, count) in enumerate(zip(levels[firsts + counts - 1].tolist(), counts, strict=True)):
        y = HEIGHT // 2 if level > HIGH else 0 if level == HIGH else HEIGHT
        path += f"M{bounds[0]:g} {y}" if not index else ""
        path += (f"V0V{HEIGHT}" if count > 1 else "") + f"V{y}H{bounds[index + 1]:g}"
        if level > HIGH:
            unknown += f"M{bounds[index]:g} 0H{bounds[index + 1]:g}V{HEIGHT}H{bounds[index]:g}Z"
    return path, unknown


def _voltage(analog: AnalogSignal, window: Window) -> tuple[str, list[tuple[float, str]]]:
    begin, stop = np.searchsorted(analog.ticks, [int(np.floor(window.first)), int(np.ceil(window.last))])
    rows = slice(max(0, begin - 1), stop + 1)
    xs, volts = window.x(analog.ticks[rows].astype(np.float64)), analog.volts[rows]
    firsts = _first_of_each_column(xs)
    if len(firsts) < len(xs):  # each column keeps its lowest and highest sample
        xs = np.repeat(xs[firsts], 2)
        volts = np.column_stack(
            (np.minimum.reduceat(volts, firsts), np.maximum.reduceat(volts, firsts))
        ).ravel()
    marked_V = slope_thresholds(analog)
    swing_V = (marked_V[1] - marked_V[0]) / (THRESHOLDS[1] - THRESHOLDS[0]) or 1.0
    lowest_V = min(float(volts.min()), marked_V[0] - THRESHOLDS[0] * swing_V)
    highest_V = max(float(volts.max()), marked_V[1] + (1 - THRESHOLDS[1]) * swing_V)

    def y(level_V: float) -> float:
        return round(HEIGHT * (highest_V - level_V) / (highest_V - lowest_V), 1)

    path = "M" + " ".join(f"{x:.1f} {y(level_V):g}" for x, level_V in zip(xs, volts.tolist(), strict=True))
    if marked_V[0] == marked_V[1]:
        return path, [(y(marked_V[0]), f"{marked_V[0]:.2f} V")]
    labels = [
        f"{share * 100:g} %: {level_V:.2f} V" for share, level_V in zip(THRESHOLDS, marked_V, strict=True)
    ]
    return path, list(zip(map(y, marked_V), labels, strict=True))


def _first_of_each_column(xs: Floats) -> Indices:
    return np.flatnonzero(np.diff(xs // _FINEST, prepend=-np.inf))
