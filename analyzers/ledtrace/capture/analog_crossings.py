"""Finds when a noisy voltage crosses a level, between samples, and how uncertain that time is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import AnalogSignal, Mask
from ledtrace.capture.arrays import Indices
from ledtrace_core.levels import HIGH, LOW, UNKNOWN

Floats = NDArray[np.float64]

# Averaging covers at most this share of a transition on each side. More would distort it more than noise.
_WIDEST = 0.3
# Noise goes past four standard deviations in one sample of 30,000, and an interval needs it at both ends.
_DEVIATIONS = 4
LEAST_DOUBT = 0.05  # the least uncertainty in samples, even on a straight edge with no noise


@dataclass(frozen=True)
class Noise:
    rms_V: tuple[float, ...]  # of the mean of 1, 2, 4... samples
    step_V: float  # the ADC's step size, or 0 if noise hides it

    def reach_V(self, averaged: Indices) -> Floats:
        """The largest likely error of the mean of this many samples."""
        return np.asarray(_DEVIATIONS * np.interp(np.log2(averaged), range(len(self.rms_V)), self.rms_V))


def zones_of(volts: NDArray[np.float32], low_V: float, high_V: float) -> NDArray[np.uint8]:
    zones = np.full(len(volts), UNKNOWN, np.uint8)
    zones[volts <= low_V] = LOW
    zones[volts >= high_V] = HIGH
    return zones


def passages_of(zones: NDArray[np.uint8]) -> tuple[Indices, Indices, Mask]:
    """For each transition: the last sample at the old level, the first at the new, and if it rises."""
    bounds = np.concatenate(([0], np.flatnonzero(zones[1:] != zones[:-1]) + 1, [len(zones)]))
    settled = np.flatnonzero(zones[bounds[:-1]] != UNKNOWN)
    firsts, lasts = bounds[settled], bounds[settled + 1] - 1
    is_high = zones[firsts] == HIGH
    switches = np.flatnonzero(is_high[1:] != is_high[:-1])
    return lasts[switches], firsts[switches + 1], is_high[switches + 1]


@dataclass(frozen=True)
class Crossings:
    """One crossing for each transition, in ticks. The true crossing lies from `earliest` to `latest`."""

    at: Floats
    earliest: Floats
    latest: Floats
    steady: Floats  # the systematic part of that uncertainty, which averaging does not reduce


class Passages:
    """A line's transitions from one threshold to the other. Without `noise`, its samples are exact."""

    def __init__(self, analog: AnalogSignal, low_V: float, high_V: float, noise: Noise | None) -> None:
        self.analog = analog
        self.noise = noise
        self.band_V = high_V - low_V
        self.left, self.reached, self.rising = passages_of(zones_of(analog.volts, low_V, high_V))
        self._widths = self.reached - self.left
        # Each sample is averaged with this many on either side: as many as the noise calls for.
        noisy_share = 8 * noise.rms_V[0] / self.band_V if noise and self.band_V else 0
        self._reaches = (min(_WIDEST, noisy_share) * self._widths).astype(np.intp)

    def crossings(self, level_V: float | Floats, lateness: float = 0.5, doubt_V: float = 0) -> Crossings:
        """If a transition crosses the level several times, `lateness` 0 takes the first and 1 the last.

        `doubt_V` is the uncertainty of the level itself.
        """
        if not len(self.left):
            return Crossings(*[np.empty(0)] * 4)
        steady_V = slack_V = np.zeros(len(self.left))
        if self.noise:
            steady_V = steady_V + doubt_V + self.noise.step_V / 2
            slack_V = np.minimum(steady_V + self.noise.reach_V(2 * self._reaches + 1), self.band_V / 2)
        search = _Search(self, slack_V)
        level_V = np.where(self.rising, level_V, -level_V)
        at = self._ticks((1 - lateness) * search.first(level_V) + lateness * search.last(level_V))
        if not self.noise:
            return Crossings(at, at, at, np.zeros(len(at)))

        # Averaging shifts an RC edge as a whole, and moves the two ends of an S-shaped edge a little apart.
        smear = LEAST_DOUBT + self._reaches**2 / (self._widths * (6 if 0 < lateness < 1 else 10))

        def bounds(within_V: Floats) -> list[Floats]:
            places = {-1: search.first(level_V - within_V), 1: search.last(level_V + within_V)}
            return [
                self._ticks(np.where(self._reaches > 0, place, self._bent(place, way)) + way * smear)
                for way, place in places.items()
            ]

        (earliest, latest), (soonest, last) = bounds(slack_V), bounds(np.minimum(steady_V, slack_V))
        return Crossings(at, earliest, latest, np.maximum(at - soonest, last - at))

    def upward_V(self, samples: Indices, passages: Indices | slice = slice(None)) -> Floats:
        """The averaged voltages, negated on falling edges so that every transition rises."""
        volts = self.analog.volts
        samples = samples.clip(0, len(volts) - 1)
        values = volts[samples].astype(np.float64)
        if self._reaches.any():
            reach = np.minimum(self._reaches[passages], np.minimum(samples, len(volts) - 1 - samples))
            means = (self._sums[samples + reach + 1] - self._sums[samples - reach]) / (2 * reach + 1)
            values = np.where(reach > 0, means, values)
        return np.where(self.rising[passages], values, -values)

    def surroundings(self, slack_V: Floats) -> tuple[Indices, Indices]:
        """The first and last sample in which each crossing could lie, at most halfway to its neighbours."""
        more = np.ceil(4 * self._widths * slack_V / (self.band_V or 1)).astype(np.intp) + 2 * self._reaches
        halfway = (self.reached[:-1] + self.left[1:]) // 2
        firsts = np.maximum(self.left - more, np.append(0, halfway))
        return firsts, np.minimum(self.reached + more, np.append(halfway, len(self.analog.volts) - 1))

    @cached_property
    def _sums(self) -> Floats:
        sums = np.zeros(len(self.analog.volts) + 1)
        np.cumsum(self.analog.volts, dtype=np.float64, out=sums[1:])
        return sums

    def _bent(self, places: Floats, way: int) -> Floats:
        """Move crossings as far as the line may curve between two samples. For a step, that is a sample."""
        before = (np.floor(places) if way > 0 else np.ceil(places) - 1).astype(np.intp)
        steps = np.diff([self.upward_V(before + shift) for shift in (-1, 0, 1, 2)], axis=0)
        bend = np.abs(np.diff(steps, axis=0)).max(axis=0) / np.maximum(steps[1], 1e-9)
        shares = places - before
        return np.asarray(before + (shares + way * bend * np.maximum(shares, 1 - shares)).clip(0, 1))

    def _ticks(self, places: Floats) -> Floats:
        ticks = self.analog.ticks
        before = places.astype(np.intp).clip(0, len(ticks) - 2)
        return np.asarray(ticks[before] + (places - before) * (ticks[before + 1] - ticks[before]))


