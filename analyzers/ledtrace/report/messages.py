"""The frames and transfers of each bus. The text of a row is made only if the report lists it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Ticks
from ledtrace.capture.arrays import NEVER, Indices, last_up_to
from ledtrace.outputs.fold import frame_texts, write_texts
from ledtrace.picture.scene import Scene
from ledtrace.report.swatch import Swatch, swatch_of
from ledtrace.results import sent as kinds
from ledtrace.results.sent import describe_transfer
from ledtrace.results.table import Table
from ledtrace_core.units import plural

_MOST_BYTES = 32
_MOST_WRITES = 8
_MOST_CHARACTERS = 112  # of a frame's words
_MOST_CHIPS_EXPLAINED = 4


@dataclass(frozen=True)
class Message:
    to: str
    sent: str
    meanings: list[str]
    swatch: Swatch | None = None


class Stream(ABC):
    """The messages of one bus within the reported window; `ticks` has the time of each."""

    noun: str

    def __init__(self, devices: Sequence[Device], ticks: Ticks) -> None:
        self.names = [device.name for device in devices]
        self.rows: Indices = np.flatnonzero(devices[0].axis.in_window(ticks))
        self.ticks = ticks[self.rows]

    @abstractmethod
    def index_at(self, tick: int) -> int:
        """The message that contains this tick. It may lie just outside the stream."""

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
        device, row, tick = self.device, self.rows[index : index + 1], int(self.ticks[index])
        [sent], chain = frame_texts(device, self.frames, row, _MOST_CHARACTERS), device.positions
        meanings = _writes(device, tick - 1, tick)
        if len(chain) <= _MOST_CHIPS_EXPLAINED and device.writes is None:
            meanings = [
                (f"{device.chip.unit} {position}: " if len(chain) > 1 else "") + meaning
                for position, word in zip(chain, self.frames.words(row, chain)[0], strict=True)
                if (meaning := device.chip.word_meaning(word))
            ]
        following = int(self.frames.ticks[row[0] + 1]) if row[0] + 1 < len(self.frames.ticks) else NEVER
        swatch = swatch_of(self._scene, tick, following) if self._scene else None
        return Message(device.name, sent, meanings, swatch)

    @cached_property
    def _scene(self) -> Scene | None:
        """Only for a chain whose frames hold colours, and not register writes."""
        device = self.device
        return Scene(device) if device.chip.outputs and device.positions and device.writes is None else None


class Transfers(Stream):
    """Every START has a row, so that a transfer that ends within its address is listed too."""

    noun = "transfer"

    def __init__(self, seen_by: dict[Device, kinds.Transfers]) -> None:
        self.seen_by = seen_by
        self.transfers = next(iter(seen_by.values()))
        super().__init__(list(seen_by), self.transfers.starts)

    def index_at(self, tick: int) -> int:
        return last_up_to(self.ticks, tick)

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
    rows = np.arange(first, stop)
    texts = list(islice(write_texts(device, device.writes, rows), _MOST_WRITES))
    is_chain = device.frames is not None and len(device.positions) > 1
    meanings = [f"chip {each.chips}: " * is_chain + each.text for each in texts]
    if left_out := len(rows) - sum(each.writes for each in texts):
        meanings[-1] += _more(left_out, "write")
    return meanings


def _more(count: int, noun: str) -> str:
    return f" … and {plural(count, 'more ' + noun)}" if count > 0 else ""
