"""The address scans on a bus."""

from collections.abc import Iterator, Sequence

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.results.sent import UNREADABLE
from ledtrace_core.buses.i2c.scans import MOST_BETWEEN, WIDEST_STEP, Probe, Run, Runs
from ledtrace_core.buses.i2c.segment import EDGE
from ledtrace_core.findings import Remark


class Scans:
    """`probes` tells which segments belong to one, and `remarks` places each scan."""

    def __init__(self, bus: I2cBus, own: Sequence[int]) -> None:
        self.bus = bus
        self.probes = np.zeros(len(bus.starts), np.bool_)
        self.remarks: list[tuple[int, Remark]] = []
        runs = Runs(own, self._ended)
        for probe in _candidates(bus):
            runs.take(probe)
        runs.finish()

    def _ended(self, run: Run) -> None:
        if run.is_scan() or _is_cut_scan(self.bus, run):
            self.probes[self.bus.transfers[[probe.number for probe in run.probes if probe.is_bare]]] = True
            self.remarks.append((run.probes[0].start, run.remark()))


def _candidates(bus: I2cBus) -> Iterator[Probe]:
    """The transfers near a step from one address to its neighbour, with a refusal at either."""
    rows = bus.transfers
    addresses, acks = bus.addresses[rows], bus.address_acks[rows]
    steps = np.abs(np.diff(addresses))
    is_step = (steps > 0) & (steps <= WIDEST_STEP) & ((acks[:-1] == 0) | (acks[1:] == 0))
    near = np.flatnonzero(is_step)[:, None] + np.arange(-MOST_BETWEEN, MOST_BETWEEN + 2)
    is_near = np.zeros(len(rows), np.bool_)
    is_near.put(near, True, mode="clip")
    numbers = np.flatnonzero(is_near & (addresses >= 0) & (acks != UNREADABLE) & ~bus.ten_bit[rows])
    rows, is_answered = rows[numbers], acks[numbers] == 1
    is_bare = ~is_answered | (bus.byte_counts[rows] <= 1 + bus.reads[rows])
    columns = numbers, bus.starts[rows], bus.ends[rows], addresses[numbers], is_answered, is_bare
    return map(Probe, *(column.tolist() for column in columns))


def _is_cut_scan(bus: I2cBus, run: Run) -> bool:
    """Whether what is missing of a scan may lie beyond an end of the capture."""
    first, last = run.probes[0], run.probes[-1]
    if len(run.addresses) < 2 or not run.refused or not all(probe.is_bare for probe in run.probes):
        return False
    reach = 2 * (last.start - first.start) // (len(run.probes) - 1)
    at_start = first.number == 0 and first.start - bus.scl.ticks[0] <= reach
    at_end = last.number == len(bus.transfers) - 1 and bus.end_tick - last.end <= reach
    if not (at_start or at_end) or np.isin(bus.addresses[bus.address_acks == 1], list(run.refused)).any():
        return False  # a chip that answers at other times has failed here
    if run.looks_around:
        return True
    # Refusals of the chip's own addresses alone are excused only if the capture is seen to cut them.
    begins_busy, ends_busy = bus.first_fall[0] > 1, bus.ended_by[-1] == EDGE
    return bool((at_start and (begins_busy or at_end)) or (at_end and ends_busy))