class _Search:
    """The samples around all transitions, in one array. A place is a fractional sample number."""

    def __init__(self, passages: Passages, slack_V: Floats) -> None:
        firsts, lasts = passages.surroundings(slack_V)
        counts = lasts - firsts + 1
        self.opens = np.cumsum(counts) - counts
        self.closes = self.opens + counts - 1
        self.passage = np.repeat(np.arange(len(counts)), counts)
        self.slots = np.arange(len(self.passage))
        self.shifts = firsts - self.opens
        self.volts = passages.upward_V(self.slots + self.shifts[self.passage], self.passage)

    def first(self, level_V: Floats) -> Floats:
        above = np.where(self.volts >= level_V[self.passage], self.slots, len(self.slots))
        return self._place(np.minimum.reduceat(above, self.opens) - 1, level_V)

    def last(self, level_V: Floats) -> Floats:
        below = np.where(self.volts <= level_V[self.passage], self.slots, -1)
        return self._place(np.maximum.reduceat(below, self.opens), level_V)

    def _place(self, before: Indices, level_V: Floats) -> Floats:
        """Where a straight line from each of these slots to the next meets the level."""
        inside = before.clip(self.opens, self.closes - 1)
        from_V = self.volts[inside]
        shares = (level_V - from_V) / np.maximum(self.volts[inside + 1] - from_V, 1e-12)
        return np.asarray(
            self.shifts + inside + np.where(inside == before, shares.clip(0, 1), before > inside)
        )
