"""Compares a pixel's data output with the data that went into the strip."""

import math
from fractions import Fraction

from ...findings import ERROR, NOTICE, Remark
from ...levels import HIGH, LOW, UNKNOWN
from ...timebase import Timebase
from ...units import plural
from ..observer import Observer
from .chip import PixelChip
from .frame import Frame
from .ruler import DOUBT, HighRuler, LowRuler

# The longest delay through one pixel that any datasheet allows.
_DELAY_S = Fraction(500, 10**9)
_UNREAD = 255  # stored in place of a bit's code where dout enters or leaves x


class Echo:
    """dout may belong to any pixel. It carries each frame without the words of the pixels up to that one."""

    def __init__(self, chip: PixelChip, ruler: LowRuler, timebase: Timebase) -> None:
        self.width, self.other_width = chip.bits, chip.other_bits
        self.ruler = ruler
        self._delay = math.ceil(_DELAY_S / timebase.tick_s)
        self._kept = 0  # how many bits those pixels keep, once that is known

    def idle_needed(self, frame: Frame) -> "int | None":
        """The time after its end by which a frame has left dout. None if it may overlap another frame."""
        rest = max(self.ruler.sure_reset, self._delay * (frame.bits // self.width))
        return rest if frame.lead >= rest and frame.is_sure(self.ruler) else None

    def compare(self, sent: bytes, came_out: bytes) -> "Remark | None":
        """Each argument holds the code of every bit of one frame."""
        kept = len(sent) - len(came_out)
        if not came_out and not 0 < self._kept < len(sent):
            return None
        if kept <= 0 or kept % self.width or self._kept not in (0, kept):
            return self._wrong_count(len(sent), len(came_out))
        for index, code in enumerate(came_out):
            if code != sent[kept + index] and max(code, sent[kept + index]) < DOUBT:
                message = "dout has the wrong value for bit {:,} of a frame, so a pixel misread it. "
                return Remark(
                    "chain-out", ERROR, message.format(kept + index) + "Check the levels and the timing."
                )
        if self._kept:
            return None
        self._kept = kept
        message = "dout belongs to pixel {}: it repeats each frame without the first {}."
        return Remark("chain-out", NOTICE, message.format(kept // self.width - 1, plural(kept, "bit")))

    def _wrong_count(self, sent: int, came_out: int) -> Remark:
        kept = sent - came_out
        message = "dout repeats {:,} of a frame's {}. ".format(came_out, plural(sent, "bit"))
        if kept > 0 and kept % self.other_width == 0 and not self._kept:
            message += "The pixels seem to keep {} bits each, not {}: check whether they are RGB or RGBW."
            return Remark("chain-out", ERROR, message.format(self.other_width, self.width))
        return Remark(
            "chain-out", ERROR, message + "Look for a broken link, or a pixel that loses its supply."
        )


class EchoWatch:
    """Follows dout one edge at a time, and compares each frame once the line has been idle after it."""

    def __init__(
        self, chip: PixelChip, highs: HighRuler, lows: LowRuler, timebase: Timebase, observer: Observer
    ) -> None:
        self.highs = highs
        self.observer = observer
        self._echo = Echo(chip, lows, timebase)
        self._level = UNKNOWN
        self._rise = None  # type: int | None
        self._came_out = []  # type: list[tuple[int, int]]  # each fall, and its bit's code
        self._expected = None  # type: tuple[Frame, bytes, int] | None

    def step(self, tick: int, level: int) -> None:
        if level == self._level:
            return
        if UNKNOWN in (level, self._level):
            self._came_out.append((tick, _UNREAD))
        elif level == LOW and self._rise is not None:
            self._came_out.append((tick, self.highs.code(tick - self._rise)))
        self._rise = tick if (self._level, level) == (LOW, HIGH) else None
        self._level = level

    def expect(self, frame: Frame, sent: bytes) -> None:
        self._came_out = [each for each in self._came_out if each[0] > frame.start]
        rest = self._echo.idle_needed(frame)
        self._expected = None if rest is None else (frame, sent, rest)

    def after_idle(self, low: int) -> "list[int]":
        """The data line has been low for this long since the frame.

        Returns any longer idle time to wait for.
        """
        if self._expected is None:
            return []
        frame, sent, rest = self._expected
        if low < rest:
            return [rest]
        self._expected = None
        came_out = bytes(code for tick, code in self._came_out if tick <= frame.end + rest)
        remark = None if _UNREAD in came_out or self._level == UNKNOWN else self._echo.compare(sent, came_out)
        if remark:
            self.observer.remark(frame.start, frame.end, remark)
        return []
