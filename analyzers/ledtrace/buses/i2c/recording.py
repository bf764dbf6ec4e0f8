"""Everything that a model logged. It is stored compactly, as a long capture has millions of writes."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ledtrace.capture import Ticks
from ledtrace.capture.arrays import NEVER
from ledtrace.results.findings import Occurrences
from ledtrace.results.sent import UNREADABLE
from ledtrace_core.chip import Output
from ledtrace_core.drive import Drive
from ledtrace_core.findings import Remark
from ledtrace_core.i2c_chip import Log

# A fault, with its start, its end, and its grace time in seconds.
State = tuple[Remark, int, int, float]


class Recording(Log):
    def __init__(self, outputs: Sequence[Output]) -> None:
        self.outputs = outputs
        self._writes = array("q")
        self.drive_ticks = [array("q") for _ in outputs]
        self.drives: list[list[Drive]] = [[] for _ in outputs]
        self.remarks: list[tuple[int, Remark]] = []
        self.intervals: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
        self.heard: list[int] = []  # the segments to other addresses that the chip took
        self.doubted = array("q")  # the ticks of the bytes that may have been misread
        self._states: list[State] = []
        self._running: dict[str, tuple[Remark, int, float]] = {}

    def write(self, tick: int, register: int, value: int | None) -> None:
        self._writes.fromlist([tick, register, UNREADABLE if value is None else value])

    def drive(self, tick: int, output: int, drive: Drive) -> None:
        self.drive_ticks[output].append(tick)
        self.drives[output].append(drive)

    def remark(self, tick: int, remark: Remark) -> None:
        self.remarks.append((tick, remark))

    def state(self, tick: int, name: str, fault: Remark | None, grace_s: float = 0.0) -> None:
        if name in self._running:
            before, start, grace_before_s = self._running.pop(name)
            self._states.append((before, start, tick, grace_before_s))
        if fault:
            self._running[name] = fault, tick, grace_s

    def interval(self, measure: str, start: int, end: int) -> None:
        self.intervals[measure].append((start, end))

    @property
    def writes(self) -> Ticks:
        """A row of tick, register and value for each."""
        return np.array(self._writes, np.int64).reshape(-1, 3)

    def states(self) -> Iterator[State]:
        yield from self._states
        yield from ((fault, start, NEVER, grace_s) for fault, start, grace_s in self._running.values())
        for output, ticks, drives in zip(self.outputs, self.drive_ticks, self.drives, strict=True):
            yield from _pattern_faults(output.name, ticks, drives)


def _pattern_faults(name: str, ticks: Sequence[int], drives: Sequence[Drive]) -> Iterator[State]:
    """The faults of an output's patterns. Each has a grace time of one period, and repeats are merged."""
    faults = {
        drive: (Remark(fault.rule, fault.severity, f"{name}: {fault.message}"), drive.pattern.period_s)
        for drive in set(drives)
        if drive.pattern and (fault := drive.pattern.remark())
    }
    if not faults:
        return
    ends = [*ticks[1:], NEVER]
    for message, run in groupby(
        range(len(drives)), lambda row: (f := faults.get(drives[row])) and f[0].message
    ):
        if message:
            rows = list(run)
            fault, period_s = faults[drives[rows[0]]]
            yield fault, ticks[rows[0]], ends[rows[-1]], period_s


def lasting(states: Iterator[State], tick_s: float) -> Iterator[Occurrences]:
    """The states that last beyond their grace time. Drivers pass through faulty states during setup."""
    groups: defaultdict[tuple[str, str, str], list[State]] = defaultdict(list)
    for state in sorted(states, key=lambda state: state[1]):
        fault, start, end, grace_s = state
        if end == NEVER or (end > start and (end - start) * tick_s >= grace_s):
            groups[fault.rule, fault.severity, fault.kind].append(state)
    for group in groups.values():
        faults, starts, ends, _ = zip(*group, strict=True)
        yield Occurrences(np.array(starts), np.arange(len(group)), faults.__getitem__, ends=np.array(ends))
