"""The current patterns of chips that blink, breathe or play an animation by themselves."""

from bisect import bisect_right
from itertools import accumulate, groupby

from .drive import Pattern
from .findings import WARNING, Remark
from .units import format_current, format_duration

MYPY = False
if MYPY:
    from collections.abc import Sequence


class Steps(Pattern):
    """A repeating sequence of steady currents. Each step is a current in mA and a time in seconds."""

    stepped = True

    def __init__(self, steps: "Sequence[tuple[float, float]]") -> None:
        lasting = [step for step in steps if step[1] > 0]
        self.steps = [
            (mA, sum(seconds for _, seconds in run)) for mA, run in groupby(lasting, lambda step: step[0])
        ]
        ends_s = [round(end_s, 9) for end_s in accumulate(seconds for _, seconds in self.steps)]
        self._starts_s = [0.0] + ends_s[:-1]
        self.period_s = ends_s[-1]
        self.peak_mA = max(mA for mA, _ in self.steps)
        self.on_s = round(sum(seconds for mA, seconds in self.steps if mA), 9)

    def mA_at(self, offset_s: float) -> float:
        return float(self.steps[max(0, bisect_right(self._starts_s, offset_s) - 1)][0])

    def corners(self) -> "list[float]":
        return list(self._starts_s)

    def average_mA(self) -> float:
        return sum(mA * seconds for mA, seconds in self.steps) / self.period_s

    def describe(self) -> str:
        lit = ["{} for {}".format(format_current(mA), format_duration(s)) for mA, s in self.steps if mA]
        return "{} every {}".format(", then ".join(lit), format_duration(self.period_s))


class Blink(Pattern):
    """One pulse in each period. It rises at `start_s` and falls after `on_s`, which includes the rise.

    If the rise is cut short, the fall starts from the level reached. Anything past the period is cut off.
    """

    def __init__(
        self,
        full_mA: float,
        period_s: float,
        start_s: float,
        on_s: float,
        rise_s: float,
        fall_s: float,
        linear: bool,
    ) -> None:
        self.full_mA = full_mA
        self.period_s = period_s
        self.start_s = start_s
        self.rise_s = rise_s
        self.fall_s = fall_s
        self.linear = linear
        self.overrun_s = round(start_s + on_s + fall_s - period_s, 9) if on_s else 0.0
        self.on_s = max(0.0, min(on_s, period_s - start_s))
        self.peak_mA = full_mA * self._ramp(self.on_s / rise_s)

    def mA_at(self, offset_s: float) -> float:
        since_s = offset_s - self.start_s
        if since_s <= self.on_s:
            return self.full_mA * self._ramp(since_s / self.rise_s)
        return self.peak_mA * self._ramp(1 - (since_s - self.on_s) / self.fall_s)

    def corners(self) -> "list[float]":
        spans = (0.0, min(self.rise_s, self.on_s), self.on_s, self.on_s + self.fall_s)
        offsets = {round(self.start_s + span, 9) for span in spans} | {0.0}
        return sorted(offset for offset in offsets if offset < self.period_s)

    def average_mA(self) -> float:
        rising_s = min(self.rise_s, self.on_s)
        falling_s = max(0.0, min(self.fall_s, self.period_s - self.start_s - self.on_s))
        lit = self.full_mA * (self.rise_s * self._area(rising_s / self.rise_s) + self.on_s - rising_s)
        fading = self.peak_mA * self.fall_s * (self._area(1) - self._area(1 - falling_s / self.fall_s))
        return (lit + fading) / self.period_s

    def describe(self) -> str:
        text = "{} for {} every {}".format(
            format_current(self.peak_mA), format_duration(self.on_s), format_duration(self.period_s)
        )
        if self.start_s:
            text += " from " + format_duration(self.start_s)
        text += ", rise {}, fall {}, {}".format(
            format_duration(self.rise_s), format_duration(self.fall_s), "linear" if self.linear else "S-curve"
        )
        return text + (", cut off" if self.overrun_s > 0 else "")

    def remark(self) -> "Remark | None":
        if self.overrun_s <= 0:
            return None
        message = "The pulse and its fall overrun the {} period by {} and are cut off. ".format(
            format_duration(self.period_s), format_duration(self.overrun_s)
        )
        return Remark(
            "overrun", WARNING, message + "Lengthen the period, or shorten the on time or the fall."
        )

    def _ramp(self, progress: float) -> float:
        x = max(0.0, min(1.0, progress))
        return x if self.linear else x * x * (3 - 2 * x)

    def _area(self, x: float) -> float:
        """The integral of the ramp from 0 to x."""
        return x * x / 2 if self.linear else x**3 - x**4 / 2
