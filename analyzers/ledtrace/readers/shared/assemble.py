"""Settle a capture's sample rate: the user's, else the file's, else what the times themselves show."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledtrace.capture import AnalogSignal, Capture, Channel, RateSource, Signal, Ticks
from ledtrace_core.units import format_duration, format_quantity, plural

from .grid import Grid, fit_grid, infer_period, rounding_of
from .request import Request

PICOSECOND = Fraction(1, 10**12)
LONGEST_S = 2_000_000  # 23 days; sums of such times, in picoseconds, still fit in 63 bits

_FEW_TIMES = 12


def sampled_capture(
    request: Request,
    format: str,
    channels: Sequence[Channel],
    signals: dict[str, Signal],
    stated_hz: Fraction | None,
    end_tick: int,
    *,
    start_tick: int = 0,
    zero_tick: Fraction | int = 0,
    analog: dict[str, AnalogSignal] | None = None,
) -> Capture:
    """For a file whose ticks are samples. Time zero is at `zero_tick`."""
    rate, source = _known_rate(request, stated_hz, "none")
    return Capture(
        name=request.name,
        format=format,
        channels=tuple(channels),
        signals=signals,
        tick_s=1 / rate if rate else None,
        samplerate_hz=rate,
        rate_source=source,
        start_tick=start_tick,
        end_tick=end_tick,
        origin_s=-zero_tick / rate if rate else Fraction(0),
        analog=analog or {},
        warnings=tuple(request.warnings),
    )


def dumped_capture(
    request: Request,
    format: str,
    channels: Sequence[Channel],
    signals: dict[str, Signal],
    tick_s: Fraction | None,
    span: tuple[int, int],
    stated_hz: Fraction | None = None,
) -> Capture:
    """For VCD, FST and GHW, which are simulations unless a rate is known."""
    if tick_s is None:
        return sampled_capture(request, format, channels, signals, stated_hz, span[1], start_tick=span[0])
    rate, source = _known_rate(request, stated_hz, "simulation")
    warnings = tuple(request.warnings)
    capture = Capture(
        request.name, format, tuple(channels), signals, tick_s, rate, source, *span, warnings=warnings
    )
    if rate is None or not request.snap or (period := 1 / (rate * tick_s)).denominator == 1:
        return capture
    grid = fit_grid([signal.ticks[1:] for signal in signals.values()], period, rounding=1)
    return _on_samples(capture, grid) if grid else capture


def timed_capture(
    request: Request,
    format: str,
    channels: Sequence[Channel],
    signals: dict[str, Signal],
    analog: dict[str, AnalogSignal],
    span: tuple[int, int],
    stated_hz: Fraction | None,
    other_ticks: Sequence[Ticks] = (),
    steady_hz: Fraction | None = None,
) -> Capture:
    """For a recording whose times were written in seconds, and are now in picoseconds.

    `other_ticks` are further sample times, from channels that were not asked for.
    `steady_hz` is the rate of a table with a row for every sample, whose times may be too rough for a grid.
    """
    times = [*(signal.ticks[1:] for signal in signals.values()), *other_ticks]
    sampled = [signal.ticks for signal in analog.values()]
    rounding = rounding_of(times + sampled)
    rate, source = _known_rate(request, stated_hz, "inferred")
    if rate is None:
        rate = _inferred_rate(times, rounding, span, steady_hz, request)
    warnings = tuple(request.warnings)
    capture = Capture(
        request.name,
        format,
        tuple(channels),
        signals,
        PICOSECOND,
        rate,
        source,
        *span,
        Fraction(0),
        analog,
        warnings,
    )
    grid = fit_grid(times + sampled, 1 / (rate * PICOSECOND), rounding) if request.snap else None
    if grid is None or any((np.diff(grid.samples(ticks)) == 0).any() for ticks in sampled):
        return capture
    return _on_samples(capture, grid)


def _inferred_rate(
    times: Sequence[Ticks], rounding: int, span: tuple[int, int], steady_hz: Fraction | None, request: Request
) -> Fraction:
    period, evidence = infer_period(times, rounding, span)
    rate = 1 / (period * PICOSECOND)
    if evidence < _FEW_TIMES:
        request.warn(
            f"the file states no sample rate, and {plural(evidence, 'edge')} can vouch for no more than "
            f"{format_quantity(rate, 'Hz')}. Give the true rate with --samplerate"
        )
    elif period <= rounding:
        if steady_hz:
            return steady_hz
        request.warn(
            f"the times show no sample rate, so they are taken as good to {format_duration(1 / rate)}. "
            "Give the true rate with --samplerate"
        )
    return rate


def _known_rate(
    request: Request, stated_hz: Fraction | None, otherwise: RateSource
) -> tuple[Fraction | None, RateSource]:
    if request.samplerate_hz:
        return request.samplerate_hz, "option"
    return (stated_hz, "file") if stated_hz else (None, otherwise)


def _on_samples(capture: Capture, grid: Grid) -> Capture:
    """The same capture, with a tick to each sample."""
    assert capture.tick_s is not None
    start, end = map(int, grid.samples(np.array([capture.start_tick, capture.end_tick])))
    ticks = {name: grid.samples(signal.ticks) for name, signal in capture.signals.items()}
    # A trimmed capture begins between samples; rounding that must not swallow an edge.
    start = min([start, *(int(own[1]) - 1 for own in ticks.values() if len(own) > 1)])
    signals = {}
    for name, signal in capture.signals.items():
        ticks[name][0] = start
        signals[name] = Signal.from_values(ticks[name], signal.levels)
    return replace(
        capture,
        signals=signals,
        analog={name: AnalogSignal(grid.samples(a.ticks), a.volts) for name, a in capture.analog.items()},
        tick_s=grid.period * capture.tick_s,
        start_tick=start,
        end_tick=end,
        origin_s=grid.phase * capture.tick_s,
    )
