"""Read a table: its layout, then the blocks of rows, joined in order and placed in time."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ledtrace.capture import AnalogSignal, Capture, Channel, Signal, Ticks

from ..collect import EdgeCollector, VoltCollector, analog_signal
from ..parallel import work_ahead
from ..problems import Unreadable, quoted
from ..request import Request
from ..text import TextStream
from ..timebase import PICOSECOND, sampled_capture, timed_capture
from .cells import BadRow
from .layout import Column, Layout, find_layout
from .scan import Scanned, backwards, scan
from .steady import steady_clock

_FORMAT = "CSV"
_ROWS_FOR_THE_GRID = 2048
_ROUNDED = "A spreadsheet may have rounded them; use the file as the instrument wrote it"


def read_table(stream: TextStream, request: Request) -> Capture:
    layout = find_layout(stream.head)
    channels = [column.channel for column in layout.columns.values()]
    columns = [layout.columns[pick.name] for pick in request.choose(channels)]
    table = _Table(layout, columns, request)
    blocks = _after_lines(layout.skipped_lines, stream.blocks())
    for _, result in work_ahead(table.scan, blocks):
        table.add(result)
    table.finish(stream.unfinished)
    if not table.rows:
        raise Unreadable("has no whole row of samples. Export the capture again")
    if layout.axis.kind == "samples":
        return _counted_capture(table, layout, channels, request)
    if table.keeps_rows:
        return _scope_capture(table, layout, channels, request)
    # The first and last rows mark the ends of the export, which need not lie on samples.
    inner_rows = table.row_ticks()[1 : min(table.rows - 1, _ROWS_FOR_THE_GRID)]
    signals = table.edges.signals(table.span[0])
    return timed_capture(request, _FORMAT, channels, signals, {}, table.span, layout.rate_hz, [inner_rows])


def _after_lines(count: int, blocks: Iterator[bytes]) -> Iterator[bytes]:
    for block in blocks:
        if count:
            *skipped, block = block.split(b"\n", count)
            count -= len(skipped)
        if block:
            yield block


class _Table:
    """The rows so far. With analog columns their times are settled last, so edges are kept by row."""

    def __init__(self, layout: Layout, columns: list[Column], request: Request) -> None:
        self.scan = partial(scan, layout=layout, columns=columns)
        self.analog_names = [column.channel.name for column in columns if column.channel.analog]
        self.edges = EdgeCollector((c.channel.name for c in columns if not c.channel.analog), request.limits)
        self.volts = VoltCollector(self.analog_names, request.limits)
        self.keeps_rows = bool(self.analog_names)
        self.rows = 0
        self.span = (0, 0)
        self._row_ticks = array("q")
        self._lines = layout.skipped_lines
        self._layout = layout
        self._request = request

    def add(self, result: Callable[[], Scanned]) -> None:
        try:
            scanned = result()
            if scanned.rows:
                self._join(scanned)
        except BadRow as problem:
            raise Unreadable(f"line {self._lines + problem.offset + 1:,}: {problem}") from None
        self._lines += scanned.lines

    def finish(self, last_line: bytes) -> None:
        """Take the line that no newline ends, unless it shows signs of a cut."""
        if not last_line.strip():
            return
        layout = self._layout
        last_cell = last_line.rstrip().rstrip(layout.separator).rpartition(layout.separator)[2]
        try:
            scanned = scan(last_line + b"\n", layout, list(layout.columns.values()))
            ends_empty = last_line.count(layout.separator) < layout.width and last_line.endswith(
                layout.separator
            )
            length = 0 if ends_empty else len(last_cell.strip(b" \"'+-"))
            is_whole = not scanned.rows or length >= layout.shortest_last_cell
        except BadRow:
            is_whole = False
        if is_whole:
            self.add(partial(self.scan, last_line + b"\n"))
        else:
            self._request.warn(
                f"the file is cut short in line {self._lines + 1:,}, at {quoted(last_line)}; "
                "the capture is read up to the cut"
            )

    def row_ticks(self) -> Ticks:
        """Of every row if there are analog columns; otherwise of the first rows."""
        return np.frombuffer(self._row_ticks, np.int64)

    def signals_at(self, row_ticks: Ticks) -> tuple[dict[str, Signal], dict[str, AnalogSignal]]:
        signals = {
            name: Signal.from_values(row_ticks[by_row.ticks], by_row.levels)
            for name, by_row in self.edges.signals(0).items()
        }
        analog = {name: analog_signal(name, row_ticks, self.volts.volts(name)) for name in self.analog_names}
        for name, signal in analog.items():
            if (signal.ticks[1:] == signal.ticks[:-1]).any():
                raise Unreadable(
                    f"{quoted(name)} has several samples at one time, unevenly spaced. {_ROUNDED}"
                )
        return signals, analog

    def _join(self, scanned: Scanned) -> None:
        ticks = np.arange(self.rows, self.rows + scanned.rows) if scanned.ticks is None else scanned.ticks
        if self.rows and ticks[0] < self.span[1]:
            raise backwards(scanned.first_line)
        for name, volts in scanned.volts.items():
            self.volts.add(name, volts)
        for name, by_row in scanned.changes.items():
            own = by_row.ticks + self.rows if self.keeps_rows else ticks.take(by_row.ticks)
            repeats = own[1:] == own[:-1]
            if repeats[1:].any():  # the block's first entry is no change
                raise Unreadable(
                    f"after line {self._lines:,}: {quoted(name)} changes twice at one time, "
                    f"so the times have too few digits. {_ROUNDED}"
                )
            (self.edges.add_values if repeats[:1].any() else self.edges.add)(name, own, by_row.levels)
        if self.keeps_rows or self.rows < _ROWS_FOR_THE_GRID:
            self._row_ticks.frombytes(ticks.tobytes())
        self.span = (self.span[0] if self.rows else int(ticks[0]), int(ticks[-1]))
        self.rows += scanned.rows


def _counted_capture(table: _Table, layout: Layout, channels: list[Channel], request: Request) -> Capture:
    start, end = table.span
    signals, analog = (
        table.signals_at(table.row_ticks()) if table.keeps_rows else (table.edges.signals(start), {})
    )
    rate = layout.rate_hz
    if layout.axis.lacks_unit:
        rate = None
        if not request.samplerate_hz:
            request.warn("the time column has no unit. Name it in the heading, as in `Time [ns]`")
    zero = -layout.start_s * (request.samplerate_hz or rate or 0)
    return sampled_capture(
        request, _FORMAT, channels, signals, rate, end, start_tick=start, zero_tick=zero, analog=analog
    )


def _scope_capture(table: _Table, layout: Layout, channels: list[Channel], request: Request) -> Capture:
    """The rows' own spacing is the resolution: an export may have fewer rows than the stated rate gave."""
    ticks = table.row_ticks()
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
    is_stated = layout.rate_hz is not None and abs(layout.rate_hz / rate - 1) < 1e-3
    source = capture.rate_source if request.samplerate_hz or is_stated else "inferred"
    return replace(capture, tick_s=tick_s, origin_s=origin_s, rate_source=source)
