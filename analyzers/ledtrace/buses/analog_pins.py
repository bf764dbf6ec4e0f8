"""A pin that was captured as a voltage: its logic levels and its edges' slopes."""

import numpy as np

from ledtrace.capture import AnalogSignal, Signal
from ledtrace.capture.analog import default_thresholds, digitize, own_levels, transitions
from ledtrace.results.intervals import NO_INTERVALS, Intervals
from ledtrace_core.chip import Chip
from ledtrace_core.findings import ERROR, WARNING, Remark

SUBTICKS = 1000


def logic_line(chip: Chip, name: str, analog: AnalogSignal, remarks: list[Remark]) -> Signal:
    """Threshold the voltage. If it does not reach the chip's input levels, say so in `remarks`."""
    low_V, high_V = own_levels(analog)
    by_own_levels = digitize(analog, *default_thresholds(analog))
    switches = by_own_levels.edge_count > 0
    vdd = chip.settings.get("vdd")
    inputs = None if vdd is None else chip.input_levels_V(float(vdd))
    shortfall = None if inputs is None else _shortfall(low_V, high_V, switches, *inputs)
    if shortfall:
        remarks.append(_input_level(chip, name, shortfall))

    threshold, hysteresis = chip.settings["threshold"], chip.settings["hysteresis"]
    if threshold is not None or hysteresis is not None:
        middle = (low_V + high_V) / 2 if threshold is None else float(threshold)
        band = (high_V - low_V) / 5 if hysteresis is None else float(hysteresis)
        return digitize(analog, middle - band / 2, middle + band / 2)
    if inputs is not None and not shortfall and ("vdd" in chip.given or not switches):
        return digitize(analog, *inputs)
    return by_own_levels


def _shortfall(low_V: float, high_V: float, switches: bool, vil: float, vih: float) -> str:
    if not switches and (high_V >= vih or low_V <= vil):
        return ""
    if high_V < vih:
        return f"settles at {high_V:.2f} V and never reaches VIH, {vih:.2f} V"
    return f"settles at {low_V:.2f} V and never reaches VIL, {vil:.2f} V" if low_V > vil else ""


def _input_level(chip: Chip, name: str, shortfall: str) -> Remark:
    message = f"{name} {shortfall} at vdd={float(chip.settings['vdd']):g}V. "
    if "vdd" in chip.given:
        return Remark("input-level", ERROR, message + "Add a level shifter, or check the pull-ups.")
    return Remark("input-level", WARNING, message + "That supply is the default: give the real vdd.")


def slopes(analog: AnalogSignal, line: Signal, rising: bool) -> Intervals:
    """From 30 % to 70 % of the line's own swing, or back."""
    if not line.edge_count:
        return NO_INTERVALS
    low_V, high_V = own_levels(analog)
    found = transitions(analog, low_V + 0.3 * (high_V - low_V), low_V + 0.7 * (high_V - low_V))
    starts, ends = found.start_ticks[found.rising == rising], found.end_ticks[found.rising == rising]
    return Intervals(starts.astype(np.int64), np.rint((ends - starts) * SUBTICKS).astype(np.int64), SUBTICKS)
