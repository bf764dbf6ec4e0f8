"""From the edges of SCL and SDA to conditions, bytes and addresses."""

from ...levels import HIGH, LOW, UNKNOWN
from ..observer import NEVER

MYPY = False
if MYPY:
    from .engine import I2cFollower
    from .line_watch import LineWatch

    # SCL's fall, the first and the last SDA edge after it (NEVER for none), SCL's rise, and the bit.
    Clock = tuple[int, int, int, int, int]

RISE, BIT = 3, 4

# START and STOP are the level that SDA goes to; GAP is SCL turning unknown; EDGE is an end of the capture.
START, STOP, GAP, EDGE = range(4)
CLOCKS_A_BYTE = 9
ACK_BIT = 8
TEN_BIT_PREFIX = 0b11110


class Segment:
    """From a START to the next condition. One whose address byte got its ninth clock is a transfer."""

    def __init__(self, start: int, preceded_by: int, preceded_at: int) -> None:
        self.start = self.end = start
        self.preceded_by, self.preceded_at = preceded_by, preceded_at
        self.ended_by = EDGE
        self.rise_before = None  # type: int | None  # the last clock before a repeated START
        self.first_fall = None  # type: int | None
        self.clock_count = 0
        self.values = []  # type: list[int | None]  # a byte or an acknowledge is None where SDA was unknown
        self.acks = []  # type: list[bool | None]
        self.address = None  # type: int | None
        self.address_bytes = 1
        self.address_ack = None  # type: bool | None
        self.addressed = False  # the address is final
        self.ten_bit = self.read = False

    def complete(self) -> bool:
        """Closed after whole bytes; the one clock more is that of the STOP or START itself."""
        return self.ended_by in (START, STOP) and bool(self.values) and self.clock_count % CLOCKS_A_BYTE <= 1


class I2cFramer:
    def __init__(self, listener: "I2cFollower", tick: int, scl: int, sda: int) -> None:
        self.listener = listener
        self.scl, self.sda = scl, sda
        self.scl_since = self.sda_since = tick
        self.sda_fall = NEVER
        self.watches = []  # type: list[LineWatch]
        self.awaits_ack = False
        self._watches_due = tick
        self._fall = self._first_change = self._last_change = NEVER
        self._condition, self._condition_at = EDGE, tick
        self._segment = None  # type: Segment | None
        self._ten_bit_before = None  # type: int | None
        self._clocks = []  # type: list[Clock]  # of the byte under way
        self._last_rise = tick
        self._first_stray = self._strays = 0

    def change(self, tick: int, scl: int, sda: int) -> None:
        if tick >= self._watches_due:
            self._look(tick, scl, sda)
        was_scl, was_sda = self.scl, self.sda
        if scl != was_scl:
            self.scl, self.scl_since = scl, tick
            if scl == LOW:
                self._fall, self._first_change, self._last_change = tick, NEVER, NEVER
        if sda != was_sda:
            self.sda, self.sda_since = sda, tick
            if sda + was_sda == HIGH:  # through x, the time of an edge is unknown
                self._sda_edge(tick, scl == was_scl == HIGH)
        if scl == HIGH and was_scl == LOW:
            self._last_rise = tick
            if self._segment is None:
                self._stray(tick)
                return
            self._clocks.append((self._fall, self._first_change, self._last_change, tick, sda))
            if self.awaits_ack:
                self._read_byte(self._segment, self._take_clocks(self._segment))
            elif len(self._clocks) == ACK_BIT:
                self.awaits_ack = True
        elif scl == UNKNOWN != was_scl:
            self.condition(tick, GAP)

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
            self.listener.strays(self._first_stray, self._last_rise, self._strays, self._condition == EDGE)
        if kind == START:
            self._segment = segment = Segment(tick, self._condition, self._condition_at)
            if before is not None and before.clock_count:
                segment.rise_before = self._last_rise
            self._ten_bit_before = before.address if before is not None and before.ten_bit else None
            self.listener.opened(segment)
        elif kind == GAP:
            self.listener.gap(tick)
        self._condition, self._condition_at, self._strays = kind, tick, 0

    def _look(self, tick: int, scl: int, sda: int) -> None:
        self._watches_due = min([watch.look(tick, scl, sda) for watch in self.watches], default=NEVER)

    def _sda_edge(self, tick: int, is_condition: bool) -> None:
        if self.sda == LOW:
            self.sda_fall = tick
        if is_condition:
            self.condition(tick, self.sda)
        else:
            self._last_change = tick
            if self._first_change == NEVER:
                self._first_change = tick

    def _stray(self, tick: int) -> None:
        self._first_stray = self._first_stray if self._strays else tick
        self._strays += 1

    def _take_clocks(self, segment: Segment) -> "list[Clock]":
        clocks, self._clocks, self.awaits_ack = self._clocks, [], False
        if segment.first_fall is None and segment.start < self._fall != NEVER:
            segment.first_fall = clocks[0][0] if clocks else self._fall
        segment.clock_count += len(clocks)
        return clocks

    def _read_byte(self, segment: Segment, clocks: "list[Clock]") -> None:
        bits = [clock[BIT] for clock in clocks]
        ninth = bits.pop()
        value = 0
        for bit in bits:
            value += value + bit
        segment.values.append(None if UNKNOWN in bits else value)
        segment.acks.append(None if ninth == UNKNOWN else ninth == LOW)
        if len(segment.values) == 1:
            self._read_header(segment)
        elif not segment.addressed:
            self._read_second_address_byte(segment)
        self.listener.byte(segment, clocks)

    def _read_header(self, segment: Segment) -> None:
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
