"""Build a small capture from strings of samples, for a decoder's tests."""

from fractions import Fraction

import numpy as np

from ledtrace.capture import Capture, Channel, Signal
from ledtrace_core.errors import SpecError
from ledtrace_core.levels import FLOATING, HIGH, LOW, UNKNOWN

_LEVELS = {"0": LOW, "1": HIGH, "x": UNKNOWN, "z": FLOATING}


def waveform(samplerate_hz: int | None = None, /, **lines: str) -> Capture:
    """Build a capture, as in `waveform(1000, clk="0101 0101", data="0011 1100")`.

    Each character is one sample: 0, 1, x or z. Spaces are ignored.
    """
    samples = {name: "".join(text.split()) for name, text in lines.items()}
    lengths = {len(text) for text in samples.values()}
    if len(lengths) != 1 or 0 in lengths:
        found = ", ".join(f"{name} has {len(text)}" for name, text in samples.items()) or "there is none"
        raise SpecError(f"waveform: every line needs the same number of samples, at least one; {found}.")
    ticks = np.arange(lengths.pop(), dtype=np.int64)
    signals = {}
    for name, text in samples.items():
        if invalid := set(text) - set(_LEVELS):
            raise SpecError(f"waveform: {name} holds {min(invalid)!r}; a sample is 0, 1, x or z.")
        signals[name] = Signal.from_values(ticks, np.array([_LEVELS[char] for char in text], np.uint8))
    return Capture(
        name="waveform",
        format="waveform",
        channels=tuple(Channel(name, name) for name in signals),
        signals=signals,
        tick_s=1 / Fraction(samplerate_hz) if samplerate_hz else None,
        samplerate_hz=Fraction(samplerate_hz) if samplerate_hz else None,
        rate_source="option" if samplerate_hz else "none",
        start_tick=0,
        end_tick=len(ticks) - 1,
    )
