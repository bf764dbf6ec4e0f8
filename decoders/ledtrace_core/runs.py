"""The mean of many intervals, and its description."""

import math

from .chip import Chip
from .limits import CRYSTAL_ERROR, Limit
from .units import format_duration, format_quantity

# Periods that share one sample's uncertainty among this many are measured well enough to quote.
_LEAST_RUN = 4


def has_runs(chip: Chip, limit: Limit) -> bool:
    """Whether one interval's end can be the next one's start. On two lines, one sample may hold two edges."""
    return len(chip.measures[limit.measure].pins) == 1 and not limit.is_tentative


class Mean:
    """Of `count` intervals in `runs` unbroken runs. The true mean lies within `doubt_s` of `seconds`."""

    def __init__(self, limit: Limit, count: int, runs: int, total_s: float, total_doubt_s: float) -> None:
        self.limit = limit
        self.count = count
        self._runs = runs
        self.seconds = total_s / count
        sampling_s, crystal_s = total_doubt_s / count, float(CRYSTAL_ERROR * limit.seconds)
        self.doubt_s = max(sampling_s, crystal_s)
        self._is_rate = limit.is_period and self.seconds > self.doubt_s
        self.is_measured = self._is_rate and count >= _LEAST_RUN * runs
        shortfall_s = limit.sign * (float(limit.seconds) - self.seconds)
        self.on_limit = self.is_measured and abs(shortfall_s) <= sampling_s + crystal_s
        self.breaks_limit = shortfall_s > sampling_s + crystal_s and not limit.is_tentative

    def __str__(self) -> str:
        if self._is_rate:
            doubt_hz = 1 / (self.seconds - self.doubt_s) - 1 / self.seconds
            return _with_doubt(1 / self.seconds, doubt_hz, "Hz")
        return _with_doubt(self.seconds, self.doubt_s, "s")

    def as_estimate(self) -> str:
        """The text for an undecided check. It is empty for a single interval."""
        if self.is_measured:
            lead = "on the limit:" if self.on_limit else "mean"
            return "{} {} over {:,} periods".format(lead, self, self.count)
        if self.count < 2:
            return ""
        return "estimated mean {} over {:,} intervals".format(format_duration(self.seconds), self.count)

    def as_proof(self) -> str:
        """The text for intervals that violate the limit together."""
        if not self._is_rate:
            return "{:,} intervals average {}".format(self.count, self)
        bound = format_quantity(1 / self.limit.seconds, "Hz")
        side = "above" if self.limit.sign > 0 else "below"
        which = "periods in a row" if self._runs == 1 else "periods"
        return "{:,} {} run at {}, {} {}".format(self.count, which, self, side, bound)


def _with_doubt(value: float, doubt: float, unit: str) -> str:
    """Such as `400.0 kHz ±0.6 kHz`: four to six digits, as needed. The uncertainty is rounded up."""
    if value <= 0:
        return "0 {} ±{}".format(unit, format_quantity(doubt, unit))
    number, scaled_unit = format_quantity(value, unit, 6).split()
    step = 10.0 ** round(math.log10(value / float(number)))
    least = max(0, 3 - math.floor(math.log10(float(number))))
    needed = -math.floor(math.log10(doubt / step)) if doubt > 0 else 0
    decimals = min(max(least, needed), least + 2)
    shown = math.ceil(doubt / step * 10**decimals - 1e-9) / 10**decimals
    return "{1:.{0}f} {3} ±{2:.{0}f} {3}".format(decimals, value / step, shown, scaled_unit)
