"""A timing figure in plain characters, for the Markdown report. It holds no name from a file."""

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Signal
from ledtrace.report.figures import Dimension, Figure
from ledtrace_core.levels import HIGH, LOW

_COLUMNS = 70
_STEADY = {LOW: "_", HIGH: "‾"}
_EDGE = {LOW: "\\", HIGH: "/"}


def sketch(device: Device, figure: Figure) -> str:
    capture = device.axis.capture
    bounds = np.linspace(figure.window.first, figure.window.last, _COLUMNS + 1)
    seen = (bounds[1:] > capture.start_tick) & (bounds[:-1] <= capture.end_tick)
    rows = [
        (lane.pin.label, "".join(np.where(seen, _wire(device.lines[lane.pin.key], bounds.tolist()), " ")))
        for lane in figure.lanes
    ]
    rows += [("", _arrow(dimension)) for dimension in figure.dimensions]
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:{width}} {row}".rstrip() for label, row in rows)


def _wire(line: Signal, bounds: list[float]) -> list[str]:
    """A character a column; `#` where it holds several edges."""
    entries = np.searchsorted(line.ticks[1:], np.ceil(bounds).astype(np.int64))
    return [
        "#" if edges > 1 else (_EDGE if edges else _STEADY).get(level, "x")
        for edges, level in zip(np.diff(entries).tolist(), line.levels[entries[1:]].tolist(), strict=True)
    ]


def _arrow(dimension: Dimension) -> str:
    first, last = (int(percent * _COLUMNS / 100) for percent in (dimension.first, dimension.last))
    shaft = "|" if last == first else "|" + "-" * (last - first - 1) + "|"
    return f"{' ' * first}{shaft} {dimension.label}"
