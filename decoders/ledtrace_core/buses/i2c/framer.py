"""Turns the edges of SCL and SDA into STARTs, STOPs, bytes and addresses."""

from ...levels import HIGH, LOW, UNKNOWN
from ..observer import NEVER
from .segment import (
    ACK_BIT,
    BIT,
    EDGE,
    GAP,
    MOST_STRAY_CLOCKS,
    NO_ADDRESS,
    START,
    TEN_BIT_PREFIX,
    Listener,
    Section,
    Segment,
)

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .segment import Clock


class Watch:
    """Waits for the lines to keep their levels for some time."""

    def look(self, tick: int, scl: int, sda: int) -> int:
        """Called before the framer takes these levels. Returns the tick at which to call it again."""
        raise NotImplementedError

    def next_begin(self, tick: int) -> int:
        """The tick at which a state will have lasted long enough, if the lines do not change."""
        raise NotImplementedError


class I2cFramer:
    def __init__(
        self,
        listener: Listener,
        tick: int,
        scl: int,
        sda: int,
        doubt_ticks: int,
        has_address: bool = True,
        lsb_first: bool = False,
    ) -> None:
        self.listener = listener
        self.has_address, self.lsb_first = has_address, lsb_first
        self.doubt_ticks = doubt_ticks
        self.scl, self.sda = scl, sda
        self.scl_since = self.sda_since = tick
        self.sda_fall = NEVER
        self.watches = []  # type: list[Watch]
        self.awaits_ack = False
        self._watches_due = tick
        self._fall = self._first_change = self._last_change = NEVER
        self._condition, self._condition_at = EDGE, tick
        self._segment = None  # type: Segment | None
        self._ten_bit_before = None  # type: int | None
        self._clocks = []  # type: list[Clock]  # of the byte under way
        self._last_rise = tick
        self._strays = 0
        self._doubtful = False

    def step(self, tick: int, levels: "Sequence[int]") -> int:
        """Take the lines' levels, changed or not. Returns the tick by which to be called again."""
        scl, sda = levels
        was_scl = self.scl
        if tick >= self._watches_due:
            if scl == was_scl and sda == self.sda:
                return self.idle(tick)
            self._look(tick, scl, sda)
        if scl == was_scl:
            if sda != self.sda:
                self._sda_change(tick, sda, scl == HIGH)
            return self._watches_due
        self.scl = scl
        self.scl_since = tick
        if scl == LOW:
            self._fall = tick
            self._first_change = self._last_change = NEVER
        if sda != self.sda:
            self._sda_change(tick, sda, False)
        if scl == UNKNOWN:
            self.condition(tick, GAP)
        elif was_scl == LOW:
            self._last_rise = tick
            if self._segment is None:
                self._stray(tick)
                return self._watches_due
            if tick - self.sda_since < self.doubt_ticks:
                self._doubtful = True
            self._clocks.append((self._fall, self._first_change, self._last_change, tick, sda))
            if len(self._clocks) >= ACK_BIT:
                self._end_of_byte(self._segment)
        return self._watches_due

    def idle(self, tick: int) -> int:
        """The lines are unchanged up to this tick. Returns the tick by which to be called again."""
        if tick < self._watches_due:
            return self._watches_due
        self._look(tick, self.scl, self.sda)
        return min([watch.next_begin(tick) for watch in self.watches], default=NEVER)

    def condition(self, tick: int, kind: int) -> None:
        before, self._segment = self._segment, None
        if before is not None:
            self._close(before, tick, kind)
        elif self._strays:
            self._end_strays(tick, kind)
        self.listener.condition(tick, kind)
        if kind == START:
            self._segment = segment = Segment(tick, self._condition, self._condition_at)
            if before is not None and before.clock_count:
                segment.rise_before = self._last_rise
            self._ten_bit_before = before.address if before is not None and before.ten_bit else None
            self.listener.opened(segment)
        self._condition, self._condition_at, self._strays = kind, tick, 0

    def _look(self, tick: int, scl: int, sda: int) -> None:
        self._watches_due = min([watch.look(tick, scl, sda) for watch in self.watches], default=NEVER)

    def _sda_change(self, tick: int, sda: int, is_condition: bool) -> None:
        was_sda, self.sda, self.sda_since = self.sda, sda, tick
        if sda + was_sda != HIGH:  # through x, the time of an edge is unknown
            return
        if sda == LOW:
            self.sda_fall = tick
        if is_condition:
            self.condition(tick, sda)
        else:
            self._last_change = tick
            if self._first_change == NEVER:
                self._first_change = tick

    def _stray(self, tick: int) -> None:
        self._strays += 1
        if self._strays <= MOST_STRAY_CLOCKS:
            self._clocks.append((self._fall, self._first_change, self._last_change, tick, self.sda))

    def _end_strays(self, tick: int, kind: int) -> None:
        section = Section(self._condition_at, self._condition)
        section.end, section.ended_by = tick, kind
        section.clock_count, section.last_rise = self._strays, self._last_rise
        clocks, self._clocks = self._clocks, []
        self.listener.strayed(section, clocks)

    def _end_of_byte(self, segment: Segment) -> None:
        """Handle the eighth or the ninth clock of a byte."""
        if self.awaits_ack:
            self._read_byte(segment, self._take_clocks(segment))
        else:
            self.awaits_ack = True

    def _take_clocks(self, segment: Segment) -> "list[Clock]":
        clocks, self._clocks, self.awaits_ack = self._clocks, [], False
        segment.doubtful, self._doubtful = self._doubtful, False
        segment.clock_count += len(clocks)
        segment.last_rise = self._last_rise
        return clocks

    def _read_byte(self, segment: Segment, clocks: "list[Clock]") -> None:
        bits = [clock[BIT] for clock in clocks]
        ninth = bits.pop()
        value = 0
        for bit in reversed(bits) if self.lsb_first else bits:
            value += value + bit
        segment.values.append(None if UNKNOWN in bits else value)
        segment.acks.append(None if ninth == UNKNOWN else ninth == LOW)
        if len(segment.values) == 1:
            self._read_header(segment)
        elif not segment.addressed:
            self._read_second_address_byte(segment)
        self.listener.byte(segment, clocks)

    def _read_header(self, segment: Segment) -> None:
        if not self.has_address:
            segment.address, segment.address_bytes = NO_ADDRESS, 0
            segment.address_ack = segment.addressed = True
            return
        header, segment.address_ack, segment.addressed = segment.values[0], segment.acks[0], True
        if header is None:
            return
        segment.address, segment.read = header >> 1, bool(header & 1)
        if header >> 3 != TEN_BIT_PREFIX:
            return
        if not segment.read:
            segment.addressed = False
        elif self._ten_bit_before is not None and self._ten_bit_before >> 8 == header >> 1 & 3:
            # A read repeats only the first byte, and goes to the device addressed just before.
            segment.address, segment.ten_bit = self._ten_bit_before, True

    def _read_second_address_byte(self, segment: Segment) -> None:
        low_bits, high_bits = segment.values[1], (segment.address or 0) & 3
        segment.address = None if low_bits is None else high_bits << 8 | low_bits
        segment.address_ack = segment.address_ack and segment.acks[1]
        segment.address_bytes, segment.ten_bit, segment.addressed = 2, True, True

    def _close(self, segment: Segment, tick: int, kind: int) -> None:
        segment.end, segment.ended_by = tick, kind
        self.listener.closed(segment, self._take_clocks(segment))
