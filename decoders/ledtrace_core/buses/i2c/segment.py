"""The units of I2C traffic: clocks, and the sections between STARTs and STOPs."""

from ...timebase import Timebase

MYPY = False
if MYPY:
    # SCL's fall, the first and the last SDA edge after it (NEVER for none), SCL's rise, and the bit.
    Clock = tuple[int, int, int, int, int]

FALL, FIRST_CHANGE, LAST_CHANGE, RISE, BIT = range(5)

# START and STOP are the level that SDA goes to; GAP is SCL turning unknown; EDGE is an end of the capture.
START, STOP, GAP, EDGE = range(4)
CLOCKS_A_BYTE = 9
ACK_BIT = 8
TEN_BIT_PREFIX = 0b11110
# It resets or programs whichever chips there are, so it does not prove that any one chip is present.
GENERAL_CALL = 0x00
# The address of every transfer on a bus that has no addresses. It is outside the range of real ones.
NO_ADDRESS = 0x400
# This many clocks outside any transfer can be a write whose START was lost.
LOST_WRITE_CLOCKS = 2 * CLOCKS_A_BYTE
# In a run of clocks outside any transfer, only this many are examined.
MOST_STRAY_CLOCKS = 32


def doubt_ticks(timebase: "Timebase | None") -> int:
    """Two edges that are fewer ticks apart than this share a sample, so their order is not known."""
    if timebase is None:
        return 1
    return max(1, timebase.ticks(timebase.resolution_s / 2)) if timebase.resolution_s else 0


class Section:
    """The time from one condition, such as a START or a STOP, to the next."""

    def __init__(self, start: int, opened_by: int) -> None:
        self.start = self.end = start
        self.opened_by = opened_by
        self.ended_by = EDGE
        self.clock_count = 0
        self.last_rise = start


class Segment(Section):
    """A section that begins with a START. It is a transfer once its first byte has nine clocks."""

    def __init__(self, start: int, preceded_by: int, preceded_at: int) -> None:
        super().__init__(start, START)
        self.preceded_by, self.preceded_at = preceded_by, preceded_at
        self.rise_before = None  # type: int | None  # the last clock before a repeated START
        self.values = []  # type: list[int | None]  # a byte or an acknowledge is None where SDA was unknown
        self.acks = []  # type: list[bool | None]
        self.doubtful = False  # in the latest byte, or after it, SDA changed within a clock's own sample
        self.address = None  # type: int | None
        self.address_bytes = 1
        self.address_ack = None  # type: bool | None
        self.addressed = False  # the address is final
        self.ten_bit = self.read = False

    def complete(self) -> bool:
        """Closed after whole bytes; the extra clock is that of the STOP or START itself."""
        return self.ended_by in (START, STOP) and bool(self.values) and self.clock_count % CLOCKS_A_BYTE <= 1

    def is_well_formed(self) -> bool:
        """A STOP or a repeated START needs a clock of its own. Without it, a clock was lost."""
        return self.complete() and self.clock_count % CLOCKS_A_BYTE == 1


class Listener:
    """The callbacks of a framer."""

    def opened(self, segment: Segment) -> None:
        """A START or a repeated START."""

    def byte(self, segment: Segment, clocks: "list[Clock]") -> None:
        """The segment's latest byte, and its nine clocks."""

    def closed(self, segment: Segment, clocks: "list[Clock]") -> None:
        """The segment has ended, with these clocks after its last byte."""

    def strayed(self, section: Section, clocks: "list[Clock]") -> None:
        """Clocks came with no START before them; these are the first."""

    def condition(self, tick: int, kind: int) -> None:
        """Any condition, after the section before it has been reported."""
