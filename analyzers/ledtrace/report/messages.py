"""What went over each bus, as rows that are worded only when the report has room for them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ledtrace.buses.arrays import Indices
from ledtrace.buses.i2c import UNREADABLE
from ledtrace.buses.shift import Loads, ShiftBus
from ledtrace.capture import Ticks
from ledtrace.devices.base import Device
from ledtrace.devices.i2c import I2cDevice
from ledtrace.devices.shift import ShiftDevice
from ledtrace.outputs.decode_text import describe_transfer, describe_write
from ledtrace.table import nullable
from ledtrace_core.shift_chip import ShiftChip
from ledtrace_core.units import format_current, plural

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

    def __init__(self, device: ShiftDevice) -> None:
        super().__init__([device], device.bus.frames.ticks)
        self.device = device

    def index_at(self, tick: int) -> int:
        return int(np.searchsorted(self.ticks, tick))

    def message(self, index: int) -> Message:
        bus, chip, row = self.device.bus, self.device.chip, int(self.rows[index])
        words = latched_words(bus, bus.frames[row : row + 1], min(bus.chain, _MOST_WORDS))
        sent = f"{plural(int(bus.frame_clocks[row]), 'clock')}: " + " ".join(map(chip.format_word, words))
        meanings = [
            (f"chip {position}: " if bus.chain > 1 else "") + word_meaning(chip, word)
            for position, word in enumerate(words[:_MOST_CHIPS_EXPLAINED] if chip.outputs else ())
        ]
        if meanings and bus.chain > len(meanings):
            meanings[-1] += _more(bus.chain - len(meanings), "chip")
        return Message(self.device.name, sent + _more(bus.chain - len(words), "word"), meanings)


class Transfers(Stream):
    """Every START has a row, so that a transfer broken off in its address has a place too."""

    noun = "transfer"

    def __init__(self, devices: Sequence[I2cDevice]) -> None:
        self.bus = devices[0].bus
        super().__init__(devices, self.bus.starts)
        self.devices = devices
        self.write_ticks = {
            (device, position): np.array([tick for tick, _, _ in recording.writes], np.int64)
            for device in devices
            for position, recording in device.recordings.items()
        }

    def index_at(self, tick: int) -> int:
        return int(np.searchsorted(self.ticks, tick, side="right")) - 1

    def message(self, index: int) -> Message:
        bus, row = self.bus, int(self.rows[index])
        if not bus.byte_counts[row]:
            return Message("", f"START and {plural(int(bus.clock_counts[row]), 'clock')}, no address", [])
        first = int(bus.first_byte[row] + bus.address_bytes[row])
        stop = int(bus.first_byte[row] + bus.byte_counts[row])
        shown = slice(first, min(stop, first + _MOST_BYTES))
        acks = [int(bus.address_acks[row]), *bus.acks[shown].tolist()]
        address = _known(int(bus.addresses[row]))
        transfer = {
            "address": address,
            "ten_bit": bus.ten_bit[row],
            "read": bus.reads[row],
            "data": [_known(value) for value in bus.values[shown].tolist()],
            "acks": [None if ack == UNREADABLE else bool(ack) for ack in acks],
            "complete": bus.complete[row],
        }
        to = [each.name for each in self.devices if each.chip.answers_to(address, bool(bus.ten_bit[row]))]
        sent = describe_transfer(transfer) + _more(stop - shown.stop, "byte")
        return Message(", ".join(to) or "another device", sent, self._writes(row))

    def _writes(self, row: int) -> list[str]:
        meanings = []
        for (device, position), ticks in self.write_ticks.items():
            first, stop = np.searchsorted(ticks, [self.bus.starts[row], self.bus.ends[row]], side="right")
            for _, register, value in device.recordings[position].writes[first:stop][:_MOST_WRITES]:
                name, meaning = device.chip.describe(register, value)
                meanings.append(describe_write({"name": name, "value": value, "meaning": meaning}))
            if stop - first > _MOST_WRITES:
                meanings[-1] += _more(int(stop - first) - _MOST_WRITES, "write")
        return meanings


def streams_of(devices: Sequence[Device]) -> list[Stream]:
    buses: dict[tuple[str, str], list[I2cDevice]] = {}
    for device in devices:
        if isinstance(device, I2cDevice):
            buses.setdefault((device.wiring["scl"], device.wiring["sda"]), []).append(device)
    chains = [Frames(device) for device in devices if isinstance(device, ShiftDevice)]
    return [*map(Transfers, buses.values()), *chains]


def latched_words(bus: ShiftBus, load: Loads, count: int) -> list[int | None]:
    """Those of the first chips, after one load."""
    words, known = bus.words(load, np.arange(count))
    return nullable(words[0], ~known[0])


def word_meaning(chip: ShiftChip, word: int | None) -> str:
    """The currents that a word asks for, whatever the control pins make of them."""
    if word is None:
        return "unknown"
    by_current: dict[float | None, list[str]] = {}
    for output in chip.outputs:
        by_current.setdefault(chip.drive(output.code(word)).mA, []).append(output.name)
    lit = [f"{' '.join(names)} {format_current(mA)}" for mA, names in by_current.items() if mA != 0]
    return ", ".join(lit) or "all off"


def _known(value: int) -> int | None:
    return None if value == UNREADABLE else value


def _more(count: int, noun: str) -> str:
    return f" … and {plural(count, 'more ' + noun)}" if count > 0 else ""
