"""Read a table: plan its columns, scan its rows, and place them in time."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ledtrace.capture import Capture, Channel, Ticks
from ledtrace_core.errors import SpecError

from ..shared.assemble import PICOSECOND, rate_of_stated_step, sampled_capture, timed_capture, warn_of_windows
from ..shared.grid import steady_clock
from ..shared.parallel import work_ahead
from ..shared.problems import Unreadable
from ..shared.request import Pick, Request
from ..shared.text import TextStream
from .columns import Column
from .joined import ROWS_FOR_THE_GRID, Table
from .plan import Plan, find_plan
from .spacing import spaced_capture


def read_table(stream: TextStream, request: Request) -> Capture:
    return read_rows(stream, find_plan(stream), "CSV", request)


def read_rows(stream: TextStream, plan: Plan, format: str, request: Request) -> Capture:
    request.leave_out(plan.unread, "text, numbers of an unknown radix, or bits that have their own columns")
    request.leave_out(plan.about_time, "times or row numbers")
    if plan.time.counts_down:
        request.note("the times count down while the row numbers count up, so the times' sign is reversed")
    channels = [column.channel for column in plan.columns.values()]
    columns = [_column_of(pick, plan) for pick in request.choose(channels)]
    table = Table(plan, columns, request)
    blocks = _after_lines(plan.skipped_lines, stream.blocks())
    for _, result in work_ahead(table.scan, blocks):
        table.add(result)
    table.finish(stream.unfinished)
    if not table.rows:
        raise Unreadable("has no whole row of samples. Export the capture again")
    if plan.stated_rows and table.rows >= 2 * plan.stated_rows:
        raise Unreadable("holds several channels, one below the other. Save each in a file of its own")
    if counts := [name for name in table.analog_names if name in plan.counts]:
        request.note(
            f"{', '.join(counts)}: large whole numbers with no unit are read as volts, though they may be "
            "ADC counts or decoded bytes. If they are millivolts, add (mV) to the heading"
        )
    warn_of_windows(table.windows, request)
    capture = _placed_in_time(table, plan, format, channels, request)
    return _without_state_names(capture, table, plan, request) if table.state_names else capture


def _without_state_names(capture: Capture, table: Table, plan: Plan, request: Request) -> Capture:
    """Leave out the columns that turned out to hold state names, if the caller can do without them."""
    names = [name for name, column in plan.columns.items() if column.index in table.state_names]
    request.leave_out(names, "a mix of numbers and state names")
    channels = tuple(channel for channel in capture.channels if channel.name not in names)
    try:
        wanted = [pick.name for pick in request.choose(channels) if not pick.channel.analog]
    except (SpecError, Unreadable):
        wanted = []
    if not wanted or not capture.signals.keys() >= set(wanted):
        raise next(iter(table.state_names.values()))
    return replace(capture, channels=channels, signals={name: capture.signals[name] for name in wanted})


def _placed_in_time(
    table: Table, plan: Plan, format: str, channels: list[Channel], request: Request
) -> Capture:
    if plan.time.kind == "samples":
        return _counted_capture(table, plan, format, channels, request)
    if table.keeps_rows:
        return spaced_capture(table, plan, format, request)
    # The first and last rows mark the ends of the export, which need not lie on samples.
    inner_rows = table.finished_row_ticks()[1 : min(table.rows - 1, ROWS_FOR_THE_GRID)]
    signals = table.edges.finished(table.span[0])
    return timed_capture(
        request,
        format,
        channels,
        signals,
        {},
        table.span,
        plan.rate_hz,
        [inner_rows],
        _steady_rate(table, inner_rows),
    )


def _column_of(pick: Pick, plan: Plan) -> Column:
    column = plan.columns[pick.channel.name]
    return (
        replace(column, channel=Channel(pick.name, pick.name), bit=pick.bit) if pick.channel.bits else column
    )


def _steady_rate(table: Table, first_rows: Ticks) -> Fraction | None:
    """Return the rate of the first rows, if the remaining rows have the same rate."""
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


def _counted_capture(
    table: Table, plan: Plan, format: str, channels: list[Channel], request: Request
) -> Capture:
    start, end = table.span
    signals, analog = (
        table.signals_at(table.finished_row_ticks())
        if table.keeps_rows
        else (table.edges.finished(start), {})
    )
    rate = plan.rate_hz or (plan.time.step_s and rate_of_stated_step(plan.time.step_s, request))
    if plan.time.lacks_unit:
        rate = None
        if not request.samplerate_hz:
            request.warn("the time column has no unit. Name it in the heading, as in `Time [ns]`")
    zero = -plan.start_s * (request.samplerate_hz or rate or 0)
    return sampled_capture(
        request, format, channels, signals, rate, end, start_tick=start, zero_tick=zero, analog=analog
    )
