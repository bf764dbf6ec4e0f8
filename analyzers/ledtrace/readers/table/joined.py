"""Join a table's blocks in order."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import AnalogSignal, Levels, Signal, Ticks
from ledtrace.capture.arrays import last_of_run

from ..shared.collect import EdgeCollector, GrowingArray, VoltCollector, analog_signal
from ..shared.problems import Unreadable, quoted
from ..shared.request import Request
from .cells import BadRow
from .columns import Column
from .plan import Plan
from .scan import Scanned, backwards, scan

ROWS_FOR_THE_GRID = 2048
_MOST_DIVISIONS = 20
_ROUNDED = "A spreadsheet may have rounded them; use the file as the instrument wrote it"


class Table:
    """The rows read so far.

    An oscilloscope's times are only known at the end, so its edges are stored by row.
    """

    def __init__(self, plan: Plan, columns: list[Column], request: Request) -> None:
        self.scan = partial(scan, plan=plan, columns=columns)
        self.analog_names = [column.channel.name for column in columns if column.channel.analog]
        self.edges = EdgeCollector((c.channel.name for c in columns if not c.channel.analog), request)
        self.volts = VoltCollector(self.analog_names, request.limits)
        self.keeps_rows = bool(self.analog_names) or (plan.has_pods and plan.time.kind != "samples")
        self.windows = 0
        self.state_names: dict[int, Unreadable] = {}  # by column: the error to raise if that column is needed
        self.rows = 0
        self.span = (0, 0)
        self._row_ticks = GrowingArray(np.int64)
        self._latest: dict[str, tuple[int | None, int]] = {}  # each signal's last change, and its level
        self._lines = plan.skipped_lines
        self._plan = plan
        self._request = request

    def add(self, result: Callable[[], Scanned]) -> None:
        try:
            scanned = result()
            if scanned.rows:
                self._join(scanned)
        except BadRow as problem:
            raise self._located(problem) from None
        for index, first in scanned.state_names.items():
            self.state_names.setdefault(index, self._located(first))
        self._lines += scanned.lines

    def finish(self, last_line: bytes) -> None:
        """Add the last line, which has no newline, unless it seems to be truncated."""
        if not last_line.strip():
            return
        plan = self._plan
        last_cell = last_line.rstrip(plan.separator + b" \t\r").rpartition(plan.separator)[2]
        try:
            scanned = scan(last_line + b"\n", plan, list(plan.columns.values()))
            ends_empty = last_line.count(plan.separator) < plan.width and last_line.endswith(plan.separator)
            length = 0 if ends_empty else len(last_cell.strip(b" \"'+-"))
            is_whole = not scanned.rows or length >= plan.shortest_last_cell
        except BadRow:
            is_whole = False
        if is_whole:
            self.add(partial(self.scan, last_line + b"\n"))
        else:
            self._request.warn(
                f"the file is cut short in line {self._lines + 1:,}, at {quoted(last_line)}; "
                "the capture is read up to the cut"
            )

    def finished_row_ticks(self) -> Ticks:
        """Return the ticks of all rows if they are kept, and otherwise those of the first rows."""
        return self._row_ticks.finished()

    def signals_at(
        self, row_ticks: Ticks, last_of_tick_holds: bool = False
    ) -> tuple[dict[str, Signal], dict[str, AnalogSignal]]:
        """Build the signals. Only a simulator may have several rows on one tick (`last_of_tick_holds`)."""
        signals, analog = {}, {}
        for name, by_row in self.edges.finished(0).items():
            signals[name] = Signal.from_values(row_ticks[by_row.ticks], by_row.levels)
            if signals[name].edge_count < by_row.edge_count - 1 and not last_of_tick_holds:
                raise Unreadable(f"{quoted(name)} changes twice at one time. {_ROUNDED}")
        kept = last_of_run(row_ticks) if last_of_tick_holds else slice(None)
        ticks = row_ticks[kept]
        for name in self.analog_names:
            line = analog[name] = analog_signal(name, ticks, self._in_volts(name)[kept])
            if (line.ticks[1:] == line.ticks[:-1]).any():
                raise Unreadable(f"{quoted(name)} has several samples at one time. {_ROUNDED}")
        return signals, analog

    def _located(self, problem: BadRow) -> Unreadable:
        return Unreadable(f"line {self._lines + problem.offset + 1:,}: {problem}")

    def _in_volts(self, name: str) -> NDArray[np.float32]:
        """Hantek writes either millivolts or volts, and states only the volts per division of the screen."""
        volts, division_V = self.volts.finished(name), self._plan.volts_per_division
        if division_V and (np.abs(volts) > _MOST_DIVISIONS * division_V).any():
            self._request.note(
                "the samples are read as millivolts, because as volts they would be far off the screen"
            )
            volts /= 1000
        return volts

    def _join(self, scanned: Scanned) -> None:
        ticks = np.arange(self.rows, self.rows + scanned.rows) if scanned.ticks is None else scanned.ticks
        if self.rows and ticks[0] < self.span[1]:
            raise backwards(scanned.first_line)
        for name, volts in scanned.volts.items():
            self.volts.add(name, volts)
        for name, by_row in scanned.changes.items():
            if self.keeps_rows:
                self.edges.add(name, by_row.ticks + self.rows, by_row.levels)
            else:
                self._add_changes(name, ticks.take(by_row.ticks), by_row.levels)
        if self.keeps_rows or self.rows < ROWS_FOR_THE_GRID:
            self._row_ticks.extend(ticks)
        self.span = (self.span[0] if self.rows else int(ticks[0]), int(ticks[-1]))
        self.rows += scanned.rows
        self.windows += scanned.windows

    def _add_changes(self, name: str, ticks: Ticks, levels: Levels) -> None:
        """Reject two changes on one tick. They would cancel, and a pulse would be lost without notice."""
        changed_at, level = self._latest.get(name, (None, levels[0]))
        changes = ticks[1:] if levels[0] == level else ticks
        if len(changes) and (changes[0] == changed_at or (changes[1:] == changes[:-1]).any()):
            raise Unreadable(
                f"after line {self._lines:,}: {quoted(name)} changes twice at one time, "
                f"so the times have too few digits. {_ROUNDED}"
            )
        self._latest[name] = (changes[-1] if len(changes) else changed_at, levels[-1])
        first = int(len(ticks) > 1 and ticks[0] == ticks[1])
        self.edges.add(name, ticks[first:], levels[first:])
