"""Saves the traffic around a fault as a small sigrok session."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from itertools import count
from pathlib import Path

import numpy as np

from ledtrace.api import analyze
from ledtrace.builder.files import write_sigrok
from ledtrace.buses.device import Device
from ledtrace.capture import Capture, Channel, Signal
from ledtrace.capture.arrays import distinct
from ledtrace.results.findings import Finding
from ledtrace.results.spans import Spans
from ledtrace.watch.edges import only_within
from ledtrace.watch.totals import Fault
from ledtrace.watch.watcher import UNMET, Watcher
from ledtrace_core.errors import LedtraceError
from ledtrace_core.findings import NOTICE, Remark
from ledtrace_core.limits import FAIL
from ledtrace_core.units import plural

_FRAMES_AROUND = (4, 32, None)  # tried in turn; None is all that is in memory, the lead-in included
_LONGEST_IDLE_S = Fraction(1, 10)
_MOST_SAMPLES, _MOST_EDGES = 1 << 31, 600_000  # of the larger tries


@dataclass(frozen=True)
class Saved:
    """`specs` are the devices as `check` needs them for this file."""

    path: Path
    specs: Sequence[str]
    shows_fault: bool  # `check` finds the same fault in it


class Evidence:
    def __init__(self, folder: Path, most_files: int, watcher: Watcher) -> None:
        """`most_files` is for each kind of fault."""
        self.folder, self.most_files, self.watcher = folder, most_files, watcher
        self.saved = 0
        self.problem = ""  # why the last file that failed could not be written
        self._failed = 0
        self._tries: Counter[object] = Counter()
        self._last_time_s: dict[object, float | None] = {}

    def save(self, fault: Fault, devices: Sequence[Device], when: datetime) -> Saved | None:
        """None if this kind of fault has enough files, or if the file cannot be written."""
        finding, key = fault.finding, fault.key
        if self._tries[key] >= self.most_files or self._last_time_s.get(key, -1) == finding.time_s:
            return None
        self._tries[key] += 1
        self._last_time_s[key] = finding.time_s
        own = [each for each in devices if each.name == finding.device]
        # An expectation may be about the sum of several devices.
        devices = [*own, *(each for each in devices if each not in own)] if finding.severity == UNMET else own
        tracks = [
            track for track in self.watcher.tracks if any(track.chip.name == each.name for each in devices)
        ]
        specs = [track.spec for track in tracks]
        tried = []
        for excerpt in self._excerpts(devices, finding):
            tried.append(excerpt)
            if shows_fault := self._shows(excerpt, specs, finding):
                break
        path = self._write(tried[-1] if shows_fault else tried[0], finding, when)
        return None if path is None else Saved(path, specs, shows_fault)

    def remarks(self) -> list[Remark]:
        message = f"{plural(self._failed, 'file')} could not be saved. {self.problem}"
        return [Remark("not-saved", NOTICE, message)] * bool(self._failed)

    def _excerpts(self, devices: Sequence[Device], finding: Finding) -> Iterator[Capture]:
        """From the smallest to the largest."""
        axis, boundaries = devices[0].axis, devices[0].ledger.boundaries
        capture, timebase = axis.capture, axis.need_timebase()
        lines = {name: line for each in reversed(devices) for name, line in each.axis.capture.signals.items()}
        tick = axis.tick_range[0] if finding.time_s is None else round(finding.time_s / timebase.tick_s)
        row = int(np.searchsorted(boundaries, tick))
        flash_s = max((each.lookback_s for each in self.watcher.expectations), default=Fraction(0))
        longest_idle = timebase.ticks(max(_LONGEST_IDLE_S, flash_s))
        for frames in _FRAMES_AROUND:
            first, last = 0, capture.end_tick
            if frames is not None and row > frames:
                first = int(boundaries[row - frames - 1]) + 1
            if row + (frames or _FRAMES_AROUND[1]) < len(boundaries):
                last = int(boundaries[row + (frames or _FRAMES_AROUND[1])])
            excerpt = _excerpt(capture, lines, first, last, longest_idle)
            edges = sum(line.edge_count for line in excerpt.signals.values())
            if frames == _FRAMES_AROUND[0] or (excerpt.end_tick < _MOST_SAMPLES and edges < _MOST_EDGES):
                yield excerpt

    def _shows(self, excerpt: Capture, specs: Sequence[str], finding: Finding) -> bool:
        board = self.watcher.board if finding.severity == UNMET else None
        try:
            analysis = analyze(excerpt, *specs, board=board)
        except LedtraceError:
            return False
        if finding.severity == UNMET:
            return any(
                each.name == finding.rule and each.verdict == FAIL for each in analysis.expectation_rows
            )
        return any(each.rule == finding.rule and each.severity != NOTICE for each in analysis.finding_rows)

    def _write(self, excerpt: Capture, finding: Finding, when: datetime) -> Path | None:
        kind = "expectation" if finding.severity == UNMET else finding.rule
        stem = re.sub(r"[^\w-]+", "-", f"{when:%Y%m%d-%H%M%S}_{(finding.device or 'board')[:40]}_{kind}")
        path = None
        try:
            path = _new_file(self.folder, stem)
            write_sigrok(excerpt, path)
        except (OSError, LedtraceError) as error:
            cause = error.__cause__ or error
            self.problem = f"{self.folder}: {cause.strerror if isinstance(cause, OSError) else cause}."
            self._failed += 1
            with suppress(OSError):
                if path:
                    path.unlink()
            return None
        self.saved += 1
        return path


def _new_file(folder: Path, stem: str) -> Path:
    """Create an empty file under a name that is not taken."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        path = folder / (f"{stem}.sr" if number == 1 else f"{stem}_{number}.sr")
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
            break
    return path


def _excerpt(capture: Capture, lines: dict[str, Signal], first: int, last: int, longest_idle: int) -> Capture:
    """The ticks from `first` to `last`, and the idle time after that. Long idle times are shortened."""
    later = (line.ticks[np.searchsorted(line.ticks, last + 1) :][:1] for line in lines.values())
    end = int(np.concatenate(list(later)).min(initial=capture.end_tick + 1)) - 1
    span = Spans(np.array([first]), np.array([end]))
    kept = {name: only_within(lines[name], span) for name in sorted(lines, key=lambda name: int(name[1:]))}
    old = distinct(np.array([first, end]), *(line.ticks[1:] for line in kept.values()))
    new = np.append(0, np.cumsum(np.minimum(np.diff(old), longest_idle)))
    signals = {
        name: Signal(new[np.searchsorted(old, line.ticks)], line.levels) for name, line in kept.items()
    }
    channels = tuple(Channel(name, name) for name in signals)
    return replace(capture, channels=channels, signals=signals, rate_source="file", end_tick=int(new[-1]))
