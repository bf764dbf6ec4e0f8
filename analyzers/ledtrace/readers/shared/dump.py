"""Collect the changes of a VCD, FST or GHW file, and decide whether its times are real or count samples."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import AnalogSignal, Capture, Signal, Ticks
from ledtrace.capture.arrays import last_of_run
from ledtrace_core.levels import HIGH
from ledtrace_core.units import format_duration

from .assemble import PICOSECOND, dumped_capture, rate_of_stated_step, sampled_capture, warn_of_windows
from .collect import EdgeCollector, GrowingArray, VoltCollector, analog_signal
from .grid import is_off_grid
from .problems import Unreadable
from .request import Pick, Request
from .variables import Variable, channels_of

_ILA_MARKERS = {"_TRIGGER", "_WINDOW"}  # Vivado adds them to the probes
_DEEPEST_BUFFER = 1 << 18  # in samples, of an analyzer inside an FPGA
_SHORTEST_LEVEL_S = Fraction(2, 10**9)  # the fastest LED buses hold a level some ten times as long


class Dump:
    def __init__(self, format: str, variables: Iterable[Variable], request: Request) -> None:
        self._format = format
        self._request = request
        self._channels = channels_of(variables, request)
        chosen = request.choose(self._channels)
        own_names = {channel.name.rpartition(".")[2]: channel for channel in self._channels}
        # `_WINDOW` changes level from one window to the next.
        window = own_names["_WINDOW"] if own_names.keys() >= _ILA_MARKERS else None
        self._window = Pick(window.name, window) if window and not (window.bits or window.analog) else None
        self._unasked = [self._window] if self._window and self._window not in chosen else []
        self.picks = chosen + self._unasked
        self.edges = EdgeCollector((p.name for p in self.picks if not p.channel.analog), request)
        self._real_ticks = {pick.name: GrowingArray(np.int64) for pick in self.picks if pick.channel.analog}
        self._volts = VoltCollector(self._real_ticks, request.limits)

    def add_reals(self, name: str, ticks: Ticks, values: NDArray[np.float64]) -> None:
        self._volts.add(name, values)
        self._real_ticks[name].extend(ticks)

    def capture(
        self,
        span: tuple[int, int],
        tick_s: Fraction | None,
        stated_hz: Fraction | None = None,
        sample_ticks: int = 0,
    ) -> Capture:
        """`sample_ticks` is the length of a sample, if the dump marks its samples."""
        request, (start, end) = self._request, span
        signals, analog = self.edges.finished(start), self._reals()
        if self._window:
            warn_of_windows(int(np.count_nonzero(signals[self._window.name].levels <= HIGH)), request)
        for pick in self._unasked:
            del signals[pick.name]
        parts = (request, self._format, self._channels, signals)
        if tick_s is None:
            sample_ticks = sample_ticks or 1
        elif not stated_hz and not sample_ticks and self._counts_samples(signals, tick_s, end - start):
            sample_ticks = _ticks_per_count(signals, tick_s)
        if tick_s is not None and not sample_ticks:
            return _with_holds(dumped_capture(*parts, analog, tick_s, span, stated_hz))
        if tick_s is not None:
            stated_hz = rate_of_stated_step(sample_ticks * tick_s, request)
        capture = sampled_capture(*parts, stated_hz, end, start_tick=start, analog=analog)
        return _with_holds(replace(capture, tick_s=capture.tick_s and capture.tick_s / sample_ticks))

    def _counts_samples(self, signals: dict[str, Signal], tick_s: Fraction, length: int) -> bool:
        if self._window:
            return True
        # Other analyzers, and test benches, write counts as picoseconds too, but with no markers.
        if not 0 < length * tick_s <= _DEEPEST_BUFFER * PICOSECOND:
            return False
        levels = [np.diff(line.ticks) for line in signals.values() if line.edge_count]
        if tick_s < _SHORTEST_LEVEL_S / 2 and levels and _median(levels) * tick_s < _SHORTEST_LEVEL_S:
            return True
        if tick_s > PICOSECOND or length > _DEEPEST_BUFFER:
            return False
        if rate := self._request.samplerate_hz:
            period = 1 / (rate * tick_s)
            return period > length or is_off_grid([line.ticks[1:] for line in signals.values()], period, 1)
        self._request.note(
            f"the whole dump lasts {format_duration(length * tick_s)}. If its times count samples, "
            "set their rate with --samplerate"
        )
        return False

    def _reals(self) -> dict[str, AnalogSignal]:
        analog = {}
        for name, store in self._real_ticks.items():
            ticks = store.finished()
            holds = last_of_run(ticks)
            try:
                analog[name] = analog_signal(name, ticks[holds], self._volts.finished(name)[holds])
            except Unreadable:
                if self._request.select is not None:
                    raise
        self._request.leave_out([name for name in self._real_ticks if name not in analog], "no value")
        return analog


def _median(parts: list[Ticks]) -> int:
    return int(np.median(np.concatenate(parts)))


def _ticks_per_count(signals: dict[str, Signal], tick_s: Fraction) -> int:
    """A simulator whose timescale is in femtoseconds writes a count of 1 ps as many ticks."""
    ticks = max(int(PICOSECOND / tick_s), 1)
    return 1 if any((line.ticks % ticks).any() for line in signals.values()) else ticks


def _with_holds(capture: Capture) -> Capture:
    """A dumped real keeps its value until it changes, while analog samples are joined by straight lines."""
    rate, tick_s = capture.samplerate_hz, capture.tick_s
    sample = min(max(int(1 / (rate * tick_s)), 1), 1 << 62) if rate and tick_s else 1
    analog = {}
    for name, changes in capture.analog.items():
        firsts = changes.ticks
        lasts = np.maximum(np.append(firsts[1:] - sample, capture.end_tick), firsts)
        # Two samples at each end of a constant value show that the edge is a step, with no slope around it.
        inner = np.minimum((lasts - firsts) // 2, sample)
        ticks = np.column_stack((firsts, firsts + inner, lasts - inner, lasts)).ravel()
        distinct = last_of_run(ticks)
        analog[name] = AnalogSignal(ticks[distinct], np.repeat(changes.volts, 4)[distinct])
    return replace(capture, analog=analog)
