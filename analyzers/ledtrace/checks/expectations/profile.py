"""The summed current of some outputs over a window, at every instant where it can have an extreme."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledtrace.analysis import curves
from ledtrace.analysis.currents import Currents, Led
from ledtrace.analysis.curves import Seconds
from ledtrace.capture.axis import Axis
from ledtrace.checks.expectations.demand import Unprovable
from ledtrace.checks.expectations.unknowns import unknown_current
from ledtrace.checks.syntax.values import Window

# One ramp has its extremes at its corners, but a sum of S-curves can peak between them.
_RAMP_STEPS = 64
_ASIDE_S = 1e-9


@dataclass(frozen=True)
class Profile:
    times_s: Seconds
    mA: NDArray[np.float64]
    assumed: NDArray[np.bool_]


def window_s(prediction: Currents, window: Window) -> tuple[float, float]:
    """Open ends are the capture's start, and for ever."""
    start_s = prediction.start_s if window.start is None else prediction.exact_time(window.start)
    stop_s = np.inf if window.stop is None else float(prediction.exact_time(window.stop))
    if stop_s < float(start_s):
        raise Unprovable("an empty window: in this capture it ends before it begins")
    return float(start_s), stop_s


def profile(prediction: Currents, leds: Sequence[Led], window: Window) -> Profile:
    """An unknown current is unprovable, but a window with no start lets each output be unknown at first."""
    axis = prediction.axis
    first_s, last_s = window_s(prediction, window)
    if first_s < float(prediction.start_s):
        raise unknown_current(prediction, leds[0], -1, first_s)
    times_s, probes_s = _probes(axis, leds, first_s, _enough_s(axis, leds, first_s, last_s))
    total, assumed = np.zeros(len(probes_s)), np.zeros(len(probes_s), np.bool_)
    any_known = np.zeros(len(probes_s), np.bool_)
    for led in leds:
        curve = curves.sampled(led.timeline(), axis, probes_s)
        known = ~np.isnan(curve.mA)
        excused = int(known.argmax()) if window.start is None else 0
        if not known[excused:].all():
            gap = excused + int(known[excused:].argmin())
            raise unknown_current(prediction, led, int(curve.entries[gap]), float(times_s[gap]))
        total += np.where(known, curve.mA, 0)
        any_known |= known
        assumed |= led.timeline().palette.assumed[led.timeline().choices[curve.entries]]
    return Profile(times_s[any_known], total[any_known], assumed[any_known])


def coinciding_mA(prediction: Currents, leds: Sequence[Led]) -> float:
    """The most that the outputs ever draw once nothing more is sent: unequal periods drift into step."""
    by_period: dict[float, list[Led]] = {}
    for led in leds:
        by_period.setdefault(_final_period_s(led), []).append(led)
    settled = Window(_settled_s(prediction.axis, leds))
    return sum(float(profile(prediction, group, settled).mA.max()) for group in by_period.values())


def _final_period_s(led: Led) -> float:
    pattern = led.timeline().drive(len(led.timeline().ticks) - 1).pattern
    return pattern.period_s if pattern else 0.0


def _settled_s(axis: Axis, leds: Sequence[Led]) -> float:
    return float(axis.seconds(np.array([led.timeline().ticks[-1] for led in leds])).max())


def _enough_s(axis: Axis, leds: Sequence[Led], first_s: float, last_s: float) -> float:
    """Where the search may stop: after the last change, one period shows all there is."""
    periods = set(filter(None, map(_final_period_s, leds)))
    if len(periods) > 1 and last_s < np.inf:
        return last_s
    return min(last_s, max(first_s, _settled_s(axis, leds)) + max(periods, default=0.0))


def _probes(axis: Axis, leds: Sequence[Led], first_s: float, last_s: float) -> tuple[Seconds, Seconds]:
    """The times to report, and those to look at: a pattern may jump at a corner, so both sides count."""
    steps = _RAMP_STEPS if len(leds) > 1 else 1
    corners = [curves.corners(led.timeline(), axis, first_s, last_s, steps).times_s for led in leds]
    times_s = np.unique(np.concatenate([[first_s, last_s], *corners]).clip(first_s, last_s))
    if not any(led.device.activity.patterned[led.column] for led in leds):
        return times_s, times_s
    probes_s = (times_s[:, None] + [-_ASIDE_S, 0, _ASIDE_S]).ravel().clip(first_s, last_s)
    return times_s.repeat(3), probes_s
