"""Why a current is not known."""

import numpy as np
from numpy.typing import NDArray

from ledtrace.analysis.currents import Currents, Led
from ledtrace.checks.expectations.demand import Unprovable, at_time, sentence
from ledtrace_core.units import format_time


def entry_mA(led: Led) -> NDArray[np.float64]:
    """The steady or peak current of each entry of the timeline; NaN where unknown."""
    return led.timeline().mA


def unknown_current(prediction: Currents, led: Led, entry: int, time_s: float | None) -> Unprovable:
    known = np.flatnonzero(~np.isnan(entry_mA(led)))
    if entry < 0:
        why = "that is before the capture begins"
    elif len(known) and known[0] < entry:
        why = "an unknown level or a gap in the capture hides what the chip was sent"
    else:
        shifts = not led.device.chip.registers
        why = "no whole word had been latched into it" if shifts else "the capture had not shown its setting"
        first_s = prediction.axis.time_s(led.timeline().ticks[known[0]]) if len(known) else None
        why += "" if first_s is None else f" (it is known from {format_time(first_s)})"
    actual = sentence("an unknown current on", prediction.label(led), at_time(time_s))
    return Unprovable(f"{actual}: {why}", time_s, led.device.name)
