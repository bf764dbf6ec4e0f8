"""The text of `decode`: everything that was sent, in time order."""

from collections.abc import Iterator, Sequence
from typing import Any

from ledtrace.buses.device import Device
from ledtrace.outputs.layout import columns, time_cells
from ledtrace.results.sent import describe_transfer, describe_write
from ledtrace.results.table import Table
from ledtrace_core.chip import Chip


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
        events.append((row["tick"], row["time_s"], row["device"], describe_frame(row, chips[row["device"]])))
    if not events:
        yield "Nothing was sent."
        return
    events.sort(key=lambda event: event[0])
    ticks, times_s, sources, texts = zip(*events, strict=True)
    yield from columns({"time": time_cells(times_s, ticks), "on": sources, "sent": texts}, right=["time"])


def describe_frame(row: dict[str, Any], chip: Chip) -> str:
    return f"latch after {row['clocks']} clocks: " + " ".join(map(chip.format_word, row["words"]))
