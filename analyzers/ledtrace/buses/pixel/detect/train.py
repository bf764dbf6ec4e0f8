"""How much a line behaves as the data of one-wire pixels."""

from functools import cache, cached_property

import numpy as np

from ledtrace.buses.detect.sample import Sample
from ledtrace.buses.pixel.pulses import Pulses
from ledtrace.capture import Mask
from ledtrace.specs.registry import built_in_chips
from ledtrace_core.levels import HIGH
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.timebase import Timebase

_BYTE = 8
RGB, RGBW = PixelChip.bits, PixelChip.bits + _BYTE
_MOST, _NEARLY_ALL = 0.6, 0.9
# A strip that is being debugged may be out of its limits by this factor.
_LEEWAY = 1.5


@cache
def pixel_chips() -> list[type[PixelChip]]:
    return [kind for kind in built_in_chips().values() if issubclass(kind, PixelChip)]


def _in_any_edition(rule: str) -> list[float]:
    editions = (edition for kind in pixel_chips() for edition in kind.editions)
    return [float(limit.seconds) for edition in editions for limit in edition.limits if limit.rule == rule]


class Train:
    """A line's highs, taken as bits. Times are in seconds."""

    def __init__(self, sample: Sample, name: str, timebase: Timebase) -> None:
        self.name = name
        self.pulses = Pulses(sample.lines[name], sample.end_of(name))
        self._tick_s = float(timebase.tick_s)
        self._resolution = float(timebase.resolution_s)
        self.highs = (self.pulses.falls - self.pulses.rises) * self._tick_s
        self.periods = np.diff(self.pulses.rises) * self._tick_s

    @cached_property
    def period(self) -> float:
        return float(np.median(self.periods))

    @cached_property
    def _is_brief(self) -> Mask:
        return np.asarray(self.highs <= _LEEWAY * max(_in_any_edition("t1h-max")) + self._resolution)

    def steady_share(self, tolerance: float) -> float:
        return float(
            np.mean(np.abs(self.periods - self.period) <= tolerance * self.period + self._resolution)
        )

    @property
    def _idles_high(self) -> bool:
        line = self.pulses.line
        is_long = np.diff(line.ticks, append=self.pulses.end_tick) * self._tick_s > 4 * self.period
        return bool(np.count_nonzero(line.levels[is_long] == HIGH) > np.count_nonzero(is_long) / 2)

    @property
    def keeps_time(self) -> bool:
        if len(self.highs) < RGB:
            return False
        least, most = min(_in_any_edition("period-min")), max(_in_any_edition("period-max"))
        in_range = least <= self.period <= _LEEWAY * most
        return (
            in_range
            and not self._idles_high
            and self.steady_share(1 / 3) >= 0.8
            and bool(self._is_brief.mean() >= _NEARLY_ALL)
        )

    @cached_property
    def has_two_widths(self) -> bool:
        """A clock has one. A few highs of either kind are needed, since a glitch is narrow too."""
        is_bit = self._is_brief & (self.highs >= min(_in_any_edition("t0h-min")) - self._resolution)
        widths = np.sort(self.highs[is_bit])
        few = max(1, len(widths) // 2000)
        return len(widths) >= few and bool(
            widths[-few] - widths[few - 1] > max(1.5 * self._resolution, self.period / 6)
        )

    @property
    def alternates(self) -> bool:
        """Bits jump between their widths. A PWM signal that fades or steps has several widths too."""
        jumps = np.abs(np.diff(self.highs)) > max(1.5 * self._resolution, self.period / 6)
        return bool(np.count_nonzero(jumps) >= max(1, len(jumps) // 200))

    @property
    def is_finely_sampled(self) -> bool:
        return self.period >= 20 * self._resolution

    @property
    def is_even(self) -> bool:
        return self.period >= 4 * self._resolution and self.steady_share(0.15) >= _NEARLY_ALL

    @property
    def rests(self) -> bool:
        """Whether the line is ever low for a reset."""
        ends = (self.pulses.low_before(0), self.pulses.low_after(len(self.pulses) - 1))
        return bool(max(self.periods.max(), max(ends) * self._tick_s) >= min(_in_any_edition("reset")))

    @property
    def has_whole_frames(self) -> bool:
        return max(self.share_of(RGB), self.share_of(RGBW)) >= _MOST / 2

    @property
    def is_all_zeros(self) -> bool:
        return not self.has_two_widths and bool(self.highs.mean() < 0.4 * self.period)

    @cached_property
    def frames(self) -> list[range]:
        """The bits of each frame, less the first and the last where there are others: they may be cut."""
        resets = np.flatnonzero(self.periods >= min(_in_any_edition("reset"))) + 1
        bounds = [0, *resets.tolist(), len(self.highs)]
        frames = list(map(range, bounds, bounds[1:]))
        return frames[1:-1] or frames

    def share_of(self, bits: int) -> float:
        lengths = np.array(list(map(len, self.frames)))
        return float(lengths[lengths % bits == 0].sum() / lengths.sum())

    @property
    def word_bits(self) -> int:
        """Where the frames' length allows both, neighbours are most alike when cut at the right width."""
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

    def is_relayed_from(self, other: "Train") -> bool:
        """A pixel's output repeats its input, less the first word of every frame."""
        rises, earlier = self.pulses.rises, other.pulses.rises
        rises = rises[rises <= earlier[-1]]
        source = np.searchsorted(earlier, rises, side="right") - 1
        follows = (source >= 0) & ((rises - earlier[source]) * self._tick_s < self.period / 2)
        firsts = [frame.start for frame in other.frames]
        return len(rises) > 0 and bool(follows.mean() >= _NEARLY_ALL) and not np.isin(firsts, source).any()
