"""The part of a capture that is searched, and what a search gives."""

from dataclasses import dataclass, replace

import numpy as np

from ledtrace.capture import Capture, Signal
from ledtrace.capture.analog import default_thresholds, digitize
from ledtrace.specs.grammar import format_spec
from ledtrace.specs.registry import built_in_chips
from ledtrace.specs.wiring import usual_channels

# Every pair or triple of lines is tried, so only so many lines, and only their beginning.
_MOST_LINES = 24
_MOST_EDGES = 200_000


@dataclass(frozen=True)
class Suggestion:
    chip: str
    given: dict[str, str]
    reason: str

    @property
    def spec(self) -> str:
        return format_spec(self.chip, self.given)


def logic_lines(capture: Capture) -> dict[str, Signal]:
    """Every line that was read, the analog ones cut at their own levels, in the file's order."""
    lines = capture.signals | {
        name: digitize(volts, *default_thresholds(volts)) for name, volts in capture.analog.items()
    }
    return {
        channel.name: lines[channel.name] for channel in capture.channels if channel.name in lines
    } | lines


def searchable(capture: Capture) -> Capture:
    """One name for each wire that moves: those with a pin's name first, then the busiest."""
    lines = logic_lines(capture)
    pins = {pin for chip in built_in_chips().values() for pin in chip.pins}
    named = {channel.name for pin in pins for channel in usual_channels(pin, capture.channels)}
    moving = [
        channel for channel in capture.channels if channel.name in lines and lines[channel.name].edge_count
    ]
    moving.sort(
        key=lambda channel: (channel.name not in named, channel.analog, -lines[channel.name].edge_count)
    )
    by_wire = {channel.net: channel for channel in reversed(moving)}
    chosen = [channel for channel in moving if by_wire[channel.net] is channel][:_MOST_LINES]
    beginnings = {channel.name: _beginning(lines[channel.name]) for channel in chosen}
    return replace(capture, channels=tuple(chosen), signals=beginnings, analog={}, warnings=())


def _beginning(line: Signal) -> Signal:
    return Signal(line.ticks[: _MOST_EDGES + 1], line.levels[: _MOST_EDGES + 1])


def together(*lines: Signal) -> list[Signal]:
    """The lines up to the tick where the first of them was cut."""
    cuts = [line.ticks[-1] for line in lines if line.edge_count == _MOST_EDGES]
    if not cuts:
        return list(lines)
    stops = [int(np.searchsorted(line.ticks, min(cuts), side="right")) for line in lines]
    return [Signal(line.ticks[:stop], line.levels[:stop]) for line, stop in zip(lines, stops, strict=True)]
