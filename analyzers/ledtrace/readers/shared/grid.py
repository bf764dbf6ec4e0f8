"""Find the sample clock behind a list of printed times."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Ticks

_PS_PER_S = 10**12
_PS_PER_NS = 1000
_SLICE = 1 << 15  # stays in the cache
_SHORTEST_ROUNDED_PERIOD = 8  # in rounding steps; any times fit a finer grid by chance
_SAMPLE_OF_ROWS = 100_000
_ROWS_TO_TRUST = 50  # fewer can look evenly spaced by chance


@dataclass(frozen=True)
class Grid:
    """Sample n lies at tick `phase + n * period`."""

    period: Fraction
    phase: Fraction

    def samples(self, ticks: Ticks, out: Ticks | None = None) -> Ticks:
        """The nearest sample to each tick."""
        samples = np.empty_like(ticks) if out is None else out
        for start in range(0, len(ticks), _SLICE):
            samples[start : start + _SLICE] = self._locate(ticks[start : start + _SLICE])[0]
        return samples

    def misfit(self, times: Sequence[Ticks]) -> Iterator[tuple[float, float]]:
        """After each slice, yield the earliest and the latest offset from the grid so far."""
        earliest, latest = math.inf, -math.inf
        for ticks in _slices(times):
            errors = self._locate(ticks)[1]
            earliest, latest = min(earliest, errors.min()), max(latest, errors.max())
            yield earliest, latest

    def _locate(self, ticks: Ticks) -> tuple[Ticks, NDArray[np.float64]]:
        """Return the nearest samples and the distances to them.

        Floats hold only offsets from the first tick, so they stay exact.
        """
        first = round((int(ticks[0]) - self.phase) / self.period)
        anchor = self.phase + first * self.period
        offsets = (ticks - ticks[0]).astype(np.float64)
        offsets += float(int(ticks[0]) - anchor)
        steps = np.rint(offsets * float(1 / self.period))
        offsets -= steps * float(self.period)
        return steps.astype(np.int64) + first, offsets


def fit_grid(times: Sequence[Ticks], period: Fraction, rounding: int) -> Grid | None:
    """The grid of this period that gives these times when rounded, up, down or to the nearest step."""
    if not 2 * rounding <= period < 1 << 61:
        return None
    first = next((int(ticks[0]) for ticks in times if len(ticks)), 0)
    tolerance = 1.01 * rounding
    earliest = latest = 0.0
    for earliest, latest in Grid(period, Fraction(first)).misfit(times):
        if latest - earliest > tolerance:
            return None
    nearest_zero = first - round(first / period) * period
    if max(abs(nearest_zero + earliest), abs(nearest_zero + latest)) <= tolerance:
        return Grid(period, Fraction(0))
    return Grid(period, nearest_zero + Fraction(round(earliest + latest), 2))


def is_off_grid(times: Sequence[Ticks], period: Fraction, rounding: int) -> bool:
    """Return whether the first times are further from any grid of this period than rounding can explain."""
    firsts = [ticks[:_SLICE] for ticks in times if len(ticks)]
    if not firsts or not 2 * rounding <= period < 1 << 61:
        return False
    *_, (earliest, latest) = Grid(period, Fraction(int(firsts[0][0]))).misfit(firsts)
    return bool(latest - earliest > period / 8 + 1.01 * rounding)


def rounding_of(times: Sequence[Ticks]) -> int:
    """The step, in picoseconds, to which the times may have been rounded."""
    common = _common_step(times)
    printed = next(step for step in (_PS_PER_NS, 100, 10, 1) if common % step == 0)
    longest = max((abs(int(ticks[-1])) for ticks in times if len(ticks)), default=0)
    return max(printed, 2 + (longest >> 50))  # what float64 seconds lose


def infer_period(times: Sequence[Ticks], rounding: int, span: tuple[int, int]) -> tuple[Fraction, int]:
    """Return the longest sample period that explains the times, in picoseconds, and how many times support
    it.

    With few edges it can be longer than the true one, which only leaves more verdicts undecided.
    """
    some = np.unique(np.concatenate([np.empty(0, np.int64), *(ticks[:2048] for ticks in times)]))
    if len(some) < 2:
        return Fraction(_common_step([some, np.array(span)]) or 1), len(some)
    exact = _common_step(times)
    shortest = max(_SHORTEST_ROUNDED_PERIOD * rounding, exact + rounding)
    for rate in _likely_rates(some, shortest, rounding):
        if grid := fit_grid(times, Fraction(_PS_PER_S, rate), rounding):
            divided = grid.period * _common_step([grid.samples(some)])  # such as 48 MHz / 7
            fits = divided > grid.period and fit_grid(times, divided, rounding)
            return divided if fits else grid.period, len(some)
    return _unrounded_period(times, some, rounding) if exact < rounding else Fraction(exact), len(some)


def _unrounded_period(times: Sequence[Ticks], some: Ticks, rounding: int) -> Fraction:
    """Return a period of whole nanoseconds if one fits. Times computed in floats can be a picosecond off."""
    nanoseconds = (some - some[0] + _PS_PER_NS // 2) // _PS_PER_NS
    period = Fraction(_PS_PER_NS * _common_step([nanoseconds]))
    return period if fit_grid(times, period, rounding) else Fraction(rounding)


def _likely_rates(ticks: Ticks, shortest_period: int, rounding: int) -> list[int]:
    """Return the common clock rates, slowest first, for which every gap is close to a whole number of
    periods.
    """
    three_digits = np.outer(10 ** np.arange(9), np.arange(100, 1000))
    crystals = np.outer(2 ** np.arange(32), [1, 3, 9, 125, 375, 225, 11025])  # binary, UART and audio clocks
    rates = np.unique(np.concatenate([three_digits.ravel(), crystals.ravel()]))
    rates = rates[rates <= _PS_PER_S / shortest_period]
    for gap in np.unique(np.diff(ticks))[:64]:
        periods = gap * (rates / _PS_PER_S)
        error = np.abs(periods - np.rint(periods)) * (_PS_PER_S / rates)
        rates = rates[error <= 1.01 * rounding]
    return [int(rate) for rate in rates]


def _common_step(times: Sequence[Ticks]) -> int:
    """The greatest common divisor of the distances between times; 0 if there are none."""
    step = 0
    first = None
    for ticks in _slices(times):
        first = ticks[0] if first is None else first
        offsets = ticks - first
        if step:  # dividing is much quicker than a gcd, and leaves few
            offsets = offsets[offsets // step * step != offsets]
        step = int(np.gcd.reduce(offsets, initial=step))
        if step == 1:
            break
    return step


def _slices(times: Sequence[Ticks]) -> Iterator[Ticks]:
    return (ticks[start : start + _SLICE] for ticks in times for start in range(0, len(ticks), _SLICE))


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
        # Times repeat, so they were rounded to a step equal to the largest gap. With three significant
        # digits, that step is at most 1 % of the time.
        step = int(gaps.max())
        is_steady = error <= 0.6 * step and step <= 0.0101 * max(abs(int(ticks[0])), abs(int(ticks[-1])))
    else:
        tolerance = 0.3 if len(ticks) >= _ROWS_TO_TRUST else 0.02
        is_steady = error <= tolerance * period and gaps.max() < 1.6 * period
    if not is_steady or period < 1:
        return None
    uncertainty = (error + 1) / len(ticks)
    plain = _roundest(float(period), uncertainty)
    middle = first + (period - float(plain)) * (len(ticks) - 1) / 2
    return int(ticks[0]) + Fraction(0 if abs(middle) <= 1 + error / 2 else round(middle)), plain


def _roundest(period: float, uncertainty: float) -> Fraction:
    """Return the period within the uncertainty that has the fewest digits, as a period or as a rate."""
    for digits in range(15):
        for plain in (Fraction(f"{period:.{digits}e}"), 1 / Fraction(f"{1 / period:.{digits}e}")):
            if abs(plain - period) <= uncertainty:
                return plain
    return Fraction(period)
