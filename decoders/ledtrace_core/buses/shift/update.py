"""The words that follow one start frame. Both engines use this file to check them.

Each chip takes the first word that reaches it, and passes the rest on half a clock later.
"""

from ...findings import NOTICE, WARNING, Remark
from ...levels import LOW
from ...units import plural
from .chip import ShiftChip
from .findings import fixed_bits, frame_length

MYPY = False
if MYPY:
    from collections.abc import Sequence

# On a longer chain, a row of currents for each chip's change would need memory for the length squared.
MOST_CHIPS_IN_TURN = 64


def lag(position: int) -> int:
    """The extra clocks that a word needs to reach its chip."""
    return (position + 1) // 2


def show_lag(position: int) -> int:
    """The clocks that a chip with `shows_after_zeros` needs after those zeros, before it shows its word."""
    return max(1, lag(position))


def _positions(first: int, last: int) -> str:
    return "position {}".format(first) if first == last else "positions {} to {}".format(first, last)


class Update:
    """`starts` has the first bit of each word. The bits from `stop` on belong to the next start frame.

    `may_go_on` says that the capture ends while the clock may still be running. The update is `cut` if more
    of its words may then follow, which is so unless a run of zeros has ended them.
    """

    def __init__(
        self, chip: ShiftChip, bits: "bytes | bytearray", starts: "Sequence[int]", stop: int, may_go_on: bool
    ) -> None:
        self.chip = chip
        self.bits = bits
        self.starts = starts
        self.stop = stop
        self.may_go_on = may_go_on
        self._first_zero = bits.find(bytes(chip.start_zeros), starts[0], stop + chip.start_zeros)
        self.cut = may_go_on and self._first_zero < 0
        self.whole = len(starts) - (starts[-1] + chip.bits > stop)

    def apparent_chain(self) -> int:
        """The number of words, without those at the end that seem to be an end frame."""
        count = self.whole
        # Pololu's driver ends with a byte of ones and then 5 bytes of zeros, and one more for every 16 chips.
        if count > 1 and self._is_dark(count - 1) and self._spare(count) == 16 + (count - 1) // 16 * 8 != 32:
            return count - 1
        if self._spare(count) == 0:
            # Drivers that end with dark words send one, and one more for every 32 chips.
            while count > 1 and self.whole - count <= count // self.chip.bits and self._is_dark(count - 1):
                count -= 1
        while count > 1 and self._spare(count) < lag(count - 1) and LOW not in self._word(count - 1):
            count -= 1
        return count

    def faults(self, chain: int, habitual: bool = True) -> "list[Remark]":
        count = self.whole
        # An end frame may be ones, or ones and then zeros.
        while count > chain and LOW not in self._word(count - 1).rstrip(b"\0"):
            count -= 1
        found = self._fixed_bit_faults(min(count, chain))
        if self.whole == chain and not self.cut and self._took_end_frame():
            return found + [self._end_frame_as_word()]
        if count > chain or (count < chain and not self.cut):
            found.append(frame_length(self.chip, count * self.chip.bits, chain, habitual=habitual))
        count = min(count, chain)
        if not count or (count < chain and self.cut):
            return found
        if self.chip.shows_after_zeros:
            return found + ([self._too_few_zeros(count)] if self._is_late(count - 1, count) else [])
        return found + ([self._too_few_clocks(count)] if self._spare(count) < lag(count - 1) else [])

    def zeros_end(self, chain: int) -> int:
        """The number of clocks at which the run of zeros after the chain's words is complete.

        Zeros at the end of the chain's last word do not count. The result may lie past the capture's end.
        """
        words_end = self.starts[min(chain, len(self.starts)) - 1] + self.chip.bits
        first_zero = self.stop if self._first_zero < 0 else max(self._first_zero, words_end)
        return min(first_zero, self.stop) + self.chip.start_zeros

    def lookalike_notice(self, chain: int) -> "Remark | None":
        """For a frame that this chip shows at once, but a part that is often sold in its place does not."""
        if not self.chip.late_lookalike or self.may_go_on or self.whole < chain:
            return None
        if not self._is_late(chain - 1, chain):
            return None
        message = (
            "An {0} would show these frames one frame late, and some strips that are sold as {1} have that "
            "chip. To support both, end each frame with {2} of zeros."
        )
        text = message.format(self.chip.late_lookalike, self.chip.id.upper(), self._needed_zeros(chain))
        return Remark("late-on-lookalike", NOTICE, text)

    def _needed_zeros(self, count: int) -> str:
        return plural((self.chip.start_zeros + show_lag(count - 1) + 7) // 8, "byte")

    def _too_few_zeros(self, count: int) -> Remark:
        if self.may_go_on:
            message = "The capture ends before the zeros that make the chips show their last frame."
            return Remark("end-clocks", NOTICE, message)
        first_late = next(position for position in range(count) if self._is_late(position, count))
        message = (
            "A chip shows its word only after {} zeros and at least one more clock. This frame has too "
            "few, so {} will change only when the next frame is sent. End each frame with {} of zeros."
        )
        late = _positions(first_late, count - 1) if first_late else "the LEDs"
        return Remark(
            "end-clocks", WARNING, message.format(self.chip.start_zeros, late, self._needed_zeros(count))
        )

    def _is_late(self, position: int, count: int) -> bool:
        return self.zeros_end(count) + show_lag(position) > self.stop

    def _fixed_bit_faults(self, count: int) -> "list[Remark]":
        """Words follow each other with no gap, and each begins with the chip's fixed bits."""
        first, width, prefix = self.starts[0], self.chip.bits, self.chip.word_prefix
        places = [
            self.bits[first + index : first + count * width : width].find(1 - int(digit))
            for index, digit in enumerate(prefix)
        ]
        wrong = [place for place in places if place >= 0]
        return [fixed_bits(min(wrong), prefix)] if wrong else []

    def _took_end_frame(self) -> bool:
        count = self.whole
        return count > 1 and self._spare(count) == 0 and LOW not in self._word(count - 1).rstrip(b"\0")

    def _end_frame_as_word(self) -> Remark:
        effect = "turns it off" if LOW in self._word(self.whole - 1) else "lights it full white"
        message = (
            "A frame has one word too few, so the last of the {} chips takes the end frame as its word, "
            "which {}. Check the number of pixels. If that word is intended, add an end frame after it."
        )
        return Remark("frame-length", WARNING, message.format(self.whole, effect), kind="end frame")

    def _word(self, position: int) -> "bytes | bytearray":
        return self.bits[self.starts[position] : self.starts[position] + self.chip.bits]

    def _is_dark(self, position: int) -> bool:
        """A byte of ones, and then zeros."""
        return self._word(position).rstrip(b"\0") == b"\1" * 8

    def _spare(self, count: int) -> int:
        """The number of clocks after the first `count` words."""
        return self.stop - self.starts[count - 1] - self.chip.bits

    def _too_few_clocks(self, count: int) -> Remark:
        first_late = count - 1
        while self._spare(first_late) < lag(first_late - 1) and first_late > 1:
            first_late -= 1
        late = _positions(first_late, count - 1)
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
