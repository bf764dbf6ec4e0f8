"""The words that follow one start frame, judged in the same way for both engines.

Each chip takes the first word that reaches it and passes the rest on half a clock later.
"""

from ...findings import NOTICE, WARNING, Remark
from ...levels import LOW
from ...units import plural
from .chip import ShiftChip
from .findings import frame_length

MYPY = False
if MYPY:
    from collections.abc import Sequence

# On a longer chain, a row of currents for each chip's change would cost the square of its length.
MOST_CHIPS_IN_TURN = 64


def lag(position: int) -> int:
    """The further clocks that it takes a word to get to its chip."""
    return (position + 1) // 2


class Update:
    """`starts` has the first bit of each word. The bits from `stop` on belong to the next start frame.

    An update is `cut` if more of it may follow the capture's end.
    """

    def __init__(
        self, chip: ShiftChip, bits: "bytes | bytearray", starts: "Sequence[int]", stop: int, cut: bool
    ) -> None:
        self.chip = chip
        self.bits = bits
        self.starts = starts
        self.stop = stop
        self.cut = cut
        self.whole = len(starts) - (starts[-1] + chip.bits > stop)

    def apparent_chain(self) -> int:
        """An end frame looks like words, so as many of those are left out as it takes."""
        count = self.whole
        if self._spare(count) == 0:
            # Drivers that end with dark words send one, and another for each word's length of chips.
            while count > 1 and self.whole - count <= count // self.chip.bits and self._is_dark(count - 1):
                count -= 1
        while count > 1 and self._spare(count) < lag(count - 1) and LOW not in self._word(count - 1):
            count -= 1
        return count

    def faults(self, chain: int) -> "list[Remark]":
        count = self.whole
        # An end frame may be ones, or ones and then zeros.
        while count > chain and LOW not in self._word(count - 1).rstrip(b"\0"):
            count -= 1
        found = []
        if count > chain or (count < chain and not self.cut):
            found.append(frame_length(self.chip, count * self.chip.bits, chain))
        count = min(count, chain)
        if count and self._spare(count) < lag(count - 1) and (count == chain or not self.cut):
            found.append(self._too_few_clocks(count))
        return found

    def _word(self, position: int) -> "bytes | bytearray":
        return self.bits[self.starts[position] : self.starts[position] + self.chip.bits]

    def _is_dark(self, position: int) -> bool:
        """A byte of ones, and then zeros."""
        return self._word(position).rstrip(b"\0") == b"\1" * 8

    def _spare(self, count: int) -> int:
        """The clocks that follow so many words."""
        return self.stop - self.starts[count - 1] - self.chip.bits

    def _too_few_clocks(self, count: int) -> Remark:
        first_late = count - 1
        while self._spare(first_late) < lag(first_late - 1) and first_late > 1:
            first_late -= 1
        late = (
            "position {}".format(first_late)
            if first_late == count - 1
            else "positions {} to {}".format(first_late, count - 1)
        )
        facts = "{} after the last word, where {} need {}".format(
            plural(self._spare(count), "clock"), plural(count, "chip"), lag(count - 1)
        )
        if self.cut:
            return Remark(
                "end-clocks", NOTICE, "The capture ends {}: {} had not changed yet.".format(facts, late)
            )
        message = "The frame ends {}, so {} will change only with the next frame. End it with at least {}."
        return Remark(
            "end-clocks", WARNING, message.format(facts, late, plural((lag(count - 1) + 7) // 8, "byte"))
        )
