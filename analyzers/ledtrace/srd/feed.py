"""A capture as a decoder sees it: samples counted from 0, and pins that are 0 or 1."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ledtrace.capture import Capture, Signal
from ledtrace.capture.analog import default_thresholds, digitize
from ledtrace_core.errors import SpecError
from ledtrace_core.levels import FLOATING, HIGH, LOW, UNKNOWN

from .channels import NoSignal, SignalName

_MOST_CHANNELS = 64


@dataclass(frozen=True)
class Feed:
    """From `samples[i]` on, the pins are `states[i]`, with channel n in bit n.

    `samples` has one more entry, the number of samples, so that a search needs no bounds check.
    """

    samples: Sequence[int]
    states: Sequence[int]
    present: tuple[bool, ...]
    state_before: int  # the assumed state of the pins before sample 0


def samplerate_of(capture: Capture) -> int | None:
    """Return the rate to pass to decoders: ticks per second as an integer, or None if that is below 1 Hz."""
    return None if capture.tick_s is None else int(1 / capture.tick_s) or None


def feed_of(
    capture: Capture, names: Sequence[SignalName], initial: Mapping[int, int], warn: Callable[[str], None]
) -> Feed:
    """Build a feed.

    `initial` maps channel numbers to their levels before sample 0; other channels have no edge there.
    """
    signals = {
        number: _two_level(_signal(capture, name), f"{capture.name}: {name}", warn)
        for number, name in enumerate(names)
        if isinstance(name, str)
    }
    if max(signals, default=0) >= _MOST_CHANNELS:
        raise SpecError(f"only the first {_MOST_CHANNELS} channels of a decoder can be given signals.")
    first_tick = np.array([capture.start_tick], np.int64)
    # A stable sort merges runs that are already in order, far faster than np.unique.
    ticks = np.sort(np.concatenate([first_tick, *(s.ticks[1:] for s in signals.values())]), kind="stable")
    ticks = ticks[np.append(True, ticks[1:] != ticks[:-1])]
    states = np.zeros(len(ticks), np.uint64)
    for number, signal in signals.items():
        states |= signal.levels_at(ticks).astype(np.uint64) << np.uint64(number)
    samples = np.append((ticks - first_tick).view(np.uint64), np.uint64(_sample_count(capture)))
    flipped = [number for number, level in initial.items() if level != int(states[0]) >> number & 1]
    state_before = int(states[0]) ^ sum(1 << number for number in flipped if number in signals)
    # A memoryview yields plain ints as fast as a list does, in a fifth of the memory.
    return Feed(samples.data, states.data, tuple(name is not NoSignal.ABSENT for name in names), state_before)


def _sample_count(capture: Capture) -> int:
    return int(capture.end_tick) - int(capture.start_tick) + 1


def _signal(capture: Capture, name: str) -> Signal:
    if name in capture.signals:
        return capture.signals[name]
    if name in capture.analog:
        analog = capture.analog[name]
        return digitize(analog, *default_thresholds(analog))
    raise SpecError(f"{capture.name}: the signal {name} was not read. Select it when reading the capture.")


def _two_level(signal: Signal, where: str, warn: Callable[[str], None]) -> Signal:
    """Reduce a signal to 0 and 1.

    z becomes high. x keeps the previous level (at the start, the next level), so it causes no edge.
    """
    if signal.levels.max() <= HIGH:
        return signal
    known = signal.levels != UNKNOWN
    if not known.any():
        warn(f"{where} is never known (x); decoders see it low.")
        return Signal(signal.ticks[:1], np.array([LOW], np.uint8))
    if not known.all():
        warn(f"{where} is unknown (x) at times; decoders see the last known level there.")
    levels = np.where(signal.levels == FLOATING, HIGH, signal.levels).astype(np.uint8)
    return Signal.from_values(np.append(signal.ticks[0], signal.ticks[known][1:]), levels[known])
