"""Transfers of command and data bytes, each of which lasts as long as the chip is selected."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.register import Loads, among
from ledtrace.capture import Ticks
from ledtrace.capture.arrays import NEVER, Indices, edges_to, ranges
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.intervals import Intervals
from ledtrace.results.ledger import Claim
from ledtrace.results.spans import Spans
from ledtrace.results.table import nullable
from ledtrace_core.buses.shift.command_chip import (
    BYTE,
    CommandChip,
    Transfer,
    judge_first,
    judge_last,
    judge_transfer,
)
from ledtrace_core.findings import WARNING, Remark
from ledtrace_core.levels import HIGH, UNKNOWN
from ledtrace_core.traffic import APPLIED, BENIGN, CUT
from ledtrace_core.units import plural

_ONE_CHIP = np.arange(1)


class Commands(Framing):
    """`values` has the complete bytes of each frame. Each byte that writes a register is an update."""

    chip: CommandChip

    def _find_frames(self) -> None:
        select, clocks = self.lines["latch"], self.register.clocks
        self.chain, self.latches = 1, edges_to(select, HIGH)
        changes = np.diff((select.levels != HIGH).astype(np.int8), prepend=0)
        starts, ends = select.ticks[changes > 0], select.ticks[changes < 0]
        self._transfers: list[tuple[int, int, Transfer]] = []  # with the start and the end of each
        last = self._judge_last(int(starts[-1])) if len(starts) > len(ends) else []
        if select.levels[0] != HIGH and len(ends):
            start, end = int(starts[0]), int(ends[0])
            ticks = clocks[: np.searchsorted(clocks, end, side="right")].tolist()
            self._transfers.append(
                ([*ticks, end][0], end, judge_first(self.chip, self.pauses, ticks, start, end))
            )
            starts, ends = starts[1:], ends[1:]
        self._selects = starts[: len(ends)]
        self._decode(self._whole_transfers(ends))
        self._transfers += last

    def _judge_last(self, start: int) -> list[tuple[int, int, Transfer]]:
        clocks, end = self.register.clocks, self.axis.capture.end_tick
        ticks = clocks[np.searchsorted(clocks, start) :].tolist()
        return [(ticks[0], ticks[-1], judge_last(self.chip, self.pauses, ticks, start, end))] if ticks else []

    def _whole_transfers(self, ends: Ticks) -> Loads:
        """A load for each transfer, which takes its command byte."""
        select, clocks = self.lines["latch"], self.register.clocks
        loads, firsts = self.register.loads_at(ends), np.searchsorted(clocks, self._selects)
        self.frame_clocks = loads.clocks - firsts
        is_unknown = Spans(self._selects, ends).with_any(select.ticks[select.levels == UNKNOWN])
        floors = np.where(is_unknown | (self.frame_clocks < BYTE), loads.clocks, loads.floors)
        self.frames = frames = replace(loads, ends=np.minimum(firsts + BYTE, loads.clocks), floors=floors)
        # A clock on an edge of the select line may or may not count, and a wrong command changes every byte.
        is_raced = among(self._selects, clocks) | among(ends, clocks)
        self.raced = ends[is_raced]
        is_unsure = is_raced | (self.frame_clocks % BYTE > 0) | (self.doubts(frames, _ONE_CHIP)[:, 0] > 0)
        frames.sure_from[is_unsure] = NEVER
        return frames

    def _decode(self, frames: Loads) -> None:
        sizes, firsts = self.frame_clocks // BYTE, frames.clocks - self.frame_clocks
        every_byte = replace(
            frames[np.arange(len(frames)).repeat(sizes)], ends=ranges(firsts + BYTE, sizes, BYTE)
        )
        words, known = self.words(every_byte, _ONE_CHIP)
        values, first_bytes = nullable(words[:, 0], ~known[:, 0]), (np.cumsum(sizes) - sizes).tolist()
        self.values = [
            values[first : first + size] for first, size in zip(first_bytes, sizes.tolist(), strict=True)
        ]
        starts = np.where(self.frame_clocks > 0, np.append(self.register.clocks, 0)[firsts], frames.ticks)
        decoder, writes = self.chip.command_decoder(), []
        columns = self.values, first_bytes, self.frame_clocks.tolist(), starts.tolist(), frames.ticks.tolist()
        for own, first, clocks, start, end in zip(*columns, strict=True):
            transfer = judge_transfer(decoder, own, clocks)
            self._transfers.append((start, end, transfer))
            writes += [(first + own.index(None), 0)] if transfer.is_lost else []
            writes += [(first + byte, register) for byte, register in transfer.writes]
        rows, self.update_registers = np.array(writes, np.intp).reshape(-1, 2).T
        self.updates = every_byte[rows]

    def whole_frames(self) -> Indices:
        return np.flatnonzero((self.frame_clocks > 0) & (self.frame_clocks % BYTE == 0))

    def first_own_ticks(self) -> Ticks:
        return np.asarray(self._selects)

    def read_waits(self) -> Intervals:
        is_read = [bool(own) and own[0] is not None and self.chip.is_read(own[0]) for own in self.values]
        reads = self.frames[np.array(is_read, np.bool_) & (self.frame_clocks > BYTE)]
        starts, edges = self.register.clocks[reads.ends - 1], self.lines["clk"].ticks
        return Intervals.between(starts, edges[np.searchsorted(edges, starts, side="right")])

    def claims(self) -> Iterator[Claim]:
        for kind in (APPLIED, CUT, BENIGN):
            spans = [(start, end) for start, end, transfer in self._transfers if transfer.kind == kind]
            yield kind, Spans(*np.array(spans, np.int64).reshape(-1, 2).T)

    @cached_property
    def _deselected(self) -> tuple[Spans, Indices]:
        spans = self.deselected()
        edges = edges_to(self.lines["clk"], self.chip.clock_level)
        return spans, np.searchsorted(edges, spans.ends, "right") - np.searchsorted(edges, spans.starts)

    def _select_stops(self) -> bool:
        """Whether bytes follow the last transfer, on a clock that no other chip was seen to use before."""
        spans, clocks = self._deselected
        is_last = np.flatnonzero(clocks >= BYTE).tolist() == [len(clocks) - 1]
        has_worked = len(self.frames) > 0 and not self.chip.shared
        return has_worked and is_last and bool(spans.ends[-1] >= self.axis.capture.end_tick)

    def foreign(self) -> Spans:
        """Other chips take whole bytes too, unless an end of the capture cuts them."""
        spans, clocks = self._deselected
        capture = self.axis.capture
        is_at_an_end = (spans.starts <= capture.start_tick + 1) | (spans.ends >= capture.end_tick)
        is_foreign = (clocks % BYTE == 0) | is_at_an_end | self.chip.shared
        is_foreign[-1:] &= not self._select_stops()
        return spans[is_foreign]

    def findings(self) -> Iterator[Occurrences]:
        yield from group_remarks(
            (end, finding) for _, end, transfer in self._transfers for finding in transfer.findings
        )
        spans, clocks = self._deselected
        if self._select_stops():
            message = (
                f"The select line stays high for the last {plural(int(clocks[-1]), 'clock')}, so the chip "
                "ignores them. Look for a loose wire. If they are for another chip on the same clock, set "
                "shared=yes."
            )
            yield Occurrences.alike(spans.starts[-1:], Remark("unlatched", WARNING, message))

    def why_silent(self) -> str:
        clocks = plural(len(self.register.clocks), "clock")
        return (
            f"The {clocks} are not part of a complete transfer, so nothing was sent. Check the select line."
        )
