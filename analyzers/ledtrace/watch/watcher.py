"""Takes samples as they come, checks them one window at a time, and keeps the running result."""

import gc
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ledtrace.api import Limits
from ledtrace.buses.device import Device
from ledtrace.buses.pins import Wiring
from ledtrace.capture import Capture, Channel, facts
from ledtrace.checks.board import Board
from ledtrace.checks.waivers import UNUSED, Sieve
from ledtrace.results.findings import Finding, gravest_first, unplaced
from ledtrace.results.outcome import Outcome
from ledtrace.specs.hints import Hints
from ledtrace.watch.cuts import Cuts
from ledtrace.watch.edges import EdgeFinder, alternating
from ledtrace.watch.expectations import RunningMargin, start_judging, why_not_watched
from ledtrace.watch.sizes import WindowSizes
from ledtrace.watch.totals import DeviceTotals, Fault
from ledtrace.watch.track import EdgeBuffer, Track, Window
from ledtrace_core.errors import CaptureError, SpecError
from ledtrace_core.findings import ERROR, NOTICE, WARNING, Remark
from ledtrace_core.units import format_time

UNMET = "unmet"  # in place of the severity of a fault that is an unmet expectation
_NEW_TO_KEPT = 10  # busy traffic waits for this many new edges for each edge that is decoded twice
_CHEAP_EDGES = 100_000  # a window this small takes so little time that it need not wait


@dataclass(frozen=True)
class Step:
    """What one window showed. Its devices hold the traffic around the faults."""

    devices: Sequence[Device]
    faults: Sequence[Fault]


@dataclass(frozen=True)
class StreamFormat:
    name: str
    samplerate_hz: Fraction
    channels: int = 8
    unit_size: int = 1  # bytes a sample


