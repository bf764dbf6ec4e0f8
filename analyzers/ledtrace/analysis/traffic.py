"""The tables of what was sent: transfers, frames and register writes."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Ticks
from ledtrace.results.sent import UNREADABLE, Frames, Transfers, Writes
from ledtrace.results.table import Column, Table, nullable

# `tick` orders the rows of a capture that has no time base.
TRANSFER_COLUMNS = "time_s end_s address ten_bit read data acks complete bus tick"
FRAME_COLUMNS = "time_s device clocks words tick"
WRITE_COLUMNS = "time_s device register name value meaning position tick"

Part = dict[str, Column]


def transfers_table(devices: Sequence[Device]) -> Table:
    one_a_bus = {each.lines: (device, each) for device in reversed(devices) if (each := device.transfers)}
    return _in_time_order(TRANSFER_COLUMNS, [_transfers(*pair) for pair in one_a_bus.values()])


def frames_table(devices: Sequence[Device]) -> Table:
    return _in_time_order(FRAME_COLUMNS, [_frames(each, each.frames) for each in devices if each.frames])


def writes_table(devices: Sequence[Device]) -> Table:
    return _in_time_order(WRITE_COLUMNS, [_writes(each, each.writes) for each in devices if each.writes])


def _in_time_order(columns: str, parts: list[Part]) -> Table:
    return Table.merged(columns, parts, [np.array(part["tick"], np.int64) for part in parts])


def _when(device: Device, ticks: Ticks) -> Part:
    return {
        "time_s": nullable(device.axis.seconds(ticks)),
        "tick": ticks.tolist(),
        "device": [device.name] * len(ticks),
    }


def _transfers(device: Device, transfers: Transfers) -> Part:
    rows = np.flatnonzero(transfers.addressed & device.axis.in_window(transfers.starts))
    return _when(device, transfers.starts[rows]) | {
        **transfers.read(rows),
        "end_s": nullable(device.axis.seconds(transfers.ends[rows])),
        "bus": [transfers.lines[-1]] * len(rows),
    }


def _frames(device: Device, frames: Frames) -> Part:
    rows = np.flatnonzero(device.axis.in_window(frames.ticks))
    return _when(device, frames.ticks[rows]) | {
        "clocks": frames.clocks[rows].tolist(),
        "words": frames.words(rows, device.positions),
    }


def _writes(device: Device, writes: Writes) -> Part:
    rows = np.flatnonzero(device.axis.in_window(writes.ticks))
    registers, values = (
        writes.registers[rows].tolist(),
        nullable(writes.values[rows], writes.values[rows] == UNREADABLE),
    )
    descriptions = list(map(cache(device.chip.describe), registers, values))
    return _when(device, writes.ticks[rows]) | {
        "register": registers,
        "name": [name for name, _ in descriptions],
        "value": values,
        "meaning": [meaning for _, meaning in descriptions],
        "position": writes.positions[rows].tolist(),
    }
