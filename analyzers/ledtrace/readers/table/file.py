"""Read a table: plan its columns, scan its rows, and place them in time."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledtrace.capture import Capture, Channel, Ticks

from ..shared.assemble import PICOSECOND, sampled_capture, timed_capture
from ..shared.grid import steady_clock
from ..shared.parallel import work_ahead
from ..shared.problems import Unreadable
from ..shared.request import Request
from ..shared.text import TextStream
from .joined import ROWS_FOR_THE_GRID, Table
from .plan import Plan, find_plan

_FORMAT = "CSV"


def read_table(stream: TextStream, request: Request) -> Capture:
    plan = find_plan(stream.head)
    channels = [column.channel for column in plan.columns.values()]
    columns = [plan.columns[pick.name] for pick in request.choose(channels)]
    table = Table(plan, columns, request)
    blocks = _after_lines(plan.skipped_lines, stream.blocks())
    for _, result in work_ahead(table.scan, blocks):
        table.add(result)
    table.finish(stream.unfinished)
    if not table.rows:
        raise Unreadable("has no whole row of samples. Export the capture again")
    if plan.time.kind == "samples":
        return _counted_capture(table, plan, channels, request)
    if table.keeps_rows:
        return _scope_capture(table, plan, channels, request)
    # The first and last rows mark the ends of the export, which need not lie on samples.
    inner_rows = table.finished_row_ticks()[1 : min(table.rows - 1, ROWS_FOR_THE_GRID)]
    signals = table.edges.finished(table.span[0])
    return timed_capture(
        request,
        _FORMAT,
        channels,
        signals,
        {},
        table.span,
        plan.rate_hz,
        [inner_rows],
        _steady_rate(table, inner_rows),
    )


def _steady_rate(table: Table, first_rows: Ticks) -> Fraction | None:
    """The rate at which the first rows come, if all the others keep to it."""
    clock = steady_clock(first_rows)
    if (
        clock
        and abs(clock[1] * (table.rows - 1) - (table.span[1] - table.span[0])) < clock[1] * table.rows / 1000
    ):
        return 1 / (clock[1] * PICOSECOND)
    return None


def _after_lines(count: int, blocks: Iterator[bytes]) -> Iterator[bytes]:
    for block in blocks:
        if count:
            *skipped, block = block.split(b"\n", count)
            count -= len(skipped)
        if block:
            yield block


def _counted_capture(table: Table, plan: Plan, channels: list[Channel], request: Request) -> Capture:
    start, end = table.span
    signals, analog = (
        table.signals_at(table.finished_row_ticks())
        if table.keeps_rows
        else (table.edges.finished(start), {})
    )
    rate = plan.rate_hz
    if plan.time.lacks_unit:
        rate = None
        if not request.samplerate_hz:
            request.warn("the time column has no unit. Name it in the heading, as in `Time [ns]`")
    zero = -plan.start_s * (request.samplerate_hz or rate or 0)
    return sampled_capture(
        request, _FORMAT, channels, signals, rate, end, start_tick=start, zero_tick=zero, analog=analog
    )


def _scope_capture(table: Table, plan: Plan, channels: list[Channel], request: Request) -> Capture:
    """The rows' spacing is the resolution: an export may have fewer rows than its stated rate gave."""
    ticks = table.finished_row_ticks()
    clock = steady_clock(ticks)
    if clock:
        first, period = clock
        signals, analog = table.signals_at(np.arange(table.rows, dtype=np.int64))
        tick_s, span, origin_s = period * PICOSECOND, (0, table.rows - 1), first * PICOSECOND
    else:
        signals, analog = table.signals_at(ticks)
        tick_s, span, origin_s = PICOSECOND, table.span, Fraction(0)
    usual_gap = max(int(np.median(np.diff(a.ticks))) if len(a.ticks) > 1 else 1 for a in analog.values())
    rate = 1 / (usual_gap * tick_s)
    capture = sampled_capture(
        request, _FORMAT, channels, signals, rate, span[1], start_tick=span[0], analog=analog
    )
    is_stated = plan.rate_hz is not None and abs(plan.rate_hz / rate - 1) < 1e-3
    source = capture.rate_source if request.samplerate_hz or is_stated else "inferred"
    return replace(capture, tick_s=tick_s, origin_s=origin_s, rate_source=source)
