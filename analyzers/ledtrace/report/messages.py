"""What went over each bus, as rows that are worded only when the report has room for them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Ticks
from ledtrace.capture.arrays import Indices
from ledtrace.results import sent as kinds
from ledtrace.results.sent import describe_transfer, describe_write
from ledtrace.results.table import Table
from ledtrace_core.units import plural

_MOST_BYTES = 32
_MOST_WRITES = 8
_MOST_WORDS = 32
_MOST_CHIPS_EXPLAINED = 4


@dataclass(frozen=True)
class Message:
    to: str
    sent: str
    meanings: list[str]


class Stream(ABC):
    """The messages of one bus within the reported window; `ticks` has the time of each."""

    noun: str

    def __init__(self, devices: Sequence[Device], ticks: Ticks) -> None:
        self.names = [device.name for device in devices]
        self.rows: Indices = np.flatnonzero(devices[0].axis.in_window(ticks))
        self.ticks = ticks[self.rows]

    @abstractmethod
    def index_at(self, tick: int) -> int:
        """The message that something on this tick belongs to. It may lie just outside the stream."""

    @abstractmethod
    def message(self, index: int) -> Message: ...


class Frames(Stream):
    noun = "frame"

    def __init__(self, device: Device, frames: kinds.Frames) -> None:
        super().__init__([device], frames.ticks)
        self.device = device
        self.frames = frames

    def index_at(self, tick: int) -> int:
        return int(np.searchsorted(self.ticks, tick))

    def message(self, index: int) -> Message:
        device, chip, row = self.device, self.device.chip, self.rows[index : index + 1]
        [words], chain = self.frames.words(row, device.positions[:_MOST_WORDS]), len(device.positions)
        sent = f"{plural(int(self.frames.clocks[row[0]]), 'clock')}: " + " ".join(
            map(chip.format_word, words)
        )
        meanings = [
            (f"chip {position}: " if chain > 1 else "") + meaning
            for position, meaning in enumerate(map(chip.word_meaning, words[:_MOST_CHIPS_EXPLAINED]))
            if meaning
        ]
        if meanings and chain > len(meanings):
            meanings[-1] += _more(chain - len(meanings), "chip")
        meanings += _writes(device, int(self.ticks[index]) - 1, int(self.ticks[index]))
        return Message(device.name, sent + _more(chain - len(words), "word"), meanings)


class Transfers(Stream):
    """Every START has a row, so that a transfer broken off in its address has a place too."""

    noun = "transfer"

    def __init__(self, seen_by: dict[Device, kinds.Transfers]) -> None:
        self.seen_by = seen_by
        self.transfers = next(iter(seen_by.values()))
        super().__init__(list(seen_by), self.transfers.starts)

    def index_at(self, tick: int) -> int:
        return int(np.searchsorted(self.ticks, tick, side="right")) - 1

    def message(self, index: int) -> Message:
        transfers, row = self.transfers, int(self.rows[index])
        if not transfers.addressed[row]:
            return Message("", f"START and {plural(int(transfers.clocks[row]), 'clock')}, no address", [])
        [whole] = Table(transfers.read(self.rows[index : index + 1])).rows()
        shown = whole | {"data": whole["data"][:_MOST_BYTES], "acks": whole["acks"][: _MOST_BYTES + 1]}
        start, end = int(transfers.starts[row]), int(transfers.ends[row])
        # Devices that filter spikes differently may number the STARTs differently.
        to = [
            each.name
            for each, own in self.seen_by.items()
            if own.owned[slice(*np.searchsorted(own.starts, [start, start + 1]))].any()
        ]
        sent = describe_transfer(shown) + _more(len(whole["data"]) - _MOST_BYTES, "byte")
        meanings = [meaning for device in self.seen_by for meaning in _writes(device, start, end)]
        return Message(", ".join(to) or "another device", sent, meanings)


def streams_of(devices: Sequence[Device]) -> list[Stream]:
    buses: dict[tuple[str, ...], dict[Device, kinds.Transfers]] = {}
    for device in devices:
        if device.transfers is not None:
            buses.setdefault(device.transfers.lines, {})[device] = device.transfers
    chains = [Frames(device, device.frames) for device in devices if device.frames is not None]
    return [*map(Transfers, buses.values()), *chains]


def _writes(device: Device, after: int, until: int) -> list[str]:
    if device.writes is None:
        return []
    first, stop = np.searchsorted(device.writes.ticks, [after, until], side="right").tolist()
    meanings = [
        describe_write({"name": name, "value": value, "meaning": meaning})
        for _, register, value in device.writes.items(slice(first, min(stop, first + _MOST_WRITES)))
        for name, meaning in [device.chip.describe(register, value)]
    ]
    if stop - first > _MOST_WRITES:
        meanings[-1] += _more(stop - first - _MOST_WRITES, "write")
    return meanings


def _more(count: int, noun: str) -> str:
    return f" … and {plural(count, 'more ' + noun)}" if count > 0 else ""