class Watcher:
    """`on_step` is called after each window. It must not keep the step, or memory grows with it."""

    def __init__(
        self,
        stream: StreamFormat,
        devices: Sequence[Hints],
        board: Board | None = None,
        on_step: Callable[[Step], None] = lambda _: None,
        sizes: WindowSizes | None = None,
        limits: Limits | None = None,
    ) -> None:
        self.format, self.board, self.on_step = stream, board or Board(), on_step
        self.sizes, self._limits = sizes or WindowSizes(), limits or Limits()
        self._hints = devices
        self._channels = tuple(Channel(f"D{number}", f"D{number}") for number in range(stream.channels))
        self._wiring = Wiring(devices)
        self._wiring.select(self._channels)
        self._finder = EdgeFinder(stream.unit_size)
        self._used = list(range(stream.channels))
        self._early: EdgeBuffer | None = None  # every channel, until the pins are known
        self._early_edges = 0
        self._first_edge: int | None = None
        self._due = 0  # the sample count at which the pins are tried next
        self._checked_at = self._expected_until = 0
        self.tracks: list[Track] = []
        self.totals = [DeviceTotals(each.chip.name, self.board.waivers) for each in devices]
        self.expectations = [
            start_judging(each, self.board) for each in self.board.expectations if not why_not_watched(each)
        ]
        self.remarks = [
            Remark("not-watched", NOTICE, f'The expectation "{each.name}" is not checked: {why}.')
            for each in self.board.expectations
            if (why := why_not_watched(each))
        ]

    @property
    def samples(self) -> int:
        return self._finder.count

    @property
    def watched_s(self) -> Fraction:
        return self.samples / self.format.samplerate_hz

    @property
    def fault_count(self) -> int:
        return sum(count for _, count in self.faults_by_rule())

    def faults_by_rule(self) -> list[tuple[str, int]]:
        counts = Counter({UNMET: sum(each.failures for each in self.expectations)})
        for finding in (each for totals in self.totals for each in totals.faults()):
            counts[finding.rule] += finding.count
        return (+counts).most_common()

    def feed(self, data: bytes, stop: Callable[[], bool] = lambda: False) -> None:
        """Blocks end on fixed sample numbers, so the result does not depend on how the bytes arrive."""
        block_size, done = self.sizes.block_samples * self.format.unit_size, 0
        while done < len(data) and not stop():
            taken = self.samples * self.format.unit_size + len(self._finder.leftover)
            room = block_size - taken % block_size
            self._add(data[done : done + room])
            done += room
            if done <= len(data):
                self.poll()

    def poll(self) -> None:
        """Check the next window, if it is due."""
        if not self.tracks and self._first_edge is not None:
            self._try_pins()
        if self.tracks and self._is_due():
            self._step()
            gc.collect(1)  # a decoded window has reference cycles, which would keep its large arrays alive

    def _add(self, data: bytes) -> None:
        found = self._finder.feed(data, self._used)
        if not self.tracks and self._early is None and self.samples:
            start, first_level = np.zeros(1, np.int64), self._finder.first_level
            self._early = EdgeBuffer(
                {f"D{each}": alternating(start, first_level(each)) for each in self._used}
            )
        for channel, ticks in found.items():
            for buffer in [self._early] if self._early else (track.buffer for track in self.tracks):
                buffer.append(f"D{channel}", ticks)
            if self._early:
                self._early_edges += len(ticks)
                self._first_edge = int(ticks[0]) if self._first_edge is None else self._first_edge

    def _ticks(self, seconds: float | Fraction) -> int:
        return round(seconds * self.format.samplerate_hz)

    def _stream(self) -> Capture:
        """The time axis of the samples so far, with no signals."""
        name, rate_hz = self.format.name, self.format.samplerate_hz
        return Capture(
            name, "live samples", self._channels, {}, 1 / rate_hz, rate_hz, "option", 0, self.samples - 1
        )

    def _try_pins(self) -> None:
        """If the traffic does not show the pins yet, try again when there is twice as much."""
        assert self._first_edge is not None
        is_full = self._early_edges > self.sizes.most_device_edges // 2
        if not is_full and self.samples < max(
            self._due, self._first_edge + self._ticks(self.sizes.learning_s)
        ):
            return
        try:
            self._find_pins()
        except SpecError:
            if is_full:
                raise
            self._due = min(2 * self.samples - self._first_edge, self.samples + self._ticks(10))

    def _find_pins(self) -> None:
        assert self._early is not None
        lines, sizes = self._early.lines(), self.sizes
        wired = self._wiring.finish(replace(self._stream(), signals=lines))
        most_edges = min(sizes.most_device_edges, sizes.most_edges // len(wired))
        self.tracks = [
            Track(hints.chip, own, lines, sizes, most_edges, self._limits.chain)
            for hints, own in zip(self._hints, wired, strict=True)
        ]
        for track in self.tracks:
            track.buffer.new_edges = sum(lines[name].edge_count for name in track.wired.pins.values())
        self.remarks += self._wiring.remarks
        self._used = sorted({int(name[1:]) for own in wired for name in own.pins.values()})
        self._early = None

    def _is_due(self) -> bool:
        waited = self.samples - self._checked_at
        if any(track.buffer.new_edges > track.window_edges for track in self.tracks):
            return True
        new = sum(track.buffer.new_edges for track in self.tracks)
        kept = sum(track.kept_edges for track in self.tracks)
        is_cheap = kept + new < _CHEAP_EDGES or new >= _NEW_TO_KEPT * kept
        return waited >= self._ticks(self.sizes.period_s * (1 if is_cheap else 5))

    def _step(self) -> None:
        stream, self._checked_at = self._stream(), self.samples
        opened = self._open(stream)
        devices, faults, counted = [device for device, _ in opened], [], []
        for track, totals, (device, cuts) in zip(self.tracks, self.totals, opened, strict=True):
            if window := track.next_window(device, cuts):
                faults += self._add_window(track, totals, window)
                counted += [device] * (not window.is_provisional)
        until = max(self._expected_until, *(cuts.latest for _, cuts in opened))
        faults += self._judge_expectations(stream, devices, counted, until)
        self.on_step(Step(devices, faults))
        lookback = self._ticks(max((each.lookback_s for each in self.expectations), default=0))
        for track, (device, cuts) in zip(self.tracks, opened, strict=True):
            track.discard(device, cuts, max(0, until - lookback))

    def _open(self, stream: Capture) -> list[tuple[Device, Cuts]]:
        pairs = zip(self.tracks, self.totals, strict=True)
        return [track.open(stream, with_notices=not totals.sent) for track, totals in pairs]

    def _add_window(self, track: Track, totals: DeviceTotals, window: Window) -> list[Fault]:
        known = {each.rule for each in totals.faults()}
        faults = totals.add(window.device, window.is_provisional)
        if any(fault.finding.rule not in known for fault in faults):
            # A notice such as `edition` describes the traffic, so it should describe the faulty part.
            totals.replace_notices(track.decode(window.device.axis.capture, with_notices=True).remarks)
        return faults

    def _judge_expectations(
        self, stream: Capture, devices: Sequence[Device], counted: Sequence[Device], until: int | None
    ) -> list[Fault]:
        """`counted` are the devices whose timing this window adds to the totals."""
        faults = []
        for number, running in enumerate(self.expectations):
            judged = counted if isinstance(running, RunningMargin) else devices
            if judged and (result := running.add(stream, judged, self._expected_until, until)):
                finding = Finding(result.time_s, result.device, result.name, UNMET, 1, result.message)
                faults.append(Fault((UNMET, number), finding))
        self._expected_until = until or 0
        return faults

    def finish(self) -> None:
        """Check the rest of the samples."""
        if not self.samples:
            raise CaptureError(f"{self.format.name}: no samples came, so nothing was watched.")
        if self._finder.leftover:
            message = "The input ends within a sample. Check that --channels matches the number of channels."
            self.remarks.append(Remark("capture", WARNING, message))
        if not self.tracks:
            self._find_pins()
        stream = self._stream()
        devices, faults = [device for device, _ in self._open(stream)], []
        for track, totals, device in zip(self.tracks, self.totals, devices, strict=True):
            faults += self._add_window(track, totals, track.last_window(device))
        self.on_step(Step(devices, faults + self._judge_expectations(stream, devices, devices, None)))

    def outcome(self, fail_on: str = ERROR) -> Outcome:
        """The result for the whole stream. Call `finish` first."""
        waivers, sieve = self.board.waivers, Sieve(self.board.waivers)
        general = [unplaced(None, remark) for remark in self.remarks] + self._lost_states()
        # The sieve waives what is about no device, and words a notice for each other waiver.
        general = sieve.sift([], general)
        results = sieve.results()
        unused = iter([each for each in general if each.rule == UNUSED])
        notices = {index: next(unused) for index, each in enumerate(results) if not each.matched}
        findings = [each for each in general if each.rule != UNUSED]
        for finding in (each for totals in self.totals for each in totals.findings()):
            if finding.waived is not None:
                index = int(finding.waived)
                results[index] = replace(results[index], matched=results[index].matched + finding.count)
                finding = replace(finding, waived=waivers[index].reason)
                notices.pop(index, None)
            findings.append(finding)
        return Outcome(
            self.format.name,
            facts.describe(self._stream()),
            fail_on,
            [each.line() for each in self.totals],
            [row for each in self.totals for row in each.timing.values()],
            gravest_first([*findings, *notices.values()]),
            [each.result() for each in self.expectations],
            results,
            self.board.path,
            {
                (each.name, rule): row
                for each in self.totals
                for rule, row in each.unwaived.items()
                if row != each.timing[rule]
            },
            traffic=[row for each in self.totals for row in each.traffic()],
        )

    def _lost_states(self) -> list[Finding]:
        message = (
            "The chip's state depends on more traffic than watch can keep. From {} on, its currents, "
            "and the findings that depend on its registers, may differ from those of `check`."
        )
        rate_hz = self.format.samplerate_hz
        return [
            unplaced(
                track.chip.name, Remark("state-lost", WARNING, message.format(format_time(tick / rate_hz)))
            )
            for track in self.tracks
            if (tick := track.lost_state_at) is not None
        ]
