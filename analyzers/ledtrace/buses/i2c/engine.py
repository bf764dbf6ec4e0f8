"""The I2C engine: clocks, bytes and addresses.

A segment runs from a START to the next condition. It is a transfer if its first byte has nine clocks.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from ledtrace.buses.i2c.clocks import Clocks
from ledtrace.buses.i2c.lines import find_conditions
from ledtrace.buses.spikes import drop_spikes
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import NO_TICKS, Indices, ranges, starts_of
from ledtrace.results.sent import UNREADABLE
from ledtrace.results.table import Column, nullable
from ledtrace_core.buses.i2c.segment import CLOCKS_A_BYTE, NO_ADDRESS, START, STOP, TEN_BIT_PREFIX
from ledtrace_core.levels import HIGH, LOW

__all__ = ["CLOCKS_A_BYTE", "I2cBus"]

_CLOCKS_AT_A_TIME = 1 << 17


class I2cBus:
    """Takes lines whose z is already high. Edges fewer than `doubt_ticks` apart share a sample."""

    def __init__(
        self,
        scl: Signal,
        sda: Signal,
        spike_ticks: int,
        end_tick: int,
        doubt_ticks: int = 0,
        has_address: bool = True,
        lsb_first: bool = False,
    ) -> None:
        self.has_address, self.lsb_first = has_address, lsb_first
        self.end_tick, self.doubt_ticks = end_tick, doubt_ticks
        self.scl, self.scl_spikes = drop_spikes(scl, spike_ticks)
        self.sda, self.sda_spikes = drop_spikes(sda, spike_ticks)
        self.conditions = find_conditions(self.scl, self.sda, end_tick)
        self._find_segments()
        self._read_bytes()
        self._read_addresses()

    def _find_segments(self) -> None:
        conditions = self.conditions
        opening = np.flatnonzero(conditions.kinds == START)
        self.starts, self.ends = conditions.ticks[opening], conditions.ticks[opening + 1]
        self.preceded_by, self.ended_by = conditions.kinds[opening - 1], conditions.kinds[opening + 1]
        self.preceded_at = conditions.ticks[opening - 1]
        self.first_fall = conditions.next_scl[opening]
        self.clock_counts = (conditions.next_scl[opening + 1] - self.first_fall) // 2
        block_of = starts_of(self.clock_counts) // _CLOCKS_AT_A_TIME
        bounds = [0, *(np.flatnonzero(np.diff(block_of)) + 1).tolist(), len(opening)]
        self.blocks = [slice(*pair) for pair in pairwise(bounds)]  # of segments

    def clocks(self, rows: slice | Indices) -> Clocks:
        """The clocks of these segments, which must be in rising order."""
        return Clocks(self.scl, self.sda, self.first_fall[rows], self.clock_counts[rows])

    # All the clocks at once, for a bus that is known to be short.

    @cached_property
    def falls(self) -> Ticks:
        return self.clocks(slice(None)).falls

    @cached_property
    def rises(self) -> Ticks:
        return self.clocks(slice(None)).rises

    @cached_property
    def first_clock(self) -> Indices:
        return starts_of(self.clock_counts)

    def last_rises(self, rows: Indices) -> Ticks:
        """The last SCL rise of each of these segments, which must have a clock."""
        return np.asarray(self.scl.ticks[self.first_fall[rows] + 2 * self.clock_counts[rows] - 1])

    def _read_bytes(self) -> None:
        self.byte_counts = self.clock_counts // CLOCKS_A_BYTE
        self.first_byte = starts_of(self.byte_counts)
        count = int(self.byte_counts.sum())
        self.values = np.empty(count, np.int16)
        self.acks = np.empty(count, np.int8)
        self.byte_ticks: Ticks = np.empty(count, np.int64)
        # SDA changed within the sample of one of a byte's clocks, or of a clock after a segment's last byte.
        self.doubtful_bytes = np.zeros(count, np.bool_)
        self.doubtful_ends = np.zeros(len(self.starts), np.bool_)
        self.unknown_bits = NO_TICKS
        for rows in self.blocks if len(self.starts) else ():
            clocks = self.clocks(rows)
            self._read_block(rows, clocks)
            self._mark_doubts(rows, clocks)

    def _read_block(self, rows: slice, clocks: Clocks) -> None:
        first_bit, bits = ranges(clocks.firsts, self.byte_counts[rows], CLOCKS_A_BYTE), clocks.bits
        values = np.zeros(len(first_bit), np.int16)
        unknown = np.zeros(len(first_bit), np.bool_)
        for place in reversed(range(8)) if self.lsb_first else range(8):
            bit = bits[place:][first_bit]
            values = values << 1 | bit
            unknown |= bit > HIGH
        values[unknown] = UNREADABLE
        ninth = bits[8:][first_bit]
        own = slice(self.first_byte[rows.start], self.first_byte[rows.start] + len(values))
        self.values[own] = values
        self.acks[own] = np.where(ninth > HIGH, UNREADABLE, ninth == LOW)
        self.byte_ticks[own] = clocks.rises[8:][first_bit]
        if len(bits) and bits.max() > HIGH:
            self.unknown_bits = np.append(self.unknown_bits, clocks.rises[bits > HIGH])

    def _mark_doubts(self, rows: slice, clocks: Clocks) -> None:
        doubtful = clocks.doubtful(self.doubt_ticks)
        segments = clocks.segment_of(doubtful)
        places = (doubtful - clocks.firsts[segments]) // CLOCKS_A_BYTE
        in_a_byte = places < self.byte_counts[rows][segments]
        self.doubtful_bytes[(self.first_byte[rows][segments] + places)[in_a_byte]] = True
        self.doubtful_ends[rows.start + segments[~in_a_byte]] = True

    def _read_addresses(self) -> None:
        self.transfers: Indices = np.flatnonzero(self.byte_counts > 0)
        header = np.full(len(self.starts), UNREADABLE, np.int16)
        header[self.transfers] = (
            self.values[self.first_byte[self.transfers]] if self.has_address else NO_ADDRESS << 1
        )
        self.addresses = header >> 1  # UNREADABLE stays so
        self.reads: Mask = (header >= 0) & (header & 1 == 1)
        self.address_acks = np.zeros(len(header), np.int8)
        self.address_acks[self.transfers] = (
            self.acks[self.first_byte[self.transfers]] if self.has_address else 1
        )
        self.ten_bit = np.zeros(len(header), np.bool_)
        self.address_bytes = np.full(len(header), self.has_address, np.int8)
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
        """Closed after whole bytes; the extra clock is that of the STOP or START itself."""
        return self.closed & (self.byte_counts > 0) & (self.clock_counts % CLOCKS_A_BYTE <= 1)

    @cached_property
    def well_formed(self) -> Mask:
        """As `Segment.is_well_formed`."""
        return np.asarray(self.complete & (self.clock_counts % CLOCKS_A_BYTE == 1))

    @cached_property
    def empty(self) -> Mask:
        """The segments of one clock or none, which are not attempts at a transfer."""
        return np.asarray(self.clock_counts <= 1)

    def columns(self, rows: Indices) -> dict[str, Column]:
        """The columns of the `transfers` table for these segments, which must be in rising order."""
        firsts, stops = (
            self.first_byte[rows] + self.address_bytes[rows],
            self.first_byte[rows] + self.byte_counts[rows],
        )
        used = slice(firsts[0], stops[-1]) if len(rows) else slice(0, 0)
        spans = list(map(slice, (firsts - used.start).tolist(), (stops - used.start).tolist()))
        values = nullable(self.values[used], self.values[used] == UNREADABLE)
        acks = nullable(self.acks[used] == 1, self.acks[used] == UNREADABLE)
        is_absent = self.addresses[rows] == NO_ADDRESS
        address_acks = nullable(
            self.address_acks[rows] == 1, is_absent | (self.address_acks[rows] == UNREADABLE)
        )
        no_address = self.addresses[rows] == UNREADABLE
        return {
            "address": nullable(self.addresses[rows], no_address | is_absent),
            "ten_bit": self.ten_bit[rows].tolist(),
            "read": nullable(self.reads[rows], no_address),
            "data": [values[span] for span in spans],
            "acks": [[ack, *acks[span]] for ack, span in zip(address_acks, spans, strict=True)],
            "complete": self.complete[rows].tolist(),
        }
