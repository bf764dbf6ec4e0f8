"""Short ways to state what a reader should give."""

from fractions import Fraction
from itertools import accumulate
from random import Random

import numpy as np

from ledtrace.readers import read_capture
from readers.writers import sampled


def read_text(folder, text, *args, **options):
    path = folder / "capture"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_capture(path, *args, **options)


def lines(table):
    return table.replace("|", "\n") + "\n"


def only(*names):
    return lambda channels: names


def trace(capture, name, unit_s=None):
    """`0@0 1@10 z@25`, in ticks, or in `unit_s` on the capture's own axis."""
    signal = capture.signals[name]
    times = signal.ticks.tolist()
    if unit_s:
        times = [(capture.origin_s + tick * capture.tick_s) / Fraction(unit_s) for tick in times]
    return " ".join(f"{'01xz'[level]}@{time}" for time, level in zip(times, signal.levels, strict=True))


def traces(capture, unit_s=None):
    return {name: trace(capture, name, unit_s) for name in capture.signals}


def busy_capture(rate_hz=24_000_000, edges=60, seed=0):
    """Two lines whose edges are irregular enough to show the sample grid."""
    random = Random(seed)
    clock, data = (list(accumulate(random.randint(1, 200) for _ in range(edges))) for _ in range(2))
    return sampled(rate_hz, max(clock[-1], data[-1]) + 7, clk=(1, clock), data=(0, data))


def assert_sound(capture):
    """The promises that the Capture type makes."""
    assert capture.start_tick <= capture.end_tick
    assert len({channel.name for channel in capture.channels}) == len(capture.channels)
    for signal in capture.signals.values():
        assert (signal.ticks.dtype, signal.levels.dtype) == (np.int64, np.uint8)
        assert len(signal.ticks) == len(signal.levels)
        assert signal.ticks[0] == capture.start_tick
        assert signal.ticks[-1] <= capture.end_tick
        assert (signal.ticks[1:] > signal.ticks[:-1]).all()
        assert (signal.levels[1:] != signal.levels[:-1]).all()
        assert signal.levels.max() <= 3
    for analog in capture.analog.values():
        assert (analog.ticks.dtype, analog.volts.dtype) == (np.int64, np.float32)
        assert len(analog.ticks) == len(analog.volts) > 0
        assert (analog.ticks[1:] > analog.ticks[:-1]).all()
        assert np.isfinite(analog.volts).all()
