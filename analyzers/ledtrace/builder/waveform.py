"""A capture under construction."""

import math
import os
from fractions import Fraction
from pathlib import Path
from typing import Self

import numpy as np

from ledtrace.builder import files
from ledtrace.builder.i2c_port import I2cPort, I2cTiming
from ledtrace.builder.lines import PS_A_SECOND, Duration, Level, Lines, level_of, picoseconds
from ledtrace.builder.pixel_port import PixelPort, PixelTiming
from ledtrace.builder.shift_port import ShiftPort, ShiftTiming
from ledtrace.capture import Capture, Channel, Signal
from ledtrace.specs.grammar import parse_spec
from ledtrace_core.chip import Chip
from ledtrace_core.errors import SpecError
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.options import SAMPLERATE
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.shift_chip import ShiftChip

Rate = str | float | None

# A capture runs on for a while after its last edge.
_TAIL_PS = 2_000_000
_BUSES = {"i2c": ("I2C", "i2c"), "shift": ("a shift chain", "shift"), "pixel": ("one wire", "pixels")}


class Waveform:
    """Ports draw at a cursor and advance it. Times are in nanoseconds, or text with a unit."""

    def __init__(self) -> None:
        self._lines = Lines()

    @property
    def now_ns(self) -> float:
        return self._lines.now_ns

    def i2c(self, timing: I2cTiming | None = None, scl: str = "SCL", sda: str = "SDA") -> I2cPort:
        return I2cPort(self._lines, scl, sda, timing or I2cTiming())

    def shift(self, spec: str, timing: ShiftTiming | None = None) -> ShiftPort:
        """The spec sets the edges and the bit order.

        Lines have the datasheet's names unless the spec names them.
        """
        chip = parse_spec(spec)
        if not isinstance(chip, ShiftChip):
            raise _other_bus(chip)
        return ShiftPort(self._lines, chip, timing or ShiftTiming())

    def pixels(self, spec: str, timing: PixelTiming | None = None) -> PixelPort:
        """The spec sets the word length and the timing. The line is called DIN unless the spec names it."""
        chip = parse_spec(spec)
        if not isinstance(chip, PixelChip):
            raise _other_bus(chip)
        return PixelPort(self._lines, chip, timing or PixelTiming())

    def wait(self, duration: Duration) -> Self:
        self._lines.now_ps += picoseconds(duration)
        return self

    def set(self, line: str, level: Level, at: Duration | None = None) -> Self:
        """Drive a line from the cursor, or from `at`. A new line has this level from time 0."""
        self._lines.declare(line, level_of(level))
        self._lines.draw(line, level_of(level), 0 if at is None else picoseconds(at) - self._lines.now_ps)
        return self

    def glitch(self, line: str, at: Duration, width: Duration) -> Self:
        """Invert a line for a moment, somewhere between two of its edges."""
        lines, start_ps = self._lines, picoseconds(at)
        level = lines.level_at(line, start_ps)
        lines.changes[line] += [
            (start_ps, LOW if level == HIGH else HIGH),
            (start_ps + picoseconds(width), level),
        ]
        return self

    def edges_ns(self, line: str, level: Level | None = None) -> list[float]:
        """The times at which a line changes, or changes to `level`. Use them to place a fault."""
        signal = self._signal(line, Fraction(1))
        wanted = slice(None) if level is None else signal.levels[1:] == level_of(level)
        return [ps / 1000 for ps in signal.ticks[1:][wanted].tolist()]

    def capture(self, samplerate: Rate = None, start: Duration = 0, end: Duration | None = None) -> Capture:
        """What an analyzer at this rate would record from `start` to `end`; with no rate, the exact times."""
        changes = self._lines.changes
        if not changes:
            raise SpecError("the waveform is empty. Draw on it with i2c(), shift(), pixels() or set().")
        start_ps = picoseconds(start)
        last_ps = max(self._lines.now_ps, *(max(line)[0] for line in changes.values()))
        length_ps = (last_ps + _TAIL_PS if end is None else picoseconds(end)) - start_ps
        rate_hz = None if samplerate is None else SAMPLERATE.parse(str(samplerate))
        tick_ps = PS_A_SECOND / rate_hz if rate_hz else self._exact_tick_ps(start_ps, length_ps)
        end_tick = math.ceil(length_ps / tick_ps)
        return Capture(
            name="waveform",
            format="waveform",
            channels=tuple(Channel(name, name) for name in changes),
            signals={name: self._signal(name, tick_ps, start_ps, end_tick) for name in changes},
            tick_s=tick_ps / PS_A_SECOND,
            samplerate_hz=rate_hz,
            rate_source="file" if rate_hz else "simulation",
            start_tick=0,
            end_tick=end_tick,
        )

    def save(
        self,
        path: str | os.PathLike[str],
        samplerate: Rate = None,
        start: Duration = 0,
        end: Duration | None = None,
    ) -> Path:
        """Write a sigrok session if the name ends in `.sr`, else a VCD."""
        write = files.write_sigrok if Path(path).suffix.lower() == ".sr" else files.write_vcd
        write(self.capture(samplerate, start, end), path)
        return Path(path)

    def _exact_tick_ps(self, *more_ps: int) -> Fraction:
        common = math.gcd(*more_ps, *(time for line in self._lines.changes.values() for time, _ in line))
        return Fraction(1000 if common % 1000 == 0 else 1)

    def _signal(self, line: str, tick_ps: Fraction, start_ps: int = 0, end_tick: float = math.inf) -> Signal:
        self._lines.level_at(line, 0)
        changes = sorted(self._lines.changes[line], key=lambda change: change[0])
        # A change first shows in the sample at or after it.
        ticks = np.array(
            [-((start_ps - time) * tick_ps.denominator // tick_ps.numerator) for time, _ in changes]
        )
        levels = np.array([level for _, level in changes], np.uint8)
        return Signal.from_values(np.maximum(ticks, 0)[ticks <= end_tick], levels[ticks <= end_tick])


def _other_bus(chip: Chip) -> SpecError:
    bus, method = _BUSES[chip.bus]
    return SpecError(f"{chip.id} is on {bus}. Draw its traffic with {method}().")


def i2c(notation: str, timing: I2cTiming | None = None) -> Waveform:
    """A waveform of I2C traffic such as `S 60 A 00 A 07 N P`."""
    waveform = Waveform()
    waveform.i2c(timing).send(notation)
    return waveform


def shift(
    spec: str, *frames: int | tuple[int, ...] | list[int], timing: ShiftTiming | None = None
) -> Waveform:
    """A waveform of frames, each a word or the words of a chain."""
    waveform = Waveform()
    port = waveform.shift(spec, timing)
    for frame in frames:
        port.frame(*([frame] if isinstance(frame, int) else frame))
    return waveform


def pixels(
    spec: str, *frames: int | tuple[int, ...] | list[int], timing: PixelTiming | None = None
) -> Waveform:
    """A waveform of frames, each a word or the words of a strip, as on the wire."""
    waveform = Waveform()
    port = waveform.pixels(spec, timing)
    for frame in frames:
        port.frame(*([frame] if isinstance(frame, int) else frame))
    return waveform
