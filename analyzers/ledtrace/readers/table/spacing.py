"""Assign times to a table of voltages. Its resolution is the row spacing, whatever sample rate it states."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledtrace.capture import Capture, Ticks
from ledtrace_core.units import format_duration, format_quantity

from ..shared.assemble import PICOSECOND, dumped_capture, timed_capture
from ..shared.grid import steady_clock
from ..shared.request import Request
from .joined import ROWS_FOR_THE_GRID, Table
from .plan import Plan

_GAPS_TO_LOOK_AT = 1 << 20


def spaced_capture(table: Table, plan: Plan, format: str, request: Request) -> Capture:
    channels = [column.channel for column in plan.columns.values()]
    ticks = table.finished_row_ticks()
    if clock := steady_clock(ticks):
        first, period = clock
        ticks = np.arange(table.rows, dtype=np.int64)
        tick_s, span, origin_s = period * PICOSECOND, (0, table.rows - 1), first * PICOSECOND
    else:
        tick_s, span, origin_s = PICOSECOND, table.span, Fraction(0)
    is_simulation = plan.is_from_spice and not clock
    signals, analog = table.signals_at(ticks, last_of_tick_holds=is_simulation)
    # If the channels alternate between rows, use the slowest channel.
    gaps = max((_gaps(line) for line in [each.ticks for each in analog.values()] or [ticks]), key=np.median)
    gap = max(int(np.median(gaps)), 1)
    if not is_simulation and np.mean(np.abs(gaps - gap) <= 0.3 * gap) < 0.9:
        has_logic = any(not channel.analog for channel in channels)
        if signals or not analog:  # a row for each change of a logic line
            inner_rows = ticks[1 : min(table.rows - 1, ROWS_FOR_THE_GRID)].copy()
            return timed_capture(request, format, channels, signals, analog, span, plan.rate_hz, [inner_rows])
        is_simulation = not has_logic and 4 * int(gaps.min()) < min(gap, int(gaps.max()) // 10)
        gap = max(int(np.percentile(gaps, 90)), 1)
        _mention_uneven_rows(is_simulation, gap * tick_s, request)
    if is_simulation:
        return dumped_capture(request, format, channels, signals, analog, tick_s, span)
    rate = 1 / (gap * tick_s)
    capture = Capture(
        request.name, format, tuple(channels), signals, tick_s, rate, "inferred", *span, origin_s, analog
    )
    return _with_claimed_rate(capture, rate, plan, request)


def _gaps(ticks: Ticks) -> Ticks:
    return np.diff(ticks[:_GAPS_TO_LOOK_AT]) if len(ticks) > 1 else np.ones(1, np.int64)


def _mention_uneven_rows(is_simulation: bool, long_gap_s: Fraction, request: Request) -> None:
    if is_simulation:
        request.note(
            "the rows come in steps of very different lengths, so the file is read as a simulation's output"
        )
    elif not request.samplerate_hz:
        request.warn(
            "the rows are unevenly spaced, so the resolution is assumed to be "
            f"{format_duration(long_gap_s)}. "
            "Export the voltages with a row for every sample"
        )


def _with_claimed_rate(capture: Capture, rows_hz: Fraction, plan: Plan, request: Request) -> Capture:
    if given_hz := request.samplerate_hz:
        if abs(given_hz / rows_hz - 1) > 1e-3:
            request.warn(
                f"the rows come at {format_quantity(rows_hz, 'Hz', 6)}, not at the rate given, so verdicts "
                "that depend on it may be wrong. Correct --samplerate, or leave it out"
            )
        return replace(capture, samplerate_hz=given_hz, rate_source="option")
    is_stated = plan.rate_hz is not None and abs(plan.rate_hz / rows_hz - 1) < 1e-3
    return replace(capture, rate_source="file") if is_stated else capture
