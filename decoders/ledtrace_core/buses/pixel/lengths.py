"""Finds the most likely cause of each frame that does not fit the strip."""

from ...findings import Remark
from ...timebase import Timebase
from ...traffic import APPLIED, CUT, UNEXPLAINED
from ..observer import Observer
from . import findings as pixel_remarks
from .chip import PixelChip
from .frame import INSIDE, OUTSIDE, PERHAPS_INSIDE, Frame, Pause
from .ruler import LowRuler


class LengthCheck:
    """The verdict on a short frame is delayed, because the next frame may be the rest of it."""

    def __init__(
        self, chip: PixelChip, ruler: LowRuler, timebase: Timebase, observer: Observer, chain: int
    ) -> None:
        self.chip = chip
        self.ruler = ruler
        self.timebase = timebase
        self.observer = observer
        self.chain = chain
        self.most_fit = False  # set by the array engine, which has seen all the frames
        self._waiting = []  # type: list[Frame]
        self._waiting_bits = 0
        self._after_full = False  # the frame before the waiting ones filled the strip
        self._after_short = self._any_full = False
        # For the frame whose pauses are being classified: its bits up to the last intended reset, its bits up
        # to the last pause, and its longest ordinary pause.
        self._at_reset = self._at_pause = self._longest_pause = 0

    @property
    def is_waiting(self) -> bool:
        return bool(self._waiting)

    def classify_pause(self, frame: Frame, pause: Pause) -> None:
        """Classify a frame's pauses in order. A long one after a whole strip's bits was meant as a reset."""
        is_first = pause is frame.pauses[0]
        if is_first:
            self._at_reset = self._at_pause = self._longest_pause = 0
        fills_strip = self.chain * self.chip.bits in (
            pause.bits - self._at_reset,
            pause.bits - self._at_pause,
        )
        # If the chain was inferred from this same frame, only a pause that could reset some part counts.
        is_credible = "chain" in self.chip.given or self._any_full or pause.length >= self.ruler.old_reset
        is_credible = is_credible or frame.bits > self.chain * self.chip.bits
        if (
            fills_strip
            and is_credible
            and pause.length >= max(self.ruler.meant_reset, 2 * self._longest_pause)
        ):
            pause.place = OUTSIDE if pause.length >= self.ruler.surely_meant_reset else PERHAPS_INSIDE
        self._at_pause = pause.bits
        if pause.place != INSIDE or (is_first and not frame.opened):
            self._at_reset = pause.bits
        else:
            self._longest_pause = max(self._longest_pause, pause.length)

    def add(self, frame: Frame) -> None:
        chain_bits = self.chain * self.chip.bits
        if not frame.follows or frame.lead >= self.ruler.idle:
            self.flush()
        elif self._adds_up() and self._stands_out(frame):
            self._report_stall()
        while self._waiting and self._waiting_bits + frame.bits > chain_bits:
            self._give_up_first()
        if frame.bits >= chain_bits:
            self._judge(frame)
            return
        self._waiting.append(frame)
        self._waiting_bits += frame.bits
        if self._adds_up() and self._is_odd(self._after_full):
            self._report_stall()
        elif not frame.closed:
            self.flush()

    def flush(self) -> None:
        """Judge the waiting frames, because nothing more can continue them."""
        if self._adds_up() and self._stands_out(None):
            self._report_stall()
        while self._waiting:
            self._give_up_first()

    def _give_up_first(self) -> None:
        frame = self._waiting.pop(0)
        self._waiting_bits -= frame.bits
        self._judge(frame)

    def _adds_up(self) -> bool:
        """Whether the waiting frames add up to one frame. That alone does not prove a stall."""
        is_full = self._waiting_bits == self.chain * self.chip.bits
        return is_full and len(self._waiting) > 1 and not all(piece.is_cut for piece in self._waiting)

    def _longest_stall(self) -> int:
        return max(piece.lead for piece in self._waiting[1:])

    def _is_odd(self, beside_full_frame: bool) -> bool:
        """Whether the pieces are unlike the frames that a driver would send."""
        lengths = {piece.bits for piece in self._waiting}
        splits_a_pixel = any(bits % self.chip.bits for bits in lengths)
        is_uneven = beside_full_frame or len(lengths) > 1
        return is_uneven and (splits_a_pixel or self._longest_stall() < self.ruler.brief)

    def _stands_out(self, following: "Frame | None") -> bool:
        """Whether the pieces lie closer to each other than to the frames around them."""
        first, stall = self._waiting[0], self._longest_stall()
        if following is None:
            is_alone = not first.follows and stall < max(self.ruler.new_reset, first.lead * 3 // 4)
            return is_alone or 2 * stall < first.lead
        if following.bits == self._waiting_bits and self._is_odd(beside_full_frame=True):
            return True
        return 2 * stall < following.lead and (2 * stall < first.lead or not first.follows)

    def _report_stall(self) -> None:
        pieces, self._waiting, self._waiting_bits = self._waiting, [], 0
        self._check_reset(pieces[0])
        self._after_full, self._after_short, self._any_full = True, False, True
        proved = [piece for piece in pieces[1:] if piece.lead >= self.ruler.sure_reset]
        rest = (proved or pieces[1:])[0]
        sent = rest.first - pieces[0].first
        low_s = self.timebase.duration_s(rest.lead)
        remark = pixel_remarks.early_latch(self.chip, self.chain, sent, low_s, bool(proved))
        self.observer.remark(rest.start - rest.lead, rest.start, remark)
        self.observer.traffic(pieces[0].start, pieces[-1].end, UNEXPLAINED)

    def _judge(self, frame: Frame) -> None:
        self._check_reset(frame)
        self._after_short = frame.bits < self.chain * self.chip.bits and not frame.is_cut
        self._after_full = frame.bits == self.chain * self.chip.bits
        if not self._after_full:
            remark = self._misfit(frame)
        else:
            remark = pixel_remarks.unproved(at_start=not frame.opened) if frame.is_cut else None
        self._any_full = self._any_full or (self._after_full and not frame.is_cut)
        if remark:
            self.observer.remark(frame.start, frame.end, remark)
        kind = CUT if remark and remark.rule == "cut-off" else APPLIED if self._after_full else UNEXPLAINED
        end = frame.end if kind == UNEXPLAINED else max(frame.end, frame.latch_tick(self.ruler) - 1)
        self.observer.traffic(frame.start, end, kind)

    def _misfit(self, frame: Frame) -> "Remark | None":
        chip, bits = self.chip, frame.bits
        if any(pause.place != INSIDE for pause in frame.pauses):
            return None  # the rule `reset` reports the cause
        chain_bits, is_stated = self.chain * chip.bits, "chain" in chip.given
        if frame.touches_an_end(self.ruler) and (
            bits < chain_bits or not (is_stated or self._any_full or (frame.opened and self.most_fit))
        ):
            return pixel_remarks.cut_off(bits, at_start=not frame.opened)
        fills_strip = is_stated and bits == self.chain * chip.other_bits and not self.most_fit
        fits_only_other = (
            bits % chip.bits and not bits % chip.other_bits and not (self._any_full or self.most_fit)
        )
        if fills_strip or (fits_only_other and not frame.is_cut):
            return pixel_remarks.pixel_format(chip, bits)
        is_sure = min(frame.lead, frame.tail) >= self.ruler.sure_reset
        is_odd = self._any_full or self.most_fit
        if bits % chip.bits and not frame.touches_an_end(self.ruler):
            return pixel_remarks.frame_length("partial", bits, chain_bits, is_sure, is_odd)
        if bits > chain_bits:
            return pixel_remarks.frame_length("long", bits, chain_bits, False, is_odd)
        return pixel_remarks.frame_length("short", bits, chain_bits, is_sure and is_stated, is_odd)

    def _check_reset(self, frame: Frame) -> None:
        """The low after a short frame may be the stall that cut it, so it is not reported again."""
        if frame.follows and frame.lead < self.ruler.new_reset and not self._after_short:
            low_s = self.timebase.duration_s(frame.lead)
            remark = pixel_remarks.short_reset(self.chip, low_s, self.ruler.new_reset_s or 0)
            self.observer.remark(frame.start - frame.lead, frame.start, remark)
