"""The text of `decode`: everything that was sent, in time order."""

from collections.abc import Iterator, Sequence
from typing import Any

from ledtrace.devices.base import Device
from ledtrace.outputs.layout import columns, time_cells
from ledtrace.table import Table
from ledtrace_core.shift_chip import ShiftChip

_HEX: dict[int | None, str] = {None: "??"} | {value: f"{value:02X}" for value in range(256)}
_ACK_MARKS = {True: "", False: " NACK", None: " ACK?"}


def decode_lines(devices: Sequence[Device], transfers: Table, frames: Table, writes: Table) -> Iterator[str]:
    chips = {device.name: device.chip for device in devices}
    several = {device.name for device in devices if len(device.positions) > 1}
    buses = len(set(transfers.columns["bus"]))
    events = [
        (row["tick"], row["time_s"], "I2C" if buses == 1 else row["bus"], describe_transfer(row))
        for row in transfers.rows()
    ]
    for row in writes.rows():
        source = f"{row['device']}[{row['position']}]" if row["device"] in several else row["device"]
        events.append((row["tick"], row["time_s"], source, "  " + describe_write(row)))
    for row in frames.rows():
        chip = chips[row["device"]]
        assert isinstance(chip, ShiftChip)
        events.append((row["tick"], row["time_s"], row["device"], describe_frame(row, chip)))
    if not events:
        yield "Nothing was sent."
        return
    events.sort(key=lambda event: event[0])
    ticks, times_s, sources, texts = zip(*events, strict=True)
    yield from columns({"time": time_cells(times_s, ticks), "on": sources, "sent": texts}, right=["time"])


def describe_transfer(row: dict[str, Any]) -> str:
    address, acks = row["address"], row["acks"]
    target = (
        "0x??" if address is None else f"0x{address:03X} (10-bit)" if row["ten_bit"] else f"0x{address:02X}"
    )
    text = ("read  " if row["read"] else "write ") + target + _ACK_MARKS[acks[0]]
    if row["data"]:
        text += ": " + " ".join(
            [_HEX[value] + _ACK_MARKS[ack] for value, ack in zip(row["data"], acks[1:], strict=True)]
        )
    return text if row["complete"] else text + " (incomplete)"


def describe_write(row: dict[str, Any]) -> str:
    return f"{row['name']} = {_HEX[row['value']]}: {row['meaning']}"


def describe_frame(row: dict[str, Any], chip: ShiftChip) -> str:
    return f"latch after {row['clocks']} clocks: " + " ".join(map(chip.format_word, row["words"]))
