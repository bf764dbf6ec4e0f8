"""The text of `decode`: everything that was sent, in time order."""

from collections.abc import Iterator, Sequence

import numpy as np

from ledtrace.analysis.traffic import transfers_table
from ledtrace.buses.device import Device
from ledtrace.capture.arrays import Indices
from ledtrace.outputs.fold import frame_texts, write_texts
from ledtrace.outputs.layout import columns, faint, heading, room_after, time_cells, wrapped
from ledtrace.results.sent import Frames, describe_transfer, has_no_address
from ledtrace.results.table import nullable

_LONGEST_SHORT_CHAIN = 8


def decode_lines(devices: Sequence[Device]) -> Iterator[str]:
    framed = [
        (device, frames, np.flatnonzero(device.axis.in_window(frames.ticks)))
        for device in devices
        if (frames := device.frames)
    ]
    # A frame is worded last, once it is known how much of a line the other columns leave.
    events = [
        (tick, device.name, "") for device, frames, rows in framed for tick in frames.ticks[rows].tolist()
    ]
    events += [*_transfers(devices), *_writes(devices)]
    if not events:
        yield "Nothing was sent."
        return
    ticks, sources, texts = map(list, zip(*events, strict=True))
    order = np.argsort(ticks, kind="stable").tolist()
    ticks = sorted(ticks)
    table = {
        "time": time_cells(nullable(devices[0].axis.seconds(np.array(ticks))), ticks),
        "on": [sources[row] for row in order],
    }
    words = [text for each in framed for text in _frames(*each, room_after(table))]
    texts[: len(words)] = words
    long = [device for device, _, _ in framed if len(device.positions) > _LONGEST_SHORT_CHAIN]
    if long:
        yield from (heading(f"{device.name}: {device.traffic()}") for device in devices)
        yield ""
    yield from columns(table | {"sent": [texts[row] for row in order]}, right=["time"])
    if any(text.endswith(" more") for text in words):
        yield from map(
            faint, wrapped("The nearest chip comes first. --format json or csv has every word.", 0)
        )


def _frames(device: Device, frames: Frames, rows: Indices, room: int) -> Iterator[str]:
    opening = "latch after " if "latch" in device.wiring else "frame of "
    return (opening + text for text in frame_texts(device, frames, rows, room - len(opening)))


def _transfers(devices: Sequence[Device]) -> Iterator[tuple[int, str, str]]:
    transfers = transfers_table(devices)
    buses = len(set(transfers.columns["bus"]))
    for row in transfers.rows():
        yield (
            row["tick"],
            "I2C" if buses == 1 and not has_no_address(row) else row["bus"],
            describe_transfer(row),
        )


def _writes(devices: Sequence[Device]) -> Iterator[tuple[int, str, str]]:
    for device in devices:
        if writes := device.writes:
            is_chain = len(device.positions) > 1
            for each in write_texts(device, writes, np.flatnonzero(device.axis.in_window(writes.ticks))):
                yield each.tick, f"{device.name}[{each.chips}]" if is_chain else device.name, "  " + each.text
