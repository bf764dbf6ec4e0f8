"""Findings: each occurrence of a problem, and the row that summarises them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NO_TICKS, Indices
from ledtrace.capture.axis import Axis, StreamAxis
from ledtrace.results.timing_places import one_stretch
from ledtrace_core.findings import NOTICE, SEVERITIES, Remark


@dataclass(frozen=True)
class Finding:
    """`time_s` is the first occurrence, `worst_at_s` the one that `message` describes.

    `waived` is the reason of the waiver that keeps it out of the verdict.
    """

    time_s: float | None
    device: str | None
    rule: str
    severity: str
    count: int
    message: str
    worst_at_s: float | None = None
    waived: str | None = None


@dataclass(frozen=True)
class WindowFinding(Finding):
    """A finding in one window of a stream, with what is needed to add it to those of other windows."""

    kind: str = ""
    badness: float = 0.0
    ongoing: int = 0  # how many of `count` are states that go on into the next window


@dataclass(frozen=True, eq=False)
class Occurrences:
    """Repeats of one finding. `describe` makes a message from a detail; the greatest `badness` is worst.

    With `ends`, each is a state that lasts from its tick until just before its end, which may be NEVER.
    """

    ticks: Ticks
    details: NDArray[Any]
    describe: Callable[[Any], Remark]
    badness: NDArray[Any] | None = None
    ends: Ticks | None = None

    @classmethod
    def alike(cls, ticks: Ticks, remark: Remark, ends: Ticks | None = None) -> "Occurrences":
        return cls(ticks, ticks, lambda _: remark, ends=ends)

    @property
    def rule(self) -> str:
        """The group must not be empty."""
        return self.describe(self.details.item(0)).rule

    @property
    def severity(self) -> str:
        return self._worst_remark()[1].severity

    def _worst_remark(self) -> tuple[int, Remark]:
        worst = int(np.argmin(self.ticks) if self.badness is None else np.argmax(self.badness))
        return worst, self.describe(self.details.item(worst))

    def where(self, keep: Mask | Indices) -> "Occurrences":
        badness, ends = (None if column is None else column[keep] for column in (self.badness, self.ends))
        return Occurrences(self.ticks[keep], self.details[keep], self.describe, badness, ends)

    def inside(self, window: Axis) -> "Occurrences":
        """The occurrences in a window. A lasting state is clipped to it."""
        if self.ends is None:
            return self.where(window.in_window(self.ticks))
        first, stop = window.tick_range
        return self._lasting(np.maximum(self.ticks, first), np.minimum(self.ends, stop))

    def outside(self, window: Axis) -> "Occurrences":
        """What `inside` leaves. A state that spans the whole window leaves two parts."""
        if self.ends is None:
            return self.where(~window.in_window(self.ticks))
        first, stop = window.tick_range
        twice = self.where(np.arange(len(self.ticks)).repeat(2))
        starts = np.column_stack((self.ticks, np.maximum(self.ticks, stop)))
        ends = np.column_stack((np.minimum(self.ends, first), self.ends))
        return twice._lasting(starts.ravel(), ends.ravel())

    def _lasting(self, starts: Ticks, ends: Ticks) -> "Occurrences":
        return replace(self, ticks=starts, ends=ends).where(starts < ends)

    def summary(self, device: str, axis: Axis, among: Ticks = NO_TICKS) -> Finding | None:
        """`among` shows where the traffic is, so that the message can point out a cluster of repeats."""
        if not len(self.ticks):
            return None
        worst, remark = self._worst_remark()
        first_s, worst_s = axis.time_s(self.ticks.min()), axis.time_s(self.ticks[worst])
        clustered = self.ends is None and remark.severity != NOTICE
        message = f"{remark.message} {one_stretch(self.ticks, among, axis) if clustered else ''}".rstrip()
        finding = Finding(first_s, device, remark.rule, remark.severity, len(self.ticks), message, worst_s)
        if not isinstance(axis, StreamAxis):
            return finding
        return WindowFinding(
            **vars(finding),
            kind=remark.kind,
            badness=0.0 if self.badness is None else float(self.badness[worst]),
            ongoing=0 if self.ends is None else int(np.count_nonzero(self.ends >= axis.tick_range[1])),
        )


def group_remarks(placed: Iterable[tuple[int, Remark]]) -> list[Occurrences]:
    groups: dict[tuple[str, str, str], tuple[list[int], list[Remark]]] = {}
    for tick, remark in placed:
        key = remark.rule, remark.severity, remark.kind
        if key not in groups:
            groups[key] = [], []
        ticks, remarks = groups[key]
        ticks.append(tick)
        remarks.append(remark)
    return [
        Occurrences(np.array(ticks, np.int64), np.arange(len(ticks)), remarks.__getitem__)
        for ticks, remarks in groups.values()
    ]


def unplaced(device: str | None, remark: Remark) -> Finding:
    """A finding about the capture or the settings as a whole."""
    return Finding(None, device, remark.rule, remark.severity, 1, remark.message)


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(
        findings,
        key=lambda finding: (
            finding.waived is not None,
            SEVERITIES.index(finding.severity),
            -np.inf if finding.time_s is None else finding.time_s,
        ),
    )
