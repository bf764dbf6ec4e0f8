"""Feeds a watcher from its source until the end, and reports an end that came too early."""

import math
import time
from collections.abc import Callable
from fractions import Fraction

from ledtrace.watch.analyzer import Analyzer
from ledtrace.watch.pipe import SamplePipe
from ledtrace.watch.watcher import Watcher
from ledtrace_core.errors import CaptureError
from ledtrace_core.findings import ERROR, WARNING, Remark
from ledtrace_core.units import format_duration, plural

STALLED_S = 10.0  # an analyzer that sends nothing for this long has stopped
_POLL_S = 0.2
# The samples may lag the wall clock by this much, plus what the two clocks can drift apart.
_MOST_LAG_S, _MOST_DRIFT = 2.0, 0.001
_RECENTLY_S = 5.0


def format_elapsed(seconds: float | Fraction) -> str:
    if seconds < 60:
        return format_duration(seconds)
    minutes, whole_s = divmod(int(seconds), 60)
    return f"{minutes // 60} h {minutes % 60} min {whole_s} s".removeprefix("0 h ")


class Run:
    """`analyzer` is None if the samples come from another program's pipe."""

    def __init__(
        self,
        watcher: Watcher,
        pipe: SamplePipe,
        analyzer: Analyzer | None,
        duration_s: Fraction | None,
        most_faults: int | None,
    ) -> None:
        self.watcher, self.pipe, self.analyzer = watcher, pipe, analyzer
        self.duration_s, self.most_faults = duration_s, most_faults
        self._is_interrupted = False
        self._is_stalled = False

    def interrupt(self) -> None:
        """Safe to call from a signal handler."""
        self._is_interrupted = True

    def until_end(self, on_idle: Callable[[], None]) -> None:
        """Watch, stop the analyzer, and finish the watcher. `on_idle` is called between two reads."""
        stream, watcher = self.watcher.format, self.watcher
        left = (
            math.ceil(self.duration_s * stream.samplerate_hz) * stream.unit_size if self.duration_s else None
        )
        while left != 0 and not self._has_enough_faults() and (data := self._read()) is not None:
            if left is not None:
                data = data[:left]
                left -= len(data)
            watcher.feed(data, self._has_enough_faults)
            on_idle()
        is_complete = self.duration_s is not None and watcher.watched_s >= self.duration_s
        cause = "" if is_complete else self._why_early()
        remarks = [*self._ending(cause), *self._lag()]
        if self.analyzer:
            self.analyzer.stop()
        if not watcher.samples:
            raise CaptureError(f"{stream.name}: no samples came, so nothing was watched. {cause}".rstrip())
        watcher.remarks += remarks
        watcher.finish()

    def _read(self) -> bytes | None:
        if self._is_interrupted:
            self.pipe.close()
        data = self.pipe.read(_POLL_S)
        self._is_stalled = (
            data == b"" and self.analyzer is not None and time.monotonic() - self.pipe.last_at > STALLED_S
        )
        return None if self._is_stalled else data

    def _has_enough_faults(self) -> bool:
        return self.most_faults is not None and self.watcher.fault_count >= self.most_faults

    def _why_early(self) -> str:
        """Empty if this is an end that the user asked for."""
        if self._has_enough_faults():
            return f"It stopped after {plural(self.watcher.fault_count, 'fault')}." if self.duration_s else ""
        if self._is_interrupted:
            return "It was interrupted." if self.duration_s else ""
        if self.pipe.error:
            return f"The input could not be read: {self.pipe.error.strerror}."
        if self.analyzer is None:
            return "The input ended." if self.duration_s else ""
        if self._is_stalled:
            return f"sigrok-cli sent no samples for {STALLED_S:g} s. Check the analyzer's USB cable."
        held_up_at = self.pipe.held_up_at
        if held_up_at is not None and self.pipe.last_at - held_up_at < _RECENTLY_S:
            advice = "ledtrace had fallen behind the analyzer. Watch fewer devices, or lower --samplerate."
        else:
            advice = "An analyzer stops if USB cannot keep up. Lower --samplerate, or try another USB port."
        return f"{self.analyzer.why_ended()} {advice}"

    def _ending(self, cause: str) -> list[Remark]:
        if not cause:
            return []
        asked = f" of the {format_elapsed(self.duration_s)} asked for" if self.duration_s else ""
        message = (
            f"The run ended early: only {format_elapsed(self.watcher.watched_s)}{asked} was watched. {cause}"
        )
        return [Remark("ended-early", ERROR, message)]

    def _lag(self) -> list[Remark]:
        """A real analyzer cannot wait for long, so samples that come late mean that some were lost."""
        pipe, stream = self.pipe, self.watcher.format
        if self.analyzer is None or pipe.first_at is None:
            return []
        real_s = pipe.last_at - pipe.first_at
        sampled_s = float(pipe.received / stream.unit_size / stream.samplerate_hz)
        if real_s - sampled_s <= _MOST_LAG_S + _MOST_DRIFT * real_s:
            return []
        who = "ledtrace fell behind the analyzer" if pipe.held_up_at else "sigrok-cli fell behind real time"
        message = (
            f"{who}: only {format_elapsed(sampled_s)} of samples came in {format_elapsed(real_s)}, so some "
            "traffic may not have been watched. Lower --samplerate."
        )
        return [Remark("fell-behind", WARNING, message)]
