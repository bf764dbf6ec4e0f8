"""A device's power budget: the peak and the mean of its LEDs' total and of its supply current."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ledtrace.analysis import curves, supply, total
from ledtrace.analysis.total import Load
from ledtrace.buses.device import Device
from ledtrace.capture.axis import Axis
from ledtrace_core.drive import UNKNOWN

Span = tuple[float, float]


@dataclass(frozen=True)
class Budget:
    """Each basis belongs to a peak. If it is `unknown`, the peak leaves out outputs and is a lower bound.

    The means cover the time in which every output is known. `supply_note` says why there is no supply
    current. `peak_pulse_mA` is the LEDs' highest instantaneous total.
    """

    device: str
    peak_mA: float | None
    peak_at_s: float | None
    mean_mA: float | None
    basis: str
    peak_supply_mA: float | None
    peak_supply_at_s: float | None
    mean_supply_mA: float | None
    supply_basis: str
    peak_pulse_mA: float | None
    supply_note: str


class _Figures(NamedTuple):
    peak_mA: float | None = None
    peak_at_s: float | None = None
    mean_mA: float | None = None
    basis: str = UNKNOWN


def budget_of(device: Device, axis: Axis, span_s: Span | None) -> Budget:
    """`span_s` is None if there is no time base. Then only the peaks of steady currents are known."""
    chip, activity = device.chip, device.activity
    span_s = span_s and (span_s[0], max(span_s))
    load, note = Load.of_leds(activity), supply.missing_figure(chip)
    leds = _figures(load, axis, span_s)
    supplied = _Figures() if note else _figures(load.plus(supply.offsets_mA(chip, activity)), axis, span_s)
    peak_pulse_mA = leds.peak_mA
    if leds.peak_mA is not None and (pulses_mA := supply.pulses_mA(chip, activity)) is not None:
        if span_s is not None:
            first, last = curves.entries_at(axis, activity.ticks, np.array(span_s)).clip(0).tolist()
            pulses_mA = pulses_mA[first : last + 1]
        peak_pulse_mA = float(pulses_mA.max())
    return Budget(device.name, *leds, *supplied, peak_pulse_mA, note)


def _figures(load: Load, axis: Axis, span_s: Span | None) -> _Figures:
    if span_s is None:
        times_s, sums, mean_mA = None, total.untimed_sums(load), None
    else:
        times_s, sums = total.extremes([load], axis, *span_s)
        mean_mA = total.mean_mA(load, axis, *span_s)
    if (sums.unknown >= load.activity.width).all():
        return _Figures()
    # Of equal peaks, take the first that is fully known. Next to a corner, a ramp is just below its top.
    peaks = np.flatnonzero(sums.mA >= sums.mA.max() - 1e-4)
    peak = peaks[np.argmin(sums.unknown[peaks])]
    peak_at_s = None if times_s is None else float(times_s[peak])
    return _Figures(float(sums.mA.max()), peak_at_s, mean_mA, sums.at(np.array([peak])).bases[0])
