"""What a chain's shift register holds, as far as the capture shows it."""

from bisect import bisect_left

from ...levels import LOW, UNKNOWN
from ..observer import NEVER
from .chip import ShiftChip

# What holds the register: nothing, the clear pin, or an unknown clock or clear pin.
FREE, CLEARING, LOST = range(3)

NO_DOUBT = -NEVER

_DIGITS = bytes.maketrans(b"\0\1", b"01")


class ShiftRegister:
    """Keeps every bit that went in, since the chain may yet turn out longer than it seems."""

    def __init__(self, chip: ShiftChip) -> None:
        self.width = chip.bits
        self.msb_first = chip.bit_order == "msb"
        self.bits = bytearray()
        self.doubted = []  # type: list[int]  # the bits that changed in their clock's own sample
        self.sure_from = NO_DOUBT  # the bits before this many clocks may lie elsewhere in the chain
        self.hold = LOST
        self.floor = 0  # the bits clocked in before this many clocks are gone:
        self.cleared = False  # they read 0 if so, and are unknown if not

    def follow(self, clk: int, clear: "int | None") -> bool:
        """Take the levels that can hold the register. Returns whether its hold changed."""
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
        """The clocks before which each chip's word lies, from the chip nearest the controller on."""
        return range(len(self.bits) - lag, len(self.bits) - lag - chain * self.width, -self.width)

    def word_before(self, end: int) -> "int | None":
        """The word made by the bits just before this many clocks."""
        kept = self.bits[max(self.floor, end - self.width) : max(0, end)]
        if UNKNOWN in kept or (len(kept) < self.width and not self.cleared):
            return None
        digits = kept.translate(_DIGITS).rjust(self.width, b"0")
        return int(digits if self.msb_first else digits[::-1], 2)

    def is_doubted(self, bit: int) -> bool:
        return bisect_left(self.doubted, bit) < bisect_left(self.doubted, bit + 1)

    def doubts_before(self, end: int) -> int:
        """Those bits of that word which the capture does not prove."""
        first = end - self.width
        if first < self.sure_from:
            return (1 << self.width) - 1
        doubted = self.doubted[
            bisect_left(self.doubted, max(self.floor, first)) : bisect_left(self.doubted, end)
        ]
        return sum(1 << (end - 1 - bit if self.msb_first else bit - first) for bit in doubted)
