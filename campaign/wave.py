"""A capture that can be edited edge by edge."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledtrace import Capture
from ledtrace.capture import Channel, Signal, Ticks
from ledtrace_core.chip import Chip


class Inapplicable(Exception):
    """This traffic has no place for that fault."""


class Wave:
    """The lines of one device by pin, and the healthy frames or transfers on them.

    Exact captures get finer ticks, so that a fault can be narrower than anything in them.
    """

    def __init__(
        self, capture: Capture, chip: Chip, wiring: dict[str, str], frames: list[tuple[int, int]]
    ) -> None:
        assert capture.tick_s is not None
        self.chip = chip
        self.is_exact = capture.samplerate_hz is None
        scale = max(1, int(capture.tick_s * 10**9)) if self.is_exact else 1
        self._capture, self.tick_s = capture, capture.tick_s / scale
        self.step = 1 if self.is_exact else max(1, round(1 / (capture.samplerate_hz or 1) / self.tick_s))
        first = capture.start_tick
        lines = {pin: capture.signals[name] for pin, name in wiring.items()}
        self.lines = {pin: Signal((line.ticks - first) * scale, line.levels) for pin, line in lines.items()}
        self.end = (capture.end_tick - first) * scale
        self.frames = [((start - first) * scale, (end - first) * scale) for start, end in frames]
        self.clock = chip.pins[0].key  # on a strip, the data line
        self.data = "data" if chip.bus == "pixel" else chip.pins[1].key
        self.period = int(np.median(np.diff(self.edges(self.clock, 1))))
        self.samplerate_hz = capture.samplerate_hz

    def ticks(self, seconds: float | Fraction) -> int:
        return max(self.step, round(seconds / self.tick_s))

    def edges(self, pin: str, level: int | None = None, start: int = 0, end: int | None = None) -> Ticks:
        line = self.lines[pin]
        ticks = line.ticks[1:] if level is None else line.ticks[1:][line.levels[1:] == level]
        return np.asarray(ticks[(ticks >= start) & (ticks <= (self.end if end is None else end))])

    def level(self, pin: str, tick: int) -> int:
        return int(self.lines[pin].levels_at(np.array([tick]))[0])

    def next_edge(self, pin: str, tick: int) -> int:
        later = self.edges(pin, None, tick + 1)
        if not len(later):
            raise Inapplicable
        return int(later[0])

    def frame(self, rng: random.Random, followed: bool = False) -> tuple[int, int]:
        """A random one; if `followed`, not the last."""
        frames = self.frames[: -1 if followed else None]
        if not frames:
            raise Inapplicable
        return rng.choice(frames)

    def later_frame(self, rng: random.Random) -> tuple[int, int]:
        """Neither the first nor the last: a line that dies there has worked, and is missed."""
        if len(self.frames) < 3:
            raise Inapplicable
        return rng.choice(self.frames[1:-1])

    def seam(self, rise: int) -> int:
        """A time before a clock pulse at which traffic can be spliced without violating a setup time."""
        reads_here = self.chip.bus == "i2c" or getattr(self.chip, "clock_level", 0) == 1
        fall = int(self.edges(self.clock, 0, 0, rise).max(initial=0))
        return rise - max(1, min(rise - fall, self.period) * 2 // 3) if reads_here else rise

    def rises(self, rng: random.Random, least: int = 4) -> list[int]:
        """Those of the clock in a random frame."""
        rises: list[int] = self.edges(self.clock, 1, *self.frame(rng)).tolist()
        if len(rises) < least:
            raise Inapplicable
        return rises

    def bit(self, rng: random.Random) -> tuple[int, int, int]:
        """A clock pulse in the middle of a frame: its rise, its fall, and the next rise."""
        rises = self.rises(rng)
        index = rng.randrange(1, len(rises) - 2)
        return rises[index], self.next_edge(self.clock, rises[index]), rises[index + 1]

    def hold(self, pin: str, level: int, start: int, end: int | None = None) -> None:
        """Force a line from `start` until just before `end`, or for good."""
        line = self.lines[pin]
        before = line.ticks < start
        after = line.ticks > (self.end if end is None else end)
        resumed = [] if end is None else [(end, self.level(pin, end))]
        ticks, levels = zip((start, level), *resumed, strict=True)
        self.lines[pin] = Signal.from_values(
            np.concatenate((line.ticks[before], ticks, line.ticks[after])),
            np.concatenate((line.levels[before], levels, line.levels[after])).astype(np.uint8),
        )

    def flip(self, pin: str, start: int, width: int) -> None:
        self.hold(pin, 1 - self.level(pin, start), start, start + width)

    def invert(self, pin: str) -> None:
        self.lines[pin] = Signal(self.lines[pin].ticks, (self.lines[pin].levels ^ 1).astype(np.uint8))

    def swap(self, one: str, other: str) -> None:
        self.lines[one], self.lines[other] = self.lines[other], self.lines[one]

    def pause(self, tick: int, length: int) -> None:
        """Every line keeps its level for longer, just before this tick."""
        self.lines = {
            pin: Signal(line.ticks + length * (line.ticks >= tick), line.levels)
            for pin, line in self.lines.items()
        }
        self.end += length

    def remove(self, start: int, end: int) -> None:
        """Cut this stretch out of every line."""
        for pin, line in self.lines.items():
            ticks = np.where(line.ticks >= end, line.ticks - (end - start), np.minimum(line.ticks, start))
            self.lines[pin] = Signal.from_values(ticks, line.levels)
        self.end -= end - start

    def repeat(self, start: int, end: int) -> None:
        """Play this stretch twice."""
        for pin, line in self.lines.items():
            first, second = line.ticks < end, line.ticks > start
            ticks = np.concatenate((line.ticks[first], [end], line.ticks[second] + end - start))
            levels = np.concatenate((line.levels[first], [self.level(pin, start)], line.levels[second]))
            self.lines[pin] = Signal.from_values(ticks, levels.astype(np.uint8))
        self.end += end - start

    def stretch(self, factor: float) -> None:
        """As with another clock in the controller."""
        for pin, line in self.lines.items():
            self.lines[pin] = Signal.from_values(np.rint(line.ticks * factor).astype(np.int64), line.levels)
        self.end = round(self.end * factor)

    def capture(self, names: dict[str, str]) -> Capture:
        """With these names for its pins, and sampled if `samplerate_hz` has been set."""
        tick_s, lines, end = self.tick_s, self.lines, self.end
        if self.samplerate_hz != self._capture.samplerate_hz and self.samplerate_hz:
            tick_s, ratio = 1 / self.samplerate_hz, float(self.tick_s * self.samplerate_hz)
            lines = {
                pin: Signal.from_values(np.ceil(line.ticks * ratio).astype(np.int64), line.levels)
                for pin, line in lines.items()
            }
            end = int(np.ceil(end * ratio))
        signals = {names[pin]: lines[pin] for pin in sorted(lines, key=names.__getitem__)}
        return replace(
            self._capture,
            channels=tuple(Channel(name, name) for name in signals),
            signals=signals,
            analog={},
            tick_s=tick_s,
            samplerate_hz=self.samplerate_hz,
            rate_source="file" if self.samplerate_hz else "simulation",
            start_tick=0,
            end_tick=end,
        )
