"""Infers the length of a strip from its frames."""

from collections import Counter, deque

from ..observer import NEVER
from .frame import Frame
from .ruler import LowRuler

MYPY = False
if MYPY:
    from collections.abc import Iterable

_MOST_PIECES = 64


class ChainGuess:
    """The length that most frames have, in whole pixels. If several are equally common, the longest wins."""

    def __init__(self, width: int, ruler: LowRuler) -> None:
        self.width = width
        self.ruler = ruler
        self._votes = Counter()  # type: Counter[int]  # by length in bits
        self._longest_cut = 0
        # For each burst length, the longest frame that consists of such bursts.
        self._repeats = {}  # type: dict[int, int]
        self._sums = set()  # type: set[int]
        self._recent = deque(maxlen=_MOST_PIECES)  # type: deque[Frame]

    @property
    def chain(self) -> int:
        votes, width = +self._votes, self.width
        bits = max(votes, key=lambda bits: (bits % width == 0, votes[bits], bits), default=0)
        # If a burst's length also occurs as a frame of its own, the bursts are frames that ran together.
        bits = max(
            [bits] + [whole for burst, whole in self._repeats.items() if burst not in votes and not bits]
        )
        if self._longest_cut > bits and (not bits or (self._longest_cut % width == 0 and votes[bits] < 2)):
            return -(-self._longest_cut // width)
        return max(1, (2 * bits + width) // (2 * width))

    @property
    def part_pixels(self) -> int:
        """The pixels in each part, if pauses cut the usual frame into equal multi-pixel parts; else 0."""
        parts = [burst for burst, bits in self._repeats.items() if bits == self.chain * self.width]
        pixels = max(parts, default=0) // self.width
        return pixels if 1 < pixels < self.chain and not +self._votes else 0

    def add(self, frame: Frame) -> None:
        burst = self._repeated_burst(frame)
        if burst and min(pause.length for pause in frame.pauses) >= self.ruler.old_reset:
            self._votes[burst] += len(frame.pauses) + 1
        elif burst:
            self._repeats[burst] = max(self._repeats.get(burst, 0), frame.bits)
        elif frame.is_cut:
            self._longest_cut = max(self._longest_cut, frame.bits)
        else:
            self._votes[frame.bits] += 1
        if frame.is_cut or not frame.follows:
            self._recent.clear()
        else:
            self._join_pieces(frame.lead)
        if not frame.is_cut:
            self._recent.append(frame)

    def add_all(self, frames: "Iterable[Frame]") -> None:
        for frame in frames:
            self.add(frame)
        self._join_pieces(NEVER)

    def _repeated_burst(self, frame: Frame) -> int:
        """The bits in each part, if pauses cut the frame into equal parts of whole pixels; otherwise 0."""
        if not frame.pauses:
            return 0
        bursts = frame.burst_bits()
        longest = max(bursts)
        uncut = bursts[0 if frame.opened else 1 : None if frame.closed else -1]
        return longest if longest % self.width == 0 and all(bits == longest for bits in uncut) else 0

    def _join_pieces(self, low_after: int) -> None:
        """Count frames as pieces of one frame if they are much closer to each other than to the others."""
        sizes, longest_low = [], 0
        for piece in reversed(self._recent):
            sizes.append(piece.bits)
            total, low_before = sum(sizes), piece.lead if piece.follows else NEVER
            if 2 * longest_low < low_before and total % self.width == 0 and total % max(sizes):
                # Pieces of whole pixels may be intentionally short frames, so their sum must occur twice.
                if any(bits % self.width for bits in sizes) or total in self._sums:
                    self._votes.subtract(sizes)
                    self._votes[total] += len(sizes)
                self._sums.add(total)
                return
            longest_low = max(longest_low, low_before)
            if 2 * longest_low >= low_after:
                return
