"""What each chip holds when the capture, or the reported window, ends."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ledtrace.buses.arrays import NEVER
from ledtrace.devices.base import Device
from ledtrace.devices.i2c import I2cDevice
from ledtrace.devices.shift import ShiftDevice
from ledtrace.report import ruler
from ledtrace.report.messages import latched_words, word_meaning
from ledtrace_core.drive import ASSUMED, SEEN, UNKNOWN


@dataclass(frozen=True)
class Held:
    name: str
    title: str
    value: str
    meaning: str
    basis: str


@dataclass(frozen=True)
class Registers:
    device: str
    rows: list[Held]
    note: str = ""


def registers_of(device: Device, most_chips: int) -> Registers:
    tick = ruler.last_tick(device.axis)
    tick = NEVER if tick is None else tick
    if isinstance(device, I2cDevice):
        return Registers(device.name, list(_registers(device, tick)))
    assert isinstance(device, ShiftDevice)
    left_out = device.bus.chain - most_chips
    note = f"Left out: the {left_out:,} chips farthest from the controller." if left_out > 0 else ""
    return Registers(device.name, list(_latches(device, tick, min(most_chips, device.bus.chain))), note)


def _registers(device: I2cDevice, tick: int) -> Iterator[Held]:
    for position, address in device.addresses.items():
        model = device.model_at(position, tick)
        prefix = f"0x{address:02X} " if len(device.addresses) > 1 else ""
        for index, (register, value) in enumerate(zip(device.chip.registers, model.values, strict=True)):
            name, meaning = device.chip.describe(index, value)
            shown = "??" if value is None else f"{value:02X}"
            yield Held(prefix + name, register.title, shown, meaning, model.basis(index))


def _latches(device: ShiftDevice, tick: int, count: int) -> Iterator[Held]:
    bus, chip = device.bus, device.chip
    loads = int(np.searchsorted(bus.updates.ticks, tick, side="right"))
    words, basis = [chip.power_on_word] * count, ASSUMED
    if loads:
        words, basis = latched_words(bus, bus.updates[loads - 1 : loads], count), SEEN
    for position, word in enumerate(words):
        meaning = word_meaning(chip, word) if chip.outputs else ""
        yield Held(
            f"chip {position}", "", chip.format_word(word), meaning, UNKNOWN if word is None else basis
        )
