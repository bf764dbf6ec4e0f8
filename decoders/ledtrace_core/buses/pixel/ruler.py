"""Thresholds that classify the length of a high or a low, in the ticks of one capture."""

import math
from fractions import Fraction

from ...limits import Judge, Limit, Maximum, Minimum
from ...timebase import Timebase
from .chip import PixelChip

MYPY = False
if MYPY:
    from collections.abc import Sequence

# Added to a bit's value if its high time does not prove that value.
DOUBT = 2
# A pixel may miss a low that is shorter than this. It is half of the shortest low that any datasheet allows.
_GLITCH_S = Fraction(100, 10**9)
# Drivers keep every pulse at least this long, though some editions allow less.
_SHORTEST_USUAL_S = Fraction(250, 10**9)
# A low of this length is a pause, and no longer part of a bit.
_PAUSE_S = Fraction(5, 10**6)
# After a low of this length, a frame is never continued.
_IDLE_S = Fraction(1, 10)
# The longest low that counts as an interrupt from its length alone.
_BRIEF_S = Fraction(1, 1000)


class HighRuler:
    """A high pulse is read as the nearer of 0 and 1.

    Each range is in ticks, and includes both of its ends.
    """

    def __init__(self, limits: "Sequence[Limit]", timebase: Timebase) -> None:
        limit_s = {limit.rule: limit.seconds for limit in limits}
        judges = {limit.rule: Judge(limit, timebase) for limit in limits}
        centres_s = (limit_s["t0h-min"] + limit_s["t0h-max"] + limit_s["t1h-min"] + limit_s["t1h-max"]) / 4
        gap_s = limit_s["t0h-max"], limit_s["t1h-min"]
        threshold_s = centres_s if gap_s[0] <= centres_s <= gap_s[1] else (gap_s[0] + gap_s[1]) / 2
        self.one_from = math.ceil(threshold_s / timebase.tick_s)
        threshold = _at_least(threshold_s, timebase)
        # These lengths may lie on either side of the threshold.
        self.either = threshold.fails_up_to + 1, threshold.passes_from - 1
        # These prove a 0 or a 1: they cannot lie between the two windows, and may lie inside their own.
        self.zero = judges["t0h-min"].fails_up_to + 1, min(-judges["t0h-max"].passes_from, self.either[0] - 1)
        self.one = judges["t1h-min"].passes_from, -judges["t1h-max"].fails_up_to - 1
        # If a valid pulse can fall between two samples, no bit's position is certain.
        self.may_miss = timebase.resolution_s > max(limit_s["t0h-min"], _SHORTEST_USUAL_S)
        if self.may_miss:
            self.zero, self.one = (self.zero[0], -1), (self.one[0], -1)
        # These certainly lie between the two windows.
        self.neither = -judges["t0h-max"].fails_up_to, judges["t1h-min"].fails_up_to

    def code(self, length: int) -> int:
        if self.zero[0] <= length <= self.zero[1]:
            return 0
        return 1 if self.one[0] <= length <= self.one[1] else DOUBT + (length >= self.one_from)


class LowRuler:
    """The shortest length, in ticks, of each kind of low.

    `noise` adds ticks to the uncertainty of a reset.
    """

    def __init__(self, chip: PixelChip, timebase: Timebase, noise: int = 0) -> None:
        reset_s = chip.limit_s("reset")
        reset = _at_least(reset_s, timebase)
        self.latch = math.ceil(reset_s / timebase.tick_s)  # from the last fall to the change of colour
        noise = min(noise, self.latch // 10)  # a larger value comes from one slow edge, as at power-on
        self.reset = reset.fails_up_to + 1 - noise  # may be long enough
        self.sure_reset = reset.passes_from + noise
        self.may_reset = _at_least(chip.edition.may_reset_s, timebase).fails_up_to + 1
        self.pause = min(_at_least(_PAUSE_S, timebase).fails_up_to + 1, self.may_reset, self.reset)
        self.brief = math.ceil(_BRIEF_S / timebase.tick_s)
        self.idle = max(math.ceil(_IDLE_S / timebase.tick_s), self.sure_reset)
        self.old_reset = _at_least(chip.resets_s()[0], timebase).fails_up_to + 1
        self.noticed = _at_least(_GLITCH_S, timebase).fails_up_to + 1
        self.after_0 = _at_least(chip.limit_s("t0l-min"), timebase).fails_up_to + 1
        # The longest low that is too short for both bit values, and the shortest that is too long for both.
        self.short = _at_least(min(chip.limit_s("t0l-min"), chip.limit_s("t1l-min")), timebase).fails_up_to
        longest_ns = max(chip.limit_s("t0l-max"), chip.limit_s("t1l-max")) * 10**9
        self.long = -Judge(Maximum("", "", ns=longest_ns), timebase).fails_up_to
        # If the last low of a simulation is shorter than this, the simulation stopped within its last bit.
        self.past_last_bit = 0 if timebase.resolution_s else min(self.long, self.pause)
        # The shortest lows that may be, and that certainly are, long enough to have been meant as a reset.
        meant = _at_least(_PAUSE_S, timebase)
        self.meant_reset, self.surely_meant_reset = meant.fails_up_to + 1, meant.passes_from
        # The next longer reset that another edition requires, unless the user has set a limit.
        longer_s = [each for each in chip.resets_s() if each > reset_s == chip.edition.reset_s]
        self.new_reset_s = longer_s[0] if longer_s and reset_s == chip.resets_s()[0] else None
        self.new_reset = _at_least(self.new_reset_s, timebase).fails_up_to + 1 if self.new_reset_s else 0


def is_readable_though_cut(high: int, low: int, highs: HighRuler, lows: LowRuler) -> bool:
    """For a capture that a trigger starts within a high pulse. A cut 1 lacks the long low of a 0."""
    if high >= highs.one_from:
        return high <= highs.one[1] and low < lows.pause
    return high >= highs.zero[0] and lows.after_0 <= low < lows.pause


def _at_least(seconds: Fraction, timebase: Timebase) -> Judge:
    return Judge(Minimum("", "", ns=seconds * 10**9), timebase)
