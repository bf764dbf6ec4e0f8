"""The advice for an undecided timing check: its mean, and what would decide it."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ledtrace.results.timing import Timing
from ledtrace.results.timing_tally import LimitTally
from ledtrace_core.limits import Limit, deciding_rate_hz
from ledtrace_core.runs import Mean
from ledtrace_core.units import format_duration, format_quantity

_NOISY = 2  # samples of uncertainty; sampling alone causes one
_FEWEST_FOR_ADVICE = 8  # the mean of fewer intervals is not reliable
_ON_THE_LIMIT = 1 / 200


def undecided_row(row: Timing, tally: LimitTally) -> Timing:
    limit, sample_s = tally.limit, tally.timebase.resolution_s
    if limit.is_tentative:
        return replace(row, advice=limit.advice)
    mean = tally.near_mean()
    row = replace(row, mean_s=mean.seconds, mean_doubt_s=mean.doubt_s, evidence=mean.as_estimate())
    if mean.on_limit and limit.sign > 0:
        return replace(row, advice=_slower_clock(tally))
    if tally.worst_doubt_s > _NOISY * sample_s:
        doubt = format_duration(tally.worst_doubt_s)
        return replace(row, advice=f"Noise on the line leaves ±{doubt}. Use a shorter ground lead.")
    rate_hz = deciding_rate_hz(limit, tally.worst_s)
    advised_hz, advice = _faster_sampling(limit, rate_hz, mean, sample_s)
    return replace(row, deciding_rate_hz=rate_hz, advice=advice, advised_rate_hz=advised_hz)


def _faster_sampling(
    limit: Limit, least_hz: float | None, mean: Mean, sample_s: Fraction
) -> tuple[float | None, str]:
    """A rate that should decide the check, and the advice.

    An interval is decided once it is two samples from the limit. The mean estimates it better than the worst.
    """
    distance_s = abs(mean.seconds - float(limit.seconds))
    is_guide = mean.count >= _FEWEST_FOR_ADVICE
    enough_hz = 0.0
    if is_guide and _ON_THE_LIMIT * limit.seconds < distance_s < 2 * sample_s:
        enough_hz = float(_rounded(2 / Fraction(distance_s), 2, math.ceil))
    enough = format_quantity(enough_hz, "Hz")
    if least_hz and least_hz * sample_s > 1:
        advice = f"Deciding it takes a sample rate of at least {format_quantity(least_hz, 'Hz')}"
        if enough_hz and 2 / distance_s > least_hz:
            return enough_hz, f"{advice}; going by the mean, {enough} would do."
        if is_guide and distance_s <= _ON_THE_LIMIT * limit.seconds:
            return None, f"{advice}; going by the mean, it has no timing margin."
        return least_hz, f"{advice}."
    if enough_hz:
        return enough_hz, f"Going by the mean, a sample rate of {enough} would decide it."
    advice, percent_s = "It has no timing margin, so no sample rate can decide it", limit.seconds / 100
    if 0 < percent_s < sample_s:
        advice += f"; {format_quantity(1 / percent_s, 'Hz')} would narrow it to 1 %"
    return None, advice + "."


def _slower_clock(tally: LimitTally) -> str:
    limit_s, sample_s = tally.limit.seconds, tally.timebase.resolution_s
    if tally.is_blurred:
        passing_s = limit_s + 2 * max(tally.worst_doubt_s, sample_s)
    else:
        passing_s = (math.ceil(limit_s / sample_s) + 1) * sample_s
    passing = format_quantity(_rounded(1 / passing_s, 3, math.floor), "Hz")
    return f"No sample rate can decide a clock at its limit. At this rate, {passing} or less would pass."


def _rounded(value: Fraction, digits: int, to_whole: Callable[[Fraction], int]) -> Fraction:
    step = Fraction(10) ** (math.floor(math.log10(value)) + 1 - digits)
    return to_whole(value / step) * step
