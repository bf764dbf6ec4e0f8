"""What a chain's shift register holds, as far as the capture shows it."""

from bisect import bisect_left

from ...levels import LOW, UNKNOWN
from ..observer import NEVER
from .chip import ShiftChip

# The register's state: it shifts freely, the clear pin holds it, or the clock or clear pin is unknown.
FREE, CLEARING, LOST = range(3)

NO_DOUBT = -NEVER

_DIGITS = bytes.maketrans(b"\0\1", b"01")


class ShiftRegister:
    """Keeps every bit that was shifted in, because the chain may be longer than it has seemed so far."""

    def __init__(self, chip: ShiftChip) -> None:
        self.width = chip.bits
        self.msb_first = chip.bit_order == "msb"
        self.bits = bytearray()
        self.doubted = []  # type: list[int]  # the bits that changed in the same sample as their clock
        self.sure_from = NO_DOUBT  # the position of the bits before this clock is uncertain
        self.hold = LOST
        self.floor = 0  # the bits before this clock are gone
        self.cleared = False  # if so, those bits read as 0; otherwise they are unknown

    def follow(self, clk: int, clear: "int | None") -> bool:
        """Take the levels of the clock and the clear pin. Returns whether the register's state changed."""
        hold = CLEARING if clear == LOW else LOST if UNKNOWN in (clk, clear) else FREE
        if hold == self.hold:
            return False
        self.floor = len(self.bits)
        self.cleared = (self.hold if hold == FREE else hold) == CLEARING
        self.hold = hold
        return True

    def shift(self, level: int, doubted: bool) -> None:
        if doubted:
            self.doubted.append(len(self.bits))
        self.bits.append(level)
        if self.hold != FREE:
            self.floor = len(self.bits)

    def ends(self, chain: int, lag: int = 0) -> range:
        """For each chip, nearest first, the number of clocks at the end of its word."""
        return range(len(self.bits) - lag, len(self.bits) - lag - chain * self.width, -self.width)

    def word_before(self, end: int) -> "int | None":
        """The word that ends after this many clocks."""
        kept = self.bits[max(self.floor, end - self.width) : max(0, end)]
        if UNKNOWN in kept or (len(kept) < self.width and not self.cleared):
            return None
        digits = kept.translate(_DIGITS).rjust(self.width, b"0")
        return int(digits if self.msb_first else digits[::-1], 2)

    def is_doubted(self, bit: int) -> bool:
        return bisect_left(self.doubted, bit) < bisect_left(self.doubted, bit + 1)

    def doubts_before(self, end: int) -> int:
        """A mask of the bits of that word which the capture does not prove."""
        first = end - self.width
        if first < self.sure_from:
            return (1 << self.width) - 1
        doubted = self.doubted[
            bisect_left(self.doubted, max(self.floor, first)) : bisect_left(self.doubted, end)
        ]
        return sum(1 << (end - 1 - bit if self.msb_first else bit - first) for bit in doubted)
