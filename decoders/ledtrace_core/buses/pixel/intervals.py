"""Checks each interval of a pixel's data line as it ends."""

from ...timebase import Timebase
from ..gauges import Gauges
from ..observer import Observer
from . import findings as pixel_remarks
from .chip import PixelChip
from .measures import PERHAPS
from .ruler import HighRuler, LowRuler


class PixelTimer:
    """A bit that may be a 0 or a 1 is checked against the rules of both values, and violates neither."""

    def __init__(
        self, chip: PixelChip, highs: HighRuler, lows: LowRuler, timebase: Timebase, observer: Observer
    ) -> None:
        self.highs = highs
        self.lows = lows
        self.timebase = timebase
        self.observer = observer
        limits, gauges = chip.limits_in_force(), Gauges(chip, timebase, observer)
        gauges.refit(limits + [pixel_remarks.tentative(limit) for limit in limits])
        self.flush = gauges.flush
        self._sure = gauges.by_measure
        self._tentative = {
            limit.measure: gauges.by_measure[PERHAPS + limit.measure] for limit in chip.every_rule()
        }
        self._zero_below, self._one_above = highs.either

    def high(self, rise: int, fall: int) -> None:
        length = fall - rise
        if length < self._zero_below:
            self._sure["t0h"].check(rise, fall)
        elif length > self._one_above:
            self._sure["t1h"].check(rise, fall)
        else:
            self._tentative["t0h"].check(rise, fall)
            self._tentative["t1h"].check(rise, fall)
            if self.highs.neither[0] <= length <= self.highs.neither[1]:
                self.observer.remark(rise, fall, pixel_remarks.neither_bit(self.timebase.duration_s(length)))

    def low(self, rise: int, fall: int, next_rise: int, is_inside: bool) -> None:
        """`is_inside` is false if the low may be a reset."""
        gauges = self._sure if is_inside else self._tentative
        gauges["period"].check(rise, next_rise)
        if fall - rise < self._zero_below:
            gauges["t0l"].check(fall, next_rise)
        elif fall - rise > self._one_above:
            gauges["t1l"].check(fall, next_rise)
        else:
            self._tentative["t0l"].check(fall, next_rise)
            self._tentative["t1l"].check(fall, next_rise)
            length = next_rise - fall
            if is_inside and not self.lows.short < length < self.lows.long:
                remark = pixel_remarks.odd_low(self.timebase.duration_s(length), length >= self.lows.long)
                self.observer.remark(fall, next_rise, remark)

    def last_high(self, rise: int, end: int) -> None:
        """A high level that lasts until the end of the capture."""
        if end - rise >= self.lows.pause:
            self.observer.remark(rise, end, pixel_remarks.stays_high(self.timebase.duration_s(end - rise)))

    def reset(self, fall: int, rise: int, is_sure: bool = True) -> None:
        (self._sure if is_sure else self._tentative)["reset"].check(fall, rise)
