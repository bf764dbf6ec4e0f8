"""Measures a voltage between its edges: the levels at which it settles, and its noise."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture.analog_crossings import Floats, Noise, passages_of, zones_of
from ledtrace_core.levels import HIGH

_MOST_RESTS, _MOST_SAMPLES = 32, 20_000
# With fewer samples, a level cannot be distinguished from overshoot and noise.
_SHORTEST = 16
_FEWEST_STEPS = 12  # ADC steps between the two thresholds; larger steps are the signal itself


class Rests:
    """The plateaus of a line: the time from the end of each transition to the start of the next."""

    def __init__(self, volts: NDArray[np.float32], low_V: float, high_V: float) -> None:
        self.volts = volts
        self.band_V = high_V - low_V
        zones = zones_of(volts, low_V, high_V)
        left, reached, rising = passages_of(zones)
        self.switches = len(left) > 0
        self.firsts = np.append(0, reached)
        self.lengths = np.append(left + 1, len(volts)) - self.firsts
        # The next edge starts well before it reaches a threshold.
        self._calm = self.lengths - np.minimum(np.append((reached - left - 1) * 3 // 2, 0), self.lengths // 3)
        self.is_high = np.append(not rising[0] if self.switches else zones[0] == HIGH, rising)

    def levels_V(self) -> Floats:
        """The mean of the second half of each plateau that is long enough."""
        firsts, lengths = self.firsts[self.lengths >= _SHORTEST], self.lengths[self.lengths >= _SHORTEST]
        bounds = np.column_stack((firsts + lengths // 2, firsts + lengths - 1))
        sums = np.add.reduceat(self.volts, bounds.ravel(), dtype=np.float64)[::2]
        return np.asarray(sums / np.diff(bounds).ravel())

    def final_levels(self) -> tuple[float, float, float]:
        """The low and high voltages at which a switching line finally settles, and their uncertainty.

        A slow line rarely reaches them. Measured against its usual levels, its edges would seem faster.
        """
        levels, drifts = [], []
        for is_high in (False, True):
            sooner_V, later_V = (_trimmed_mean(self._late(is_high, *tenths)) for tenths in ((5, 7), (7, 9)))
            levels.append(later_V)
            drifts.append(abs(later_V - sooner_V))
        return levels[0], levels[1], 2 * max(drifts)

    @cached_property
    def noise(self) -> Noise:
        """The noise of the noisier level."""
        rms_V = max((_spreads(self._late(is_high, 5, 9)) for is_high in set(self.is_high.tolist())), key=max)
        steps_V = np.diff(np.unique(self.volts[:: len(self.volts) // _MOST_SAMPLES | 1]))
        step_V = float(steps_V.min()) if len(steps_V) else 0.0
        return Noise(rms_V, step_V if 2 * rms_V[0] < step_V <= self.band_V / _FEWEST_STEPS else 0.0)

    def _late(self, is_high: bool, first_tenth: int, last_tenth: int) -> list[Floats]:
        """The same part of each of a level's longest plateaus."""
        own = np.flatnonzero(self.is_high == is_high)
        own = own[2 * self.lengths[own] >= self.lengths[own].max()][:_MOST_RESTS]
        firsts, lasts = (
            self.firsts[own] + self._calm[own] * tenth // 10 for tenth in (first_tenth, last_tenth)
        )
        firsts = np.maximum(firsts, lasts - _MOST_SAMPLES)
        return [
            self.volts[first : max(last, first + 1)].astype(np.float64)
            for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)
        ]


def _trimmed_mean(parts: list[Floats]) -> float:
    ordered = np.sort(np.concatenate(parts))
    return float(ordered[len(ordered) // 4 : len(ordered) - len(ordered) // 4].mean())


def _spreads(parts: list[Floats]) -> tuple[float, ...]:
    """The measured deviation of the mean of 1, 2, 4... samples, which a scope's filter correlates."""
    is_long = len(parts[0]) >= _SHORTEST
    wobble = np.concatenate([part - np.median(part) if is_long else part for part in parts])
    wobble = wobble.clip(*np.percentile(wobble, [0.2, 99.8]))  # a rare spike does not count as noise
    spreads = [float(wobble.std())]
    while len(wobble) >= 2 * _SHORTEST:
        wobble = (wobble[:-1:2] + wobble[1::2]) / 2
        spreads.append(max(float(wobble.std()), spreads[-1] / 2**0.5))
    return tuple(spreads)
