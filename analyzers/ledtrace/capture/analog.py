"""Converts voltages to logic levels, and measures rise and fall times."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import AnalogSignal, Mask, Signal, Ticks
from ledtrace.capture.analog_crossings import Crossings, Floats, Noise, Passages, passages_of, zones_of
from ledtrace.capture.analog_rests import Rests
from ledtrace.capture.arrays import Indices
from ledtrace_core.levels import UNKNOWN

Volts = NDArray[np.float32]

_SMALLEST_SWING_V = 0.25  # below any logic family's, even with a 10x probe that is set up as 1x
_IDLE_HIGH_FROM_V = 0.9
_ENOUGH_SAMPLES = 500_000


@dataclass(frozen=True)
class Transitions:
    """Where each transition leaves one threshold and reaches the other."""

    starts: Crossings
    ends: Crossings
    rising: Mask


def own_levels(analog: AnalogSignal) -> tuple[float, float]:
    """The voltages at which the line settles when low and high. They are equal if it never switches."""
    volts = analog.volts
    some = volts[:: len(volts) // _ENOUGH_SAMPLES | 1]
    # Percentiles ignore spikes, but also the few pulses of a line that is mostly idle.
    levels = _two_levels(some, *np.percentile(some, [1, 99])) or _two_levels(volts, *_extremes(volts))
    return levels or (float(np.median(some)),) * 2


def default_thresholds(analog: AnalogSignal) -> tuple[float, float]:
    """30 % and 70 % of the line's own swing. For a line that never switches, both lie clear of its noise."""
    low_V, high_V = own_levels(analog)
    if low_V < high_V:
        return thresholds_between(low_V, high_V)
    if high_V >= _IDLE_HIGH_FROM_V:
        below_V = min(float(analog.volts.min()), 0.7 * high_V)
        return below_V - 0.4 * high_V, below_V
    above_V = max(float(analog.volts.max()), _IDLE_HIGH_FROM_V)
    return above_V, above_V + _IDLE_HIGH_FROM_V


def slope_thresholds(analog: AnalogSignal) -> tuple[float, float]:
    """30 % and 70 % of the line's whole swing."""
    rests = Rests(analog.volts, *default_thresholds(analog))
    return thresholds_between(*(rests.final_levels()[:2] if rests.switches else own_levels(analog)))


def thresholds_between(low_V: float, high_V: float) -> tuple[float, float]:
    return low_V + 0.3 * (high_V - low_V), low_V + 0.7 * (high_V - low_V)


def digitize(analog: AnalogSignal, low_V: float, high_V: float) -> Signal:
    """The line goes high on reaching `high_V` and low on reaching `low_V`; before either it is unknown.

    The edge is put where the line passes midway between them. At the thresholds themselves, a slow rise
    and a quick fall would shorten every high pulse.
    """
    zones = zones_of(analog.volts, low_V, high_V)
    left, reached, rising = passages_of(zones)
    first = int(np.argmax(zones != UNKNOWN))
    ticks = np.concatenate(
        (analog.ticks[[0, first]], edge_ticks(analog, left, reached, (low_V + high_V) / 2))
    )
    return Signal.from_values(ticks, np.concatenate((zones[[0, first]], rising.view(np.uint8))))


def edge_ticks(analog: AnalogSignal, left: Indices, reached: Indices, middle_V: float) -> Ticks:
    """For each transition, the first tick after the line crosses the middle voltage."""
    # Noise may cross the middle several times. Counting the samples on each side averages those crossings.
    bounds = np.column_stack((left, reached)).ravel()
    above = np.add.reduceat(analog.volts > middle_V, bounds, dtype=np.intp)[::2]
    rising = analog.volts[reached] > analog.volts[left]
    before = left + np.maximum(np.where(rising, reached - left - above, above), 1) - 1
    delays = np.ceil(_crossing_delays(analog, before, middle_V)).astype(np.int64)
    return np.asarray(analog.ticks[before] + np.maximum(delays, 1))


def transitions(
    analog: AnalogSignal, low_V: float, high_V: float, *, noise: Noise | None = None, doubt_V: float = 0
) -> Transitions:
    """From the last crossing of the threshold that the line leaves to the first of the one it reaches."""
    passages = Passages(analog, low_V, high_V, noise)
    rising = passages.rising
    starts = passages.crossings(np.where(rising, low_V, high_V), 1, doubt_V)
    return Transitions(starts, passages.crossings(np.where(rising, high_V, low_V), 0, doubt_V), rising)


def _crossing_delays(analog: AnalogSignal, before: Indices, level_V: float) -> Floats:
    """Ticks from each of these samples to where a straight line to the next sample meets the level."""
    from_V = analog.volts[before].astype(np.float64)
    step_V = analog.volts[before + 1] - from_V
    share = np.divide(level_V - from_V, step_V, out=np.ones_like(from_V), where=step_V != 0)
    delays: Floats = share.clip(0, 1) * (analog.ticks[before + 1] - analog.ticks[before])
    return delays


def _extremes(volts: Volts) -> tuple[float, float]:
    """The lowest and highest voltages that last for two samples."""
    if len(volts) < 3:
        return float(volts.min()), float(volts.max())
    return float(np.maximum(volts[1:], volts[:-1]).min()), float(np.minimum(volts[1:], volts[:-1]).max())


def _two_levels(volts: Volts, low_V: float, high_V: float) -> tuple[float, float] | None:
    """Refine two guessed levels to medians, which ringing hardly moves. None if the line is only noise."""
    for _ in range(3):
        is_high = volts > (low_V + high_V) / 2
        if is_high.all() or not is_high.any():
            return None
        low_V, high_V = float(np.median(volts[~is_high])), float(np.median(volts[is_high]))
    swing_V = high_V - low_V
    if swing_V < max(_SMALLEST_SWING_V, 0.25 * max(abs(low_V), abs(high_V))):
        return None
    # Noise is densest in the middle; a signal, even a sine, spends more time at its levels.
    near_low, between, near_high = np.histogram(volts, 3, (low_V - swing_V / 4, high_V + swing_V / 4))[0]
    crowding = between / max(near_low, near_high, 1)
    is_jittery = np.median(np.abs(np.diff(volts))) > swing_V / 3
    return None if crowding > 1.05 or (crowding > 0.4 and is_jittery) else (low_V, high_V)
