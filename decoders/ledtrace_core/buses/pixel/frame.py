"""The bits between two resets."""

from .ruler import LowRuler

# Whether a low belongs to its frame. A low outside the frame is a reset, or was meant as one.
OUTSIDE, INSIDE, PERHAPS_INSIDE = range(3)


class Pause:
    """A long low within a frame. It follows `bits` of the frame's bits, and begins at the tick `start`."""

    __slots__ = ("bits", "length", "place", "start")

    def __init__(self, bits: int, start: int, length: int) -> None:
        self.bits = bits
        self.start = start
        self.length = length
        self.place = INSIDE


class Frame:
    """A frame runs from the rise at `start` to the fall at `end`. `first` is the number of bits before it.

    `lead` and `tail` are the lengths of the lows before and after it, as far as the capture shows them.
    `follows` says that the lead began at the end of another frame.
    """

    __slots__ = ("bits", "closed", "end", "first", "follows", "lead", "opened", "pauses", "start", "tail")

    def __init__(self, first: int, start: int, lead: int, follows: bool, ruler: LowRuler) -> None:
        self.first = first
        self.start = self.end = start
        self.lead = lead
        self.follows = follows
        self.opened = lead >= ruler.reset  # otherwise its start may be missing from the capture
        self.bits = self.tail = 0
        self.closed = False  # the capture shows the reset that ends it
        self.pauses = []  # type: list[Pause]

    def close(self, bits: int, end: int, tail: int, ruler: LowRuler) -> None:
        self.bits, self.end, self.tail = bits, end, tail
        self.closed = tail >= ruler.reset

    @property
    def is_cut(self) -> bool:
        return not (self.opened and self.closed)

    def touches_an_end(self, ruler: LowRuler) -> bool:
        """Whether the frame may extend past the part of the line that the capture shows."""
        longest = max(
            [ruler.pause] + [3 * pause.length // 2 for pause in self.pauses if pause.place == INSIDE]
        )
        return not self.closed or (not self.opened and self.lead <= longest)

    def burst_bits(self) -> "list[int]":
        """The number of bits before, between and after its pauses."""
        marks = [0] + [pause.bits for pause in self.pauses] + [self.bits]
        return [marks[index + 1] - mark for index, mark in enumerate(marks[:-1])]

    def counts(self, chain_bits: int) -> bool:
        """Whether its words can be assigned to pixels. A frame that the capture cuts must fill the chain."""
        if self.opened:
            return self.closed or self.bits >= chain_bits
        return self.bits == chain_bits

    def latch_tick(self, ruler: LowRuler) -> int:
        """The tick at which the colours change.

        It is never after the start of the next frame, which can happen if the reset is undecided. It is also
        never after the end of a simulation that stops with this frame.
        """
        is_early = self.closed or self.tail < ruler.past_last_bit
        return self.end + (min(ruler.latch, self.tail) if is_early else ruler.latch)

    def may_continue(self, before: "Frame", chain_bits: int, ruler: LowRuler) -> bool:
        """Whether the low between the two frames may be a pause within one frame, and not a reset."""
        return self.follows and self.lead < ruler.sure_reset and before.bits != chain_bits

    def is_sure(self, ruler: LowRuler) -> bool:
        """Whether the capture proves where the frame began and where it latched."""
        if min(self.lead, self.tail) < ruler.sure_reset:
            return False
        return all(pause.length < ruler.may_reset for pause in self.pauses)
