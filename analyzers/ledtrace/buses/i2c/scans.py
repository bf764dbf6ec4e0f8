"""The address scans on a bus: probes, one after the other, to rising addresses."""

from collections.abc import Sequence

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace_core.buses.i2c import findings as i2c_remarks
from ledtrace_core.buses.i2c.scans import LEAST_PROBES, WIDEST_STEP, is_scan
from ledtrace_core.findings import Remark


class Scans:
    """`probes` tells which segments belong to one, and `remarks` places each scan."""

    def __init__(self, bus: I2cBus, own: Sequence[int]) -> None:
        self.probes = np.zeros(len(bus.starts), np.bool_)
        self.remarks: list[tuple[int, Remark]] = []
        rows = bus.transfers
        is_brief = (bus.address_acks[rows] == 0) | (bus.byte_counts[rows] <= 1 + bus.reads[rows])
        is_probe = is_brief & (bus.addresses[rows] >= 0) & ~bus.ten_bit[rows]
        steps = np.diff(bus.values[bus.first_byte[rows]])
        carries_on = is_probe[:-1] & is_probe[1:] & (steps > 0) & (steps <= WIDEST_STEP)
        runs = np.flatnonzero(np.diff(carries_on, prepend=False, append=False)).reshape(-1, 2)
        for first, last in runs[runs[:, 1] - runs[:, 0] + 1 >= LEAST_PROBES].tolist():
            run = rows[first : last + 1]
            addresses = bus.addresses[run].tolist()
            answered = bus.addresses[run[bus.address_acks[run] == 1]].tolist()
            if is_scan(addresses, answered, own):
                self.probes[run] = True
                self.remarks.append((int(bus.starts[run[0]]), i2c_remarks.scan(addresses, answered)))
