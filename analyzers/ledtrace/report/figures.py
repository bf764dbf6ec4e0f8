"""The waveform around one time, as in a datasheet's timing diagram. Places are percentages of its width."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.report import ruler
from ledtrace.report.lanes import Lane, Window, lane_of
from ledtrace.results.intervals import Intervals
from ledtrace_core.limits import Limit
from ledtrace_core.units import format_duration

# The room on each side of the interval, as a multiple of its length.
_CONTEXT = 1.25
_MOST_SAMPLE_MARKS = 150
_EDGES_AROUND = 56


@dataclass(frozen=True)
class Dimension:
    """A double arrow with its label."""

    kind: str
    first: float
    last: float
    label: str


@dataclass(frozen=True)
class Figure:
    window: Window
    lanes: list[Lane]
    caption: str
    dimensions: list[Dimension] = field(default_factory=list)
    doubt: tuple[float, float] | None = None
    samples: list[float] = field(default_factory=list)
    doubt_words: str = ""
    mark: float | None = None


def timing_figure(device: Device, limit: Limit, intervals: Intervals) -> Figure:
    """The worst of these intervals, with the limit drawn from its start."""
    timebase = device.axis.need_timebase()
    worst = int(np.argmin(limit.sign * intervals.lengths))
    tick, length = int(intervals.starts[worst]), float(intervals.lengths[worst] / intervals.subticks)
    allowed, sample = (float(seconds / timebase.tick_s) for seconds in (limit.seconds, timebase.resolution_s))
    start, doubt = float(tick), sample
    if blur := intervals.blur:
        start += float(blur.offsets[worst] / intervals.subticks)
        doubt = float(blur.doubts[worst].sum() / intervals.subticks)
    reach = max(length, allowed, doubt) or 1.0
    window = Window(start - _CONTEXT * reach, start + (1 + _CONTEXT) * reach)
    measured = f"{limit.symbol or limit.rule}: {format_duration(length * float(timebase.tick_s))}"
    required = f"{limit.bound} {format_duration(limit.seconds)}"
    caption = f"The worst case begins at {ruler.place_label(device.axis, tick)}. {_width(device, window)}"
    return Figure(
        window,
        _lanes(device, window, device.chip.measures[limit.measure].pins),
        caption,
        [
            Dimension("measured", window.percent(start), window.percent(start + length), measured),
            Dimension("limit", window.percent(start), window.percent(start + allowed), required),
        ],
        (window.percent(start + allowed - doubt), window.percent(start + allowed + doubt)) if doubt else None,
        _sample_marks(window, tick, sample),
        doubt_words=("one sample, " if blur is None else "its uncertainty, ")
        + format_duration(doubt * float(timebase.tick_s)),
    )


def place_figure(device: Device, tick: int) -> Figure:
    """A few bytes of every line around a finding, without the idle time beyond them."""
    first, last = _busy_stretch(device, tick)
    margin = 0.08 * (last - first) or 1.0
    window = Window(first - margin, last + margin)
    caption = f"The line marks {ruler.place_label(device.axis, tick)}. {_width(device, window)}"
    return Figure(window, _lanes(device, window, device.wiring), caption, mark=window.percent(tick))


def _busy_stretch(device: Device, tick: int) -> tuple[int, int]:
    clock = max(device.lines.values(), key=lambda line: line.edge_count).ticks[1:]
    if len(clock) < 2:
        return min(tick, device.axis.capture.start_tick), max(tick, device.axis.capture.end_tick)
    at = int(np.searchsorted(clock, tick))
    near = clock[max(0, at - _EDGES_AROUND) : at + _EDGES_AROUND]
    distances = np.abs(near - tick)
    near = near[distances <= distances.min() + 1.5 * _EDGES_AROUND * np.median(np.diff(near))]
    return min(tick, int(near[0])), max(tick, int(near[-1]))


def _lanes(device: Device, window: Window, wanted: Collection[str]) -> list[Lane]:
    return [
        lane_of(device, pin, window)
        for pin in device.chip.pins
        if pin.key in device.wiring and (pin.key in wanted or not pin.optional)
    ]


def _width(device: Device, window: Window) -> str:
    timebase = device.axis.timebase
    length = (window.last - window.first) * (float(timebase.tick_s) if timebase else 1)
    return f"The figure is {ruler.length_label(device.axis, length)} wide."


def _sample_marks(window: Window, tick: int, period: float) -> list[float]:
    if not period or (window.last - window.first) / period > _MOST_SAMPLE_MARKS:
        return []
    steps = np.arange(np.ceil((window.first - tick) / period), (window.last - tick) / period)
    return [window.percent(tick + step * period) for step in steps.tolist()]
