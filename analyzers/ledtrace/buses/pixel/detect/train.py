"""Measures how much a line looks like the data of one-wire pixels."""

from collections import Counter
from functools import cache, cached_property

import numpy as np

from ledtrace.buses.detect.sample import Sample
from ledtrace.buses.pixel.pulses import Pulses, idles_high, is_upright
from ledtrace.capture import Mask, Signal
from ledtrace.capture.arrays import inverted
from ledtrace.specs.registry import built_in_chips
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.timebase import Timebase

_BYTE = 8
RGB, RGBW = PixelChip.bits, PixelChip.bits + _BYTE
_MOST, _NEARLY_ALL = 0.6, 0.9
_NOMINAL_S = float(PixelChip.bit_period_s)
# A driver that was built for another clock may be off by this factor.
_WRONG_CLOCK = 4.2


@cache
def pixel_chips() -> list[type[PixelChip]]:
    return [kind for kind in built_in_chips().values() if issubclass(kind, PixelChip)]


def _in_any_edition(rule: str) -> list[float]:
    editions = (edition for kind in pixel_chips() for edition in kind.editions)
    return [float(limit.seconds) for edition in editions for limit in edition.limits if limit.rule == rule]


class Train:
    """The high pulses of a line, read as bits. Times are in seconds."""

    def __init__(self, sample: Sample, name: str, timebase: Timebase) -> None:
        self.name = name
        line, end_tick = sample.lines[name], sample.end_of(name)
        self.is_inverted = line.edge_count > RGB and idles_high(line) and not is_upright(line)
        self.pulses = Pulses(inverted(line) if self.is_inverted else line, end_tick)
        self._tick_s = float(timebase.tick_s)
        self._resolution = float(timebase.resolution_s)
        self.highs = (self.pulses.falls - self.pulses.rises) * self._tick_s
        self.periods = np.diff(self.pulses.rises) * self._tick_s

    @cached_property
    def period(self) -> float:
        return float(np.median(self.periods))

    @cached_property
    def _is_brief(self) -> Mask:
        return np.asarray(self.highs < self.period)

    def steady_share(self, tolerance: float) -> float:
        return float(
            np.mean(np.abs(self.periods - self.period) <= tolerance * self.period + self._resolution)
        )

    @property
    def has_steady_bit_rate(self) -> bool:
        if (
            len(self.highs) < RGB - 1
            or not _NOMINAL_S / _WRONG_CLOCK <= self.period <= _NOMINAL_S * _WRONG_CLOCK
        ):
            return False
        return self.steady_share(1 / 3) >= 0.8 and bool(self._is_brief.mean() >= _NEARLY_ALL)

    @property
    def is_ordinary(self) -> bool:
        """Whether it has a pixel's bit rate and idle level.

        If not, only its frames can show that it is a strip.
        """
        in_range = (
            min(_in_any_edition("period-min")) <= self.period <= 1.5 * max(_in_any_edition("period-max"))
        )
        return in_range and not self.is_inverted and not idles_high(self.pulses.line)

    @cached_property
    def has_two_widths(self) -> bool:
        """A clock has only one pulse width.

        Several pulses of each width are needed, because a glitch is narrow too.
        """
        is_bit = self._is_brief & (self.highs >= self.period / 10 - self._resolution)
        widths = np.sort(self.highs[is_bit])
        few = max(1, len(widths) // 2000)
        return len(widths) >= few and bool(
            widths[-few] - widths[few - 1] > max(1.5 * self._resolution, self.period / 6)
        )

    @property
    def alternates(self) -> bool:
        """Whether the pulse width jumps back and forth. A PWM signal that fades also has several widths."""
        jumps = np.abs(np.diff(self.highs)) > max(1.5 * self._resolution, self.period / 6)
        return bool(np.count_nonzero(jumps) >= max(1, len(jumps) // 200))

    @property
    def is_finely_sampled(self) -> bool:
        return self.period >= 20 * self._resolution

    @property
    def is_even(self) -> bool:
        return self.period >= 4 * self._resolution and self.steady_share(0.15) >= _NEARLY_ALL

    @property
    def has_reset(self) -> bool:
        """Whether the line is ever low for a reset."""
        ends = (self.pulses.low_before(0), self.pulses.low_after(len(self.pulses) - 1))
        return bool(max(self.periods.max(), max(ends) * self._tick_s) >= min(_in_any_edition("reset")))

    @property
    def has_whole_frames(self) -> bool:
        """Whether frames hold whole pixels, to within one bit.

        The pieces of a stalled frame count if they add up.
        """
        lengths = np.array(
            [len(frame) for frame in self.every_frame] + [len(self.highs)] * (len(self.frames) < 4)
        )
        fits = (lengths >= RGB - 1) & (((lengths + 1) % RGB <= 2) | ((lengths + 1) % RGBW <= 2))
        return (
            max(self.share_of(RGB), self.share_of(RGBW), lengths[fits].sum() / len(self.highs)) >= _MOST / 2
        )

    @property
    def is_one_value(self) -> bool:
        """Whether all bits are 0 or all are 1, as on a black or a white strip."""
        return not self.has_two_widths and not self.is_square

    @property
    def is_square(self) -> bool:
        """Whether the usual pulse has a duty cycle of 50 %, as a clock does."""
        return bool(abs(np.median(self.highs) / self.period - 0.5) <= 0.06)

    def clocks_data(self, line: Signal) -> bool:
        """Whether another line changes during these pulses, as data does with its clock."""
        changes, rises = line.ticks[1:], self.pulses.rises
        following = np.searchsorted(rises, changes[changes <= rises[-1]])
        is_near = (rises[following] - changes[: len(following)]) * self._tick_s <= self.period
        return len(following) > 0 and bool(is_near.mean() >= _MOST)

    @cached_property
    def frames(self) -> list[range]:
        """The bits of each frame.

        The first and last frames may be cut, so they are omitted if there are others.
        """
        return self.every_frame[1:-1] or self.every_frame

    @cached_property
    def every_frame(self) -> list[range]:
        resets = np.flatnonzero(self.periods >= min(_in_any_edition("reset"))) + 1
        bounds = [0, *resets.tolist(), len(self.highs)]
        return list(map(range, bounds, bounds[1:]))

    def share_of(self, bits: int) -> float:
        lengths = np.array(list(map(len, self.frames)))
        return float(lengths[lengths % bits == 0].sum() / lengths.sum())

    @property
    def word_bits(self) -> int:
        """If both RGB and RGBW fit, choose the width at which neighbouring pixels are most alike."""
        rgb, rgbw = self.share_of(RGB), self.share_of(RGBW)
        if min(rgb, rgbw) >= _MOST:
            ones = self.highs > (np.percentile(self.highs, 0.1) + np.percentile(self.highs, 99.9)) / 2
            frames = [ones[frame.start : frame.stop] for frame in self.frames[:100]]
            frames = [frame for frame in frames if len(frame) > RGBW] or [ones]
            rgb, rgbw = (
                float(np.mean([np.mean(frame[bits:] == frame[:-bits]) for frame in frames]))
                for bits in (RGB, RGBW)
            )
            return RGBW if self.has_two_widths and rgb < 0.95 and 1 - rgbw < (1 - rgb) / 4 else RGB
        return RGBW if rgbw >= _MOST else RGB

    @property
    def pixels(self) -> int:
        """The number of pixels in most frames."""
        counts = Counter(round(len(frame) / self.word_bits) for frame in self.every_frame)
        return max(1, max(counts, key=lambda count: (count * counts[count], count)))

    def is_relayed_from(self, other: "Train") -> bool:
        """A pixel's output repeats its input, without the first word of each frame."""
        rises, earlier = self.pulses.rises, other.pulses.rises
        rises = rises[rises <= earlier[-1]]
        source = np.searchsorted(earlier, rises, side="right") - 1
        follows = (source >= 0) & ((rises - earlier[source]) * self._tick_s < self.period / 2)
        firsts = [frame.start for frame in other.frames]
        return len(rises) > 0 and bool(follows.mean() >= _NEARLY_ALL) and not np.isin(firsts, source).any()
