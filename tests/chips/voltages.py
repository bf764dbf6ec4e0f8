"""A built waveform as an oscilloscope would see it."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledtrace.capture import AnalogSignal

USUAL_EDGE_NS = 60


def as_volts(waveform, low_V=0.0, high_V=5.0, edges_ns=None, sample_ns=None):
    """Each edge passes 30 % at its own time, and 70 % after `edges_ns[line, time]`, or the usual.

    With no `sample_ns` the corners are exact, as in a simulation.
    """
    capture = waveform.capture()
    assert capture.tick_s == Fraction(1, 10**9)
    analog = {}
    for name, signal in capture.signals.items():
        corners, shares = [0], [int(signal.levels[0])]
        for tick, level in zip(signal.ticks[1:].tolist(), signal.levels[1:].tolist(), strict=True):
            ns = (edges_ns or {}).get((name, tick), USUAL_EDGE_NS)
            corners += [tick - ns * 3 // 4, tick, tick + ns, tick + ns * 7 // 4]
            shares += [0, 0.3, 0.7, 1] if level else [1, 0.7, 0.3, 0]
        ticks = np.arange(0, capture.end_tick, sample_ns or 100)
        ticks = ticks if sample_ns else np.union1d(ticks, corners)
        volts = low_V + (high_V - low_V) * np.interp(ticks, corners, shares)
        analog[name] = AnalogSignal(ticks, volts.astype(np.float32))
    return replace(
        capture,
        channels=tuple(replace(channel, analog=True) for channel in capture.channels),
        signals={},
        analog=analog,
        samplerate_hz=sample_ns and Fraction(10**9, sample_ns),
        rate_source="file" if sample_ns else "simulation",
    )
