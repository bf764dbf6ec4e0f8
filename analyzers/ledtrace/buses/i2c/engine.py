"""The I2C engine: clocks, bytes and addresses.

A segment runs from a START to the next condition. One whose address byte got its ninth clock is a transfer.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledtrace.buses.i2c.lines import START, STOP, drop_spikes, find_conditions
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import Indices, levels_at_sorted, ranges, starts_of
from ledtrace.results.sent import UNREADABLE
from ledtrace.results.table import Column, nullable
from ledtrace_core.levels import HIGH, LOW

CLOCKS_A_BYTE = 9
TEN_BIT_PREFIX = 0b11110


class I2cBus:
    """Takes lines whose z is already high."""

    def __init__(self, scl: Signal, sda: Signal, spike_ticks: int, end_tick: int) -> None:
        self.scl, self.scl_spikes = drop_spikes(scl, spike_ticks)
        self.sda, self.sda_spikes = drop_spikes(sda, spike_ticks)
        self.conditions = find_conditions(self.scl, self.sda, end_tick)
        self._find_segments()
        self._find_clocks()
        self._read_bytes()
        self._read_addresses()

    def _find_segments(self) -> None:
        conditions = self.conditions
        opening = np.flatnonzero(conditions.kinds == START)
        self.starts, self.ends = conditions.ticks[opening], conditions.ticks[opening + 1]
        self.preceded_by, self.ended_by = conditions.kinds[opening - 1], conditions.kinds[opening + 1]
        self.preceded_at = conditions.ticks[opening - 1]
        self.first_fall = conditions.next_scl[opening]
        self.scl_edge_counts = conditions.next_scl[opening + 1] - self.first_fall

    def _find_clocks(self) -> None:
        # SCL is high at a START and known until the segment ends, so its edges go fall, rise, fall, ...
        self.clock_counts = self.scl_edge_counts // 2
        self.first_clock = starts_of(self.clock_counts)
        fall_entries = ranges(self.first_fall, self.clock_counts, 2)
        self.falls: Ticks = self.scl.ticks[fall_entries]  # the fall before each rise
        self.rises: Ticks = self.scl.ticks[1:][fall_entries]
        self.clock_of_change = np.searchsorted(self.rises, self.sda.ticks[1:])
        self.bits = levels_at_sorted(self.sda, self.clock_of_change, len(self.rises))

    def _read_bytes(self) -> None:
        self.byte_counts = self.clock_counts // CLOCKS_A_BYTE
        self.first_byte = starts_of(self.byte_counts)
        first_bit = ranges(self.first_clock, self.byte_counts, CLOCKS_A_BYTE)
        values = np.zeros(len(first_bit), np.int16)
        unknown = np.zeros(len(first_bit), np.bool_)
        for place in range(8):
            bit = self.bits[place:][first_bit]
            values = values << 1 | bit
            unknown |= bit > HIGH
        values[unknown] = UNREADABLE
        self.values = values
        ninth = self.bits[8:][first_bit]
        self.acks: NDArray[np.int8] = np.where(ninth > HIGH, UNREADABLE, ninth == LOW).astype(np.int8)
        self.byte_ticks: Ticks = self.rises[8:][first_bit]

    def _read_addresses(self) -> None:
        self.transfers: Indices = np.flatnonzero(self.byte_counts > 0)
        header = np.full(len(self.starts), UNREADABLE, np.int16)
        header[self.transfers] = self.values[self.first_byte[self.transfers]]
        self.addresses = header >> 1  # UNREADABLE stays so
        self.reads: Mask = (header >= 0) & (header & 1 == 1)
        self.address_acks = np.zeros(len(header), np.int8)
        self.address_acks[self.transfers] = self.acks[self.first_byte[self.transfers]]
        self.ten_bit = np.zeros(len(header), np.bool_)
        self.address_bytes = np.ones(len(header), np.intp)
        for segment in np.flatnonzero(header >> 3 == TEN_BIT_PREFIX).tolist():
            self._read_ten_bit_address(segment)

    def _read_ten_bit_address(self, segment: int) -> None:
        high_bits = int(self.addresses[segment]) & 3
        if self.reads[segment]:
            # A read repeats only the first byte, and goes to the device addressed just before.
            follows_one = self.preceded_by[segment] == START and self.ten_bit[segment - 1]
            if follows_one and self.addresses[segment - 1] >> 8 == high_bits:
                self.addresses[segment] = self.addresses[segment - 1]
                self.ten_bit[segment] = True
        elif self.byte_counts[segment] > 1:
            second = self.first_byte[segment] + 1
            self.addresses[segment] = high_bits << 8 | int(self.values[second])  # UNREADABLE stays so
            if self.address_acks[segment] == 1:
                self.address_acks[segment] = self.acks[second]
            self.ten_bit[segment] = True
            self.address_bytes[segment] = 2

    @cached_property
    def closed(self) -> Mask:
        """The segments that a STOP or a repeated START ended."""
        return np.asarray((self.ended_by == START) | (self.ended_by == STOP))

    @cached_property
    def complete(self) -> Mask:
        """Closed after whole bytes; the one clock more is that of the STOP or START itself."""
        return self.closed & (self.byte_counts > 0) & (self.clock_counts % CLOCKS_A_BYTE <= 1)

    def columns(self, rows: Indices) -> dict[str, Column]:
        """Rising rows of segments that are transfers, as the cells of the `transfers` table."""
        firsts, stops = (
            self.first_byte[rows] + self.address_bytes[rows],
            self.first_byte[rows] + self.byte_counts[rows],
        )
        used = slice(firsts[0], stops[-1]) if len(rows) else slice(0, 0)
        spans = list(map(slice, (firsts - used.start).tolist(), (stops - used.start).tolist()))
        values = nullable(self.values[used], self.values[used] == UNREADABLE)
        acks = nullable(self.acks[used] == 1, self.acks[used] == UNREADABLE)
        address_acks = nullable(self.address_acks[rows] == 1, self.address_acks[rows] == UNREADABLE)
        no_address = self.addresses[rows] == UNREADABLE
        return {
            "address": nullable(self.addresses[rows], no_address),
            "ten_bit": self.ten_bit[rows].tolist(),
            "read": nullable(self.reads[rows], no_address),
            "data": [values[span] for span in spans],
            "acks": [[ack, *acks[span]] for ack, span in zip(address_acks, spans, strict=True)],
            "complete": self.complete[rows].tolist(),
        }

    def stray_clocks(self) -> tuple[Ticks, Indices]:
        """Each run of clocks outside any segment: its first rise, and how many it has."""
        next_scl = self.conditions.next_scl
        outside = np.flatnonzero((self.conditions.kinds[:-1] != START) & (np.diff(next_scl) > 0))
        if not len(outside):
            return self.starts[:0], outside
        levels = self.scl.levels
        rise_entries = np.flatnonzero((levels[1:] == HIGH) & (levels[:-1] == LOW)) + 1
        first = np.searchsorted(rise_entries, next_scl[outside])
        counts = np.searchsorted(rise_entries, next_scl[outside + 1]) - first
        return self.scl.ticks[rise_entries[first[counts > 0]]], counts[counts > 0]
