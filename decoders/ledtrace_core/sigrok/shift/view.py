"""Shows a shift chain as annotations and Python packets."""

from ...buses.observer import NEVER
from ...buses.shift.observer import Frame, ShiftObserver
from ...chip import Output
from ...drive import Drive
from ...findings import WARNING, Remark
from ...shift_chip import ShiftChip
from ...timebase import Timebase
from ...units import plural
from ..canvas import Canvas
from ..current_texts import MOST_CHIPS, chain_texts, chip_texts, drive_texts
from ..view import View
from .phantom_pins import PhantomPins

MYPY = False
if MYPY:
    from collections.abc import Sequence

_WIDEST_READABLE_WORD = 64
NO_LATCH_TIME = Remark(
    "resolution",
    WARNING,
    "This chip latches after a pause, so without a sample rate only its bits can be shown.",
)


def _name(position: int, chain: int) -> str:
    return "#{}".format(position) if chain > 1 else ""


class ShiftView(View, ShiftObserver):
    def __init__(
        self, chip: ShiftChip, timebase: "Timebase | None", canvas: Canvas, first_levels: "Sequence[int]"
    ) -> None:
        super().__init__(chip, timebase, canvas)
        self.chip = chip
        if chip.latch_idle_s and not timebase:
            self.opening.append(NO_LATCH_TIME)
        self._has_currents = bool(chip.word_drives(None))
        self._phantoms = PhantomPins(chip, first_levels)
        self._bits = [canvas.label("bit", [digit]) for digit in "01?"]
        self._last_clock = self._period = NEVER
        self._periods = []  # type: list[int]
        self._waiting_bit = None  # type: int | None  # a bit is drawn up to the next clock
        self._last_bit_end = 0
        self._unshown = []  # type: list[tuple[int, list[tuple[str, Sequence[Drive]]]]]
        self._by_mode = None  # type: Sequence[str] | None

    def first_change(self, pin: str) -> None:
        self._phantoms.suspects.discard(pin)

    def remark(self, start: int, end: int, remark: Remark) -> None:
        screened = self._phantoms.screen(remark)
        if screened:
            super().remark(start, end, screened)

    def bit(self, tick: int, level: int) -> None:
        if self._waiting_bit is not None:
            self._put_bit(tick)
        if self._last_clock != NEVER:
            # The median of three periods ignores a single pause or glitch.
            self._periods = self._periods[-2:] + [tick - self._last_clock]
            self._period = sorted(self._periods)[(len(self._periods) - 1) // 2]
        self._last_clock, self._waiting_bit = tick, level
        self.due = min(self.due, self._bit_due())

    def start_frame(self, start: int, end: int) -> None:
        self.canvas.write(start, end, "word", ("Start frame", "Start", "S"))

    def frame(self, frame: Frame) -> None:
        if self._waiting_bit is not None and frame.words_end is None:
            self._put_bit(frame.tick)
        for remark in self._phantoms.at_frame():
            self.remark(frame.start, frame.tick, remark)
        chip, words = self.chip, frame.words
        self.canvas.packet(frame.start, frame.tick, "FRAME", {"clocks": len(frame.clocks), "words": words})
        if frame.values is not None:
            self._put_transfer(frame, frame.values)
            return
        listed, clocks = " ".join(map(chip.format_word, words)), plural(len(frame.clocks), "clock")
        event = "Latch after" if frame.words_end is None else "Words of"
        texts = ("{} {}: {}".format(event, clocks, listed), clocks + ": " + listed, listed, clocks, event[0])
        self.canvas.write(frame.start, frame.tick, "frame", texts)
        is_whole = len(frame.clocks) >= len(words) * chip.bits
        for position in range(len(words)) if chip.first_chip_first else reversed(range(len(words))):
            self._put_word(frame, position, is_whole)
        for position, register, value in frame.writes:
            # A word that an earlier frame left in the chip is drawn at the latch pulse.
            span = self._span(frame, position) or (frame.tick, frame.tick)
            self._put_write(span, len(words), position, register, value)
        if self._has_currents and frame.clocks and not is_whole:
            # Some of the words were not sent in this frame, so they have no place of their own in it.
            chips = [
                (
                    _name(position, len(words)),
                    chip_texts(chip, chip.doubted_drives(word, frame.doubts[position])),
                )
                for position, word in enumerate(words[:MOST_CHIPS])
            ]
            self.canvas.write(frame.start, frame.tick, "current", chain_texts(chips, len(words) > MOST_CHIPS))

    def shown(self, tick: int, drives: "Sequence[Sequence[Drive]]", by_mode: bool) -> None:
        currents = {position: [drive.mA for drive in each] for position, each in enumerate(drives)}
        self.canvas.packet(tick, tick, "CURRENTS", currents)
        named = [(_name(position, len(drives)), each) for position, each in enumerate(drives)]
        self._unshown.append((tick, named))
        # Until the chain is inferred, the first words have not been replayed, and a bar must not run past
        # them.
        while self._unshown and not (self.chip.start_zeros and self.chip.chain is None):
            since, chips = self._unshown.pop(0)
            self.bars.show(since, chips, None)
        before, self._by_mode = self._by_mode, chip_texts(self.chip, tuple(drives[0])) if by_mode else None
        if self._by_mode is not None and self._by_mode != before:
            self.canvas.write(tick, tick, "current", self._by_mode)

    def wake(self, tick: int) -> None:
        if tick >= self._bit_due():
            self._put_bit(tick)
        super().wake(tick)
        self.due = min(self.due, self._bit_due())

    def finish(self, tick: int) -> None:
        if self._waiting_bit is not None:
            self._put_bit(tick)
        super().finish(tick)

    def _bit_due(self) -> int:
        return NEVER if self._waiting_bit is None else self._last_clock + 2 * self._period

    def _put_bit(self, until: int) -> None:
        """A bit before a pause is drawn with the length of the previous bit."""
        assert self._waiting_bit is not None
        self._last_bit_end = until if until < self._bit_due() else self._last_clock + self._period
        self.canvas.draw(self._last_clock, self._last_bit_end, self._bits[self._waiting_bit])
        self._waiting_bit = None

    def _span(self, frame: Frame, position: int, field: "Output | None" = None) -> "tuple[int, int] | None":
        """The start and end of those bits of a word, or of one of its fields, that this frame carried."""
        chip, clocks = self.chip, frame.clocks
        first = position * chip.bits if chip.first_chip_first else len(clocks) - (position + 1) * chip.bits
        if field:
            first += chip.bits - field.low_bit - field.width if chip.bit_order == "msb" else field.low_bit
        first, stop = max(first, 0), min(first + (field.width if field else chip.bits), len(clocks))
        if first >= stop:
            return None
        return clocks[first], clocks[stop] if stop < len(clocks) else frame.words_end or self._last_bit_end

    def _put_word(self, frame: Frame, position: int, with_currents: bool) -> None:
        chip, word, span = self.chip, frame.words[position], self._span(frame, position)
        if span is None:
            return
        start, end = span
        name, digits = _name(position, len(frame.words)), chip.format_word(word)
        self.canvas.write(start, end, "word", (name + ": " + digits if name else digits, digits))
        if not with_currents or not self._has_currents:
            return
        drives = chip.doubted_drives(word, frame.doubts[position])
        if chip.bits > _WIDEST_READABLE_WORD:
            self._put_fields(frame, position, drives)
        else:
            texts = chip_texts(chip, drives)
            self.canvas.write(start, end, "current", chain_texts([(name, texts)])[:1] + texts[1:])

    def _put_fields(self, frame: Frame, position: int, drives: "Sequence[Drive]") -> None:
        """Draw each output's current over the bits of its own code."""
        name = _name(position, len(frame.words))
        for index, output in enumerate(self.chip.outputs):
            span, (full, brief, figure) = self._span(frame, position, output), drive_texts(drives[index])
            if span:
                texts = "{} {} {}".format(name, output.name, full).strip(), output.name + " " + brief, figure
                self.canvas.write(span[0], span[1], "current", texts)

    def _put_transfer(self, frame: Frame, values: "list[int | None]") -> None:
        """A command byte and its data bytes."""
        listed, size = " ".join(map(self.chip.format_word, values)), plural(len(values), "byte")
        texts = ("Transfer of {}: {}".format(size, listed), listed or size, size, "T")
        self.canvas.write(frame.start, frame.tick, "frame", texts)
        bounds = frame.clocks[:: self.chip.bits] + [self._last_bit_end]
        for byte, value in enumerate(values):
            digits, meaning = self.chip.format_word(value), "" if byte else self.chip.word_meaning(value)
            full = digits + ": " + meaning if meaning else digits
            self.canvas.write(bounds[byte], bounds[byte + 1], "word", (full, digits))
        for index, byte in enumerate(frame.write_bytes):
            self._put_write((bounds[byte], bounds[byte + 1]), 1, *frame.writes[index])

    def _put_write(
        self, span: "tuple[int, int]", chain: int, position: int, register: int, value: int
    ) -> None:
        start, end = span
        name, meaning = self.chip.describe(register, value)
        chip, brief = _name(position, chain), "{} = {:02X}".format(name, value)
        full = "{} {}: {}".format(chip, brief, meaning).strip()
        self.canvas.write(start, end, "write", (full, name + ": " + meaning, brief, "{:02X}".format(value)))
        self.canvas.packet(start, end, "WRITE", {"position": position, "register": register, "value": value})
