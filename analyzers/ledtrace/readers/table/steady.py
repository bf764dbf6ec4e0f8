"""Recover an oscilloscope's steady sample clock from times that were printed with too few digits."""

from fractions import Fraction

import numpy as np

from ledtrace.capture import Ticks

_SAMPLE_OF_ROWS = 100_000
_ROWS_TO_TRUST = 50  # fewer can look evenly spaced by chance


def steady_clock(ticks: Ticks) -> tuple[Fraction, Fraction] | None:
    """The first row's tick and the period, if the rows are evenly spaced but for rounding."""
    if len(ticks) < 2 or ticks[0] == ticks[-1]:
        return None
    rows = np.unique(np.append(np.arange(0, len(ticks), len(ticks) // _SAMPLE_OF_ROWS + 1), len(ticks) - 1))
    offsets = (ticks[rows] - ticks[0]).astype(np.float64)
    period, first = np.polyfit(rows, offsets, 1)
    error = float(np.abs(offsets - (first + period * rows)).max())
    gaps = np.diff(ticks)
    if gaps.min() == 0:
        # Times repeat, so they were rounded to the largest gap, which three digits would keep within 1 %.
        step = int(gaps.max())
        is_steady = error <= 0.6 * step and step <= 0.0101 * max(abs(int(ticks[0])), abs(int(ticks[-1])))
    else:
        leeway = 0.3 if len(ticks) >= _ROWS_TO_TRUST else 0.02
        is_steady = error <= leeway * period and gaps.max() < 1.6 * period
    if not is_steady or period < 1:
        return None
    doubt = (error + 1) / len(ticks)
    plain = _plainest(float(period), doubt)
    middle = first + (period - float(plain)) * (len(ticks) - 1) / 2
    return int(ticks[0]) + Fraction(0 if abs(middle) <= 1 + error / 2 else round(middle)), plain


def _plainest(period: float, doubt: float) -> Fraction:
    """The period, within the doubt, that has the fewest digits, or whose rate has."""
    for digits in range(15):
        for plain in (Fraction(f"{period:.{digits}e}"), 1 / Fraction(f"{1 / period:.{digits}e}")):
            if abs(plain - period) <= doubt:
                return plain
    return Fraction(period)
