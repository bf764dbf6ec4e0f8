"""The pixel engine that follows a strip through a capture one edge at a time."""

from ...levels import HIGH, LOW, UNKNOWN
from ...timebase import Timebase
from ...traffic import UNEXPLAINED
from ..observer import ABSENT, NEVER
from . import findings as pixel_remarks
from .chain import ChainGuess
from .chip import SPEED_PERIODS, PixelChip
from .echo import EchoWatch
from .frame import INSIDE, OUTSIDE, Frame, Pause
from .intervals import PixelTimer
from .lengths import LengthCheck
from .observer import PixelObserver
from .ruler import DOUBT, HighRuler, LowRuler, is_readable_though_cut
from .strip import Strip

MYPY = False
if MYPY:
    from collections.abc import Sequence

# Decoder hosts cannot skip many more samples than this at once.
_FARTHEST_ALARM = 2**30


class PixelFollower:
    """The levels are those of data and dout.

    A bit, and the low before it, are processed when the bit falls.
    """

    def __init__(
        self, chip: PixelChip, timebase: Timebase, observer: PixelObserver, tick: int, levels: "Sequence[int]"
    ) -> None:
        self.chip = chip
        self.timebase = timebase
        self.observer = observer
        # A chip with several bit rates holds its first steps back until they show the rate.
        self._opening = [(tick, list(levels))]
        self._first_rises = []  # type: list[int]
        if not chip.detects_speed:
            self._open_capture()

    def _open_capture(self) -> None:
        chip, timebase, observer = self.chip, self.timebase, self.observer
        steps, self._opening, rises = self._opening, [], self._first_rises
        periods_s = [timebase.duration_s(rise - rises[index]) for index, rise in enumerate(rises[1:])]
        notice = chip.detect_speed(periods_s) if chip.detects_speed else None
        if notice:
            observer.remark(rises[0], rises[-1], notice)
        tick, levels = steps[0]
        self._highs = HighRuler(chip.limits_in_force(), timebase)
        self._lows = LowRuler(chip, timebase)
        self._timer = PixelTimer(chip, self._highs, self._lows, timebase, observer)
        self._strip = Strip(chip, observer)
        self._lengths = LengthCheck(chip, self._lows, timebase, observer, chip.chain or 1)
        self._guess = None if chip.chain else ChainGuess(chip.bits, self._lows)
        self._echo = (
            None if levels[1] == ABSENT else EchoWatch(chip, self._highs, self._lows, timebase, observer)
        )
        self._level, self._since = levels[0], tick
        self._start = tick
        self._cut_fall = None  # type: int | None  # the end of the high pulse in which the capture begins
        self._low = None  # type: int | None  # the length of the low before this high; None if there was none
        self._frame = None  # type: Frame | None  # the frame that is being sent
        # The previous frame, unless the line has been unknown since.
        self._before = None  # type: Frame | None
        self._rise = self._fall = self._code = self._bits = 0  # the last bit, and the number of bits so far
        self._glitched = False
        self._due = NEVER
        if self._echo:
            self._echo.step(tick, levels[1])
        self._strip.show(tick, self._lengths.chain)
        for tick, levels in steps[1:]:
            self.step(tick, levels)

    def _hold_back(self, tick: int, levels: "Sequence[int]") -> int:
        if (self._opening[-1][1][0], levels[0]) == (LOW, HIGH):
            self._first_rises.append(tick)
        self._opening.append((tick, list(levels)))
        if len(self._first_rises) <= SPEED_PERIODS:
            return NEVER
        self._open_capture()
        return self._due

    def step(self, tick: int, levels: "Sequence[int]") -> int:
        """Take the pins' levels, whether or not they changed.

        Returns the tick at which the next call is due.
        """
        if self._opening:
            return self._hold_back(tick, levels)
        if self._echo:
            self._echo.step(tick, levels[1])
        if tick >= self._due:
            self._idle(tick)
        level = levels[0]
        if level != self._level:
            if level == HIGH:
                self._low = tick - self._since if self._level == LOW else None
                self._due = NEVER
            elif level == UNKNOWN:
                self._lose(tick)
            elif self._level == HIGH and self._low is not None:
                self._bit(self._since, tick, self._low)
            elif self._level == HIGH and self._since == self._start:
                self._cut_fall = tick
            self._level, self._since = level, tick
        return self._due

    def finish(self, tick: int) -> None:
        """Called with the capture's last tick.

        The line is assumed to keep its level, so it may still latch.
        """
        if self._opening:
            self._open_capture()
        if tick >= self._due:
            self._idle(tick)
        self._leave_view(tick, stays_low=self._level == LOW)
        self._lengths.flush()
        if self._level == HIGH and self._low is not None:
            self._timer.last_high(self._since, tick)
        self._timer.flush()

    def _bit(self, rise: int, fall: int, low: int) -> None:
        if self._frame is not None and low >= self._lows.reset:
            self._close(self._frame, low)
        frame = self._frame
        if frame is None:
            frame = self._open_at_trigger(rise, low) or self._open(rise, low)
        else:
            self.observer.bit(self._rise, rise, self._code)
            place = INSIDE if low < self._lows.pause else self._pause(frame, low).place
            if place != INSIDE:
                self._timer.reset(self._fall, rise, is_sure=place == OUTSIDE)
            if place != OUTSIDE:
                self._timer.low(self._rise, self._fall, rise, place == INSIDE)
        self._timer.high(rise, fall)
        if fall - rise < self._highs.zero[0] or (low < self._lows.noticed and rise != frame.start):
            self._glitched = True  # if a pixel missed this pulse, every later bit is shifted
        self._code = self._highs.code(fall - rise) | (DOUBT if self._glitched else 0)
        self._strip.shift(rise, fall, self._code, frame.opened)
        self._rise, self._fall = rise, fall
        self._bits += 1
        self._due = fall + self._lows.sure_reset

    def _open(self, rise: int, low: int) -> Frame:
        before = self._before
        self._frame = frame = Frame(self._bits, rise, low, before is not None, self._lows)
        if before is not None:
            self._timer.reset(self._fall, rise)
            if frame.may_continue(before, self._lengths.chain * self.chip.bits, self._lows):
                self._timer.low(self._rise, self._fall, rise, is_inside=False)
        self._strip.begin()
        self._glitched = False
        return frame

    def _open_at_trigger(self, rise: int, low: int) -> "Frame | None":
        """The pulse in which the capture begins counts as a bit if it can be read.

        Its timing is not checked.
        """
        start, fall = self._start, rise - low
        if fall != self._cut_fall or not is_readable_though_cut(fall - start, low, self._highs, self._lows):
            return None
        frame, code = self._open(start, 0), self._highs.code(fall - start) | DOUBT
        self._strip.shift(start, fall, code, frame.opened)
        self.observer.bit(start, rise, code)
        self._bits += 1
        return frame

    def _pause(self, frame: Frame, low: int) -> Pause:
        pause = Pause(self._bits - frame.first, self._fall, low)
        whole_pixels, rest = divmod(
            pause.bits - (frame.pauses[-1].bits if frame.pauses else 0), self.chip.bits
        )
        if self.chip.chain is None and low >= self._lows.old_reset and not rest:
            self._infer(whole_pixels, frame)  # if every reset is too short, no frame ever ends
        frame.pauses.append(pause)
        self._lengths.classify_pause(frame, pause)
        return pause

    def _idle(self, tick: int) -> None:
        """Called while the line has been low since the last bit."""
        low = tick - self._fall
        if self._frame is not None:
            self._close(self._frame, low)
        if low >= self._lows.idle:
            self._lengths.flush()
        waits = [self._lows.idle] if low < self._lows.idle and self._lengths.is_waiting else []
        if self._echo:
            waits += self._echo.after_idle(low)
        self._due = min(self._fall + min(waits), tick + _FARTHEST_ALARM) if waits else NEVER

    def _close(self, frame: Frame, tail: int, stays_low: bool = False) -> None:
        self._frame, self._before = None, frame
        frame.close(self._bits - frame.first, self._fall, tail, self._lows)
        self.observer.bit(self._rise, self._fall, self._code)
        self._timer.flush()
        if self._guess:
            self._guess.add(frame)
            self._infer(self._guess.chain, frame)
        self._lengths.add(frame)
        if self._echo:
            self._echo.expect(frame, bytes(self._strip.codes))
        chain, tick = self._lengths.chain, frame.latch_tick(self._lows)
        if (frame.closed or stays_low) and frame.counts(chain * self.chip.bits):
            self._strip.latch(frame.is_sure(self._lows))
            self.observer.latched(tick, frame, self._strip.words(chain))
            self._strip.show(tick, chain)

    def _infer(self, chain: int, frame: Frame) -> None:
        if chain != self.chip.chain:
            self.chip.chain = self._lengths.chain = chain
            self.observer.remark(frame.start, self._fall, pixel_remarks.chain_inferred(chain, self.chip.bits))

    def _leave_view(self, tick: int, stays_low: bool = False) -> None:
        if self._frame is not None:
            self._close(self._frame, (tick if self._level == LOW else self._since) - self._fall, stays_low)
        self._before, self._due = None, NEVER

    def _lose(self, tick: int) -> None:
        self._leave_view(tick)
        self.observer.remark(tick, tick, pixel_remarks.UNKNOWN_LEVEL)
        self.observer.traffic(tick, tick, UNEXPLAINED)
        self._strip.lose()
        self._strip.show(tick, self._lengths.chain)
