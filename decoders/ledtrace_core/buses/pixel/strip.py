"""The bits of the frame that is being sent, and the words that the pixels hold."""

from ...drive import UNKNOWN_DRIVE, Drive
from .chip import PixelChip
from .observer import PixelObserver
from .ruler import DOUBT

MYPY = False
if MYPY:
    from collections.abc import Sequence

_VALUES = bytes.maketrans(bytes([0, 1, DOUBT, DOUBT + 1]), b"0101")
_DOUBTS = bytes.maketrans(bytes([0, 1, DOUBT, DOUBT + 1]), b"0011")


class Strip:
    def __init__(self, chip: PixelChip, observer: PixelObserver) -> None:
        self.chip = chip
        self.observer = observer
        self.codes = bytearray()
        self._word_start = 0
        # The arguments of `observer.word`.
        self._sent = []  # type: list[tuple[int, int, int, int, Sequence[Drive]]]
        self._reported = 0
        self._words = []  # type: list[int]
        self._drives = []  # type: list[Sequence[Drive]]

    def begin(self) -> None:
        self.codes, self._sent, self._reported = bytearray(), [], 0

    def shift(self, rise: int, fall: int, code: int, is_placed: bool) -> None:
        """`is_placed` says that the frame's start was seen, so that the position of each word is known."""
        place = len(self.codes) % self.chip.bits
        self.codes.append(code)
        if place == 0:
            self._word_start = rise
        elif place == self.chip.bits - 1:
            codes = self.codes[-self.chip.bits :]
            word, doubts = int(codes.translate(_VALUES), 2), int(codes.translate(_DOUBTS), 2)
            drives = self.chip.doubted_drives(word, doubts)
            self._sent.append((self._word_start, fall, len(self._sent), word, drives))
            if is_placed:
                self._report_words()

    def latch(self, is_sure: bool) -> None:
        self._report_words()
        reached, every_bit = len(self._sent), (1 << self.chip.bits) - 1
        self._words[:reached] = [sent[3] for sent in self._sent]
        self._drives[:reached] = [sent[4] for sent in self._sent]
        for position in range(reached if is_sure else 0, len(self._drives)):
            self._drives[position] = self.chip.doubted_drives(self._words[position], every_bit)

    def lose(self) -> None:
        self._words, self._drives = [], []

    def words(self, chain: int) -> "list[int | None]":
        return [self._words[place] if place < len(self._words) else None for place in range(chain)]

    def show(self, tick: int, chain: int) -> None:
        unknown = (UNKNOWN_DRIVE,) * len(self.chip.outputs)
        self.observer.lit(tick, self._drives[:chain] + [unknown] * (chain - len(self._drives)))

    def _report_words(self) -> None:
        for sent in self._sent[self._reported :]:
            self.observer.word(*sent)
        self._reported = len(self._sent)
