"""The messages that a report lists (the first, the last, those near findings), and the final registers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ledtrace.api import Analysis
from ledtrace.buses.device import Device
from ledtrace.capture.arrays import NEVER
from ledtrace.outputs.layout import time_cells
from ledtrace.report import ruler
from ledtrace.report.entries import Entry
from ledtrace.report.messages import Message, Stream, streams_of
from ledtrace.results.outcome import Outcome
from ledtrace.results.sent import Held
from ledtrace_core import traffic
from ledtrace_core.units import format_time, plural

_NEIGHBOURS = 2
_IMAGE_COST = 1500  # a browser takes as long over an image as over this many characters
_CLASSES = {
    traffic.APPLIED: "Complete and well formed; the model knows its effect.",
    traffic.OTHER: "Complete and well formed, but for another device.",
    traffic.CUT: "Cut off by the start or the end of the capture.",
    traffic.BENIGN: "An address scan, ACK polling, bus recovery or power-up.",
    traffic.UNEXPLAINED: "None of the other classes. The findings say what is wrong.",
}


@dataclass(frozen=True)
class Row:
    anchor: str
    time: str
    message: Message
    entries: list[Entry]
    skipped_before: int


@dataclass(frozen=True)
class Listing:
    """One bus."""

    names: list[str]
    noun: str
    total: int
    rows: list[Row] = field(default_factory=list)

    @property
    def summary(self) -> str:
        total = plural(self.total, self.noun)
        if len(self.rows) == self.total:
            return f"{total}."
        return (
            f"Left out: {self.total - len(self.rows):,} of {total}. This table shows the first, the last and "
            "those around the findings; ledtrace decode lists them all."
        )


def listings_of(analysis: Analysis, entries: Sequence[Entry], most_characters: int) -> list[Listing]:
    streams = streams_of(analysis.devices)
    return [
        _listing(analysis, number, stream, entries, most_characters // len(streams))
        for number, stream in enumerate(streams, 1)
    ]


def _listing(
    analysis: Analysis, number: int, stream: Stream, entries: Sequence[Entry], most_characters: int
) -> Listing:
    total = len(stream.ticks)
    placed: dict[int, list[Entry]] = {}
    for entry in entries:
        if total and entry.tick is not None and entry.device in stream.names:
            placed.setdefault(min(total - 1, max(0, stream.index_at(entry.tick))), []).append(entry)
    messages = {index: stream.message(index) for index in placed}
    for index in _most_wanted_first(total, placed):
        if most_characters <= 0:
            break
        if index not in messages:
            messages[index] = stream.message(index)
            most_characters -= _size(messages[index])
    indices = sorted(messages)
    ticks = stream.ticks[indices].tolist()
    times = time_cells([analysis.axis.time_s(tick) for tick in ticks], ticks)
    rows = [
        Row(f"sent-{number}-{index}", time, messages[index], placed.get(index, []), index - before - 1)
        for index, before, time in zip(indices, [-1, *indices], times, strict=False)
    ]
    return Listing(stream.names, stream.noun, total, rows)


def _most_wanted_first(total: int, placed: Iterable[int]) -> Iterable[int]:
    yield from (0, total - 1) if total else ()
    for index in placed:
        yield from range(max(0, index - _NEIGHBOURS), min(total, index + _NEIGHBOURS + 1))
    for index in range((total + 1) // 2):
        yield from (index, total - 1 - index)


def _size(message: Message) -> int:
    """Its text, and roughly the markup of its row."""
    swatch = len(message.swatch.png) + _IMAGE_COST if message.swatch else 0
    return 150 + swatch + len(message.to) + len(message.sent) + sum(map(len, message.meanings))


def traffic_rows(outcome: Outcome) -> list[tuple[str, str, str, str, str]]:
    """The cells of the traffic table: device, class, count, first time, and what the class means."""
    return [
        (
            row.device,
            row.kind,
            f"{row.count:,}",
            "" if row.time_s is None else format_time(row.time_s),
            _CLASSES[row.kind],
        )
        for row in outcome.traffic
    ]


@dataclass(frozen=True)
class Registers:
    """What each chip holds when the capture, or the reported window, ends."""

    device: str
    rows: list[Held]
    note: str = ""


def registers_of(device: Device, most_chips: int) -> Registers:
    tick = ruler.last_tick(device.axis)
    tick = NEVER if tick is None else tick
    left_out = len(device.positions) - most_chips
    note = (
        f"Left out: the {left_out:,} {device.chip.unit}s farthest from the controller."
        if left_out > 0
        else ""
    )
    rows = [
        held
        for position in device.positions[:most_chips]
        for held in device.held(position, tick)
        if held.name
    ]
    return Registers(device.name, rows, note)
