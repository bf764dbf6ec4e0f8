"""Shows a strip of pixels as annotations and Python packets."""

from functools import lru_cache

from ...buses.observer import Doubts
from ...buses.pixel.findings import unreadable
from ...buses.pixel.frame import Frame
from ...buses.pixel.measures import BY_VALUE
from ...buses.pixel.observer import PixelObserver
from ...drive import Drive
from ...pixel_chip import PixelChip
from ...timebase import Timebase
from ...units import plural
from ..canvas import Canvas
from ..current_texts import MOST_CHIPS, chip_texts
from ..view import View

MYPY = False
if MYPY:
    from collections.abc import Sequence

_BIT_TEXTS = (("0",), ("1",), ("0, uncertain", "0?", "?"), ("1, uncertain", "1?", "?"))


def _without_mean(doubts: Doubts) -> Doubts:
    limit, undecided, worst = doubts.facts[:3]
    return doubts._replace(facts=(limit, undecided, worst, 1, 1, worst))


class PixelView(View, PixelObserver):
    def __init__(self, chip: PixelChip, timebase: "Timebase | None", canvas: Canvas) -> None:
        super().__init__(chip, timebase, canvas)
        self.chip = chip
        self.unreadable = unreadable(chip, timebase)
        if self.unreadable:
            self.opening.append(self.unreadable)
        self._last_position = chip.chain - 1 if chip.chain else None
        self._bits = [canvas.label("bit", texts) for texts in _BIT_TEXTS]
        self._colour = lru_cache(maxsize=1024)(self._colour_of)

    def bit(self, start: int, end: int, code: int) -> None:
        self.canvas.draw(start, end, self._bits[code])

    def word(self, start: int, end: int, position: int, word: int, drives: "Sequence[Drive]") -> None:
        name, digits = "#{}: ".format(position), self.chip.format_word(word)
        if self._last_position is not None and position > self._last_position:
            self.canvas.write(start, end, "word", (name + digits + ", past the end of the strip", digits))
            return
        texts = (name + digits + ", " + self._colour(word), name + digits, digits)
        self.canvas.write(start, end, "word", texts)
        full, brief, figures = chip_texts(self.chip, tuple(drives))
        self.canvas.write(start, end, "current", (name + full, brief, figures))

    def latched(self, tick: int, frame: Frame, words: "list[int | None]") -> None:
        self.canvas.packet(frame.start, tick, "FRAME", {"clocks": frame.bits, "words": words})
        bits, pixels = plural(frame.bits, "bit"), plural(frame.bits // self.chip.bits, "pixel")
        listed = " ".join(map(self.chip.format_word, words[:MOST_CHIPS])) + " …" * (len(words) > MOST_CHIPS)
        texts = ("Latch after {}, {}: {}".format(bits, pixels, listed), pixels + " in " + bits, pixels, "F")
        self.canvas.write(frame.start, frame.end, "frame", texts)
        self.canvas.write(frame.end, tick, "latch", ("Reset: the colours change", "Reset", "R"))

    def lit(self, tick: int, drives: "Sequence[Sequence[Drive]]") -> None:
        currents = {position: [drive.mA for drive in each] for position, each in enumerate(drives)}
        self.canvas.packet(tick, tick, "CURRENTS", currents)
        shown = enumerate(drives[: MOST_CHIPS + 1])
        self.bars.show(tick, [("#{}".format(place) * (len(drives) > 1), each) for place, each in shown], None)

    def undecided(self, doubts: "list[Doubts]") -> None:
        """If some bits may be a 0 or a 1, the certain ones are the extremes, and their mean would mislead."""
        if any(each.facts[0].is_tentative for each in doubts):
            doubts = [_without_mean(each) if each.facts[0].measure in BY_VALUE else each for each in doubts]
        super().undecided(doubts)

    def _colour_of(self, word: int) -> str:
        """The colour as firmware would write it, whatever its order on the wire."""
        names = "".join(output.name for output in self.chip.outputs)
        return "{}({})".format(names, ", ".join(str(output.code(word)) for output in self.chip.outputs))
