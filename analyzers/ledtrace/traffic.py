"""The tables of what was sent: transfers, frames and register writes."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ledtrace.buses.i2c import UNREADABLE
from ledtrace.capture import Ticks
from ledtrace.devices.base import Device
from ledtrace.devices.i2c import I2cDevice
from ledtrace.devices.shift import ShiftDevice
from ledtrace.table import Column, Table, nullable

# `tick` orders the rows of a capture that has no time base.
TRANSFER_COLUMNS = "time_s end_s address ten_bit read data acks complete bus tick"
FRAME_COLUMNS = "time_s device clocks words tick"
WRITE_COLUMNS = "time_s device register name value meaning position tick"

Part = dict[str, Column]


def transfers_table(devices: Sequence[Device]) -> Table:
    one_a_bus = {
        (device.wiring["scl"], device.wiring["sda"]): device
        for device in reversed(devices)
        if isinstance(device, I2cDevice)
    }
    return _in_time_order(TRANSFER_COLUMNS, [_transfers(device) for device in one_a_bus.values()])


def frames_table(devices: Sequence[Device]) -> Table:
    return _in_time_order(
        FRAME_COLUMNS, [_frames(device) for device in devices if isinstance(device, ShiftDevice)]
    )


def writes_table(devices: Sequence[Device]) -> Table:
    parts = [
        _writes(device, position)
        for device in devices
        if isinstance(device, I2cDevice)
        for position in device.positions
    ]
    return _in_time_order(WRITE_COLUMNS, parts)


def _in_time_order(columns: str, parts: list[Part]) -> Table:
    return Table.merged(columns, parts, [np.array(part["tick"], np.int64) for part in parts])


def _when(device: Device, ticks: Ticks) -> Part:
    return {
        "time_s": nullable(device.axis.seconds(ticks)),
        "tick": ticks.tolist(),
        "device": [device.name] * len(ticks),
    }


def _transfers(device: I2cDevice) -> Part:
    bus = device.bus
    rows = bus.transfers[device.axis.in_window(bus.starts[bus.transfers])]
    first_data = (bus.first_byte + bus.address_bytes)[rows].tolist()
    stops = (bus.first_byte + bus.byte_counts)[rows].tolist()
    values = nullable(bus.values, bus.values == UNREADABLE)
    acks = nullable(bus.acks == 1, bus.acks == UNREADABLE)
    address_acks = nullable(bus.address_acks[rows] == 1, bus.address_acks[rows] == UNREADABLE)
    no_address = bus.addresses[rows] == UNREADABLE
    return _when(device, bus.starts[rows]) | {
        "end_s": nullable(device.axis.seconds(bus.ends[rows])),
        "address": nullable(bus.addresses[rows], no_address),
        "ten_bit": bus.ten_bit[rows].tolist(),
        "read": nullable(bus.reads[rows], no_address),
        "data": [values[first:stop] for first, stop in zip(first_data, stops, strict=True)],
        "acks": [
            [ack, *acks[first:stop]] for ack, first, stop in zip(address_acks, first_data, stops, strict=True)
        ],
        "complete": bus.complete[rows].tolist(),
        "bus": [device.wiring["sda"]] * len(rows),
    }


def _frames(device: ShiftDevice) -> Part:
    bus = device.bus
    shown = device.axis.in_window(bus.frames.ticks)
    words, known = bus.words(bus.frames[shown], np.arange(bus.chain))
    return _when(device, bus.frames.ticks[shown]) | {
        "clocks": bus.frame_clocks[shown].tolist(),
        "words": nullable(words, ~known),
    }


def _writes(device: I2cDevice, position: int) -> Part:
    writes = device.recordings[position].writes
    ticks = np.array([tick for tick, _, _ in writes], np.int64)
    shown = device.axis.in_window(ticks)
    writes = [write for write, keep in zip(writes, shown.tolist(), strict=True) if keep]
    describe = cache(device.chip.describe)
    descriptions = [describe(register, value) for _, register, value in writes]
    return _when(device, ticks[shown]) | {
        "register": [register for _, register, _ in writes],
        "name": [name for name, _ in descriptions],
        "value": [value for _, _, value in writes],
        "meaning": [meaning for _, meaning in descriptions],
        "position": [position] * len(writes),
    }
