"""What the length of a high or a low means, in the ticks of one capture."""

import math
from fractions import Fraction

from ...limits import Judge, Limit, Maximum, Minimum
from ...timebase import Timebase
from .chip import PixelChip

MYPY = False
if MYPY:
    from collections.abc import Sequence

# Added to a bit's value where its high does not prove it.
DOUBT = 2
# A pixel may not notice a low that is shorter: it is half the least that any datasheet allows.
_GLITCH_S = Fraction(100, 10**9)
# Drivers keep every pulse at least this long, though some editions allow less.
_SHORTEST_USUAL_S = Fraction(250, 10**9)
# A low this long is no longer part of a bit: the framer weighs each.
_PAUSE_S = Fraction(5, 10**6)
# After a low this long, no frame goes on.
_IDLE_S = Fraction(1, 10)
# The longest low that is taken for an interrupt on its length alone.
_BRIEF_S = Fraction(1, 1000)


class HighRuler:
    """A high is read as the nearer of 0 and 1. Each range is of lengths in ticks, with both ends in it."""

    def __init__(self, limits: "Sequence[Limit]", timebase: Timebase) -> None:
        limit_s = {limit.rule: limit.seconds for limit in limits}
        judges = {limit.rule: Judge(limit, timebase) for limit in limits}
        centres_s = (limit_s["t0h-min"] + limit_s["t0h-max"] + limit_s["t1h-min"] + limit_s["t1h-max"]) / 4
        gap_s = limit_s["t0h-max"], limit_s["t1h-min"]
        threshold_s = centres_s if gap_s[0] <= centres_s <= gap_s[1] else (gap_s[0] + gap_s[1]) / 2
        self.one_from = math.ceil(threshold_s / timebase.tick_s)
        threshold = _at_least(threshold_s, timebase)
        # May lie on either side of the threshold.
        self.either = threshold.fails_up_to + 1, threshold.passes_from - 1
        # Prove a 0, and a 1: they cannot lie between the two, and need not lie beyond them.
        self.zero = judges["t0h-min"].fails_up_to + 1, min(-judges["t0h-max"].passes_from, self.either[0] - 1)
        self.one = judges["t1h-min"].passes_from, -judges["t1h-max"].fails_up_to - 1
        # Where a valid pulse can fall between two samples, no bit has a sure place.
        self.may_miss = timebase.resolution_s > max(limit_s["t0h-min"], _SHORTEST_USUAL_S)
        if self.may_miss:
            self.zero, self.one = (self.zero[0], -1), (self.one[0], -1)
        # Surely lie between the two.
        self.neither = -judges["t0h-max"].fails_up_to, judges["t1h-min"].fails_up_to

    def code(self, length: int) -> int:
        if self.zero[0] <= length <= self.zero[1]:
            return 0
        return 1 if self.one[0] <= length <= self.one[1] else DOUBT + (length >= self.one_from)


class LowRuler:
    """Each is the least length in ticks of its kind of low. `noise` adds ticks to the doubt of a reset."""

    def __init__(self, chip: PixelChip, timebase: Timebase, noise: int = 0) -> None:
        reset_s = chip.limit_s("reset")
        reset = _at_least(reset_s, timebase)
        self.latch = math.ceil(reset_s / timebase.tick_s)  # from the last fall to the change of colour
        noise = min(noise, self.latch // 10)  # more comes from one slow edge, as at power-on
        self.reset = reset.fails_up_to + 1 - noise  # not surely too short
        self.sure_reset = reset.passes_from + noise
        self.may_reset = _at_least(chip.edition.may_reset_s, timebase).fails_up_to + 1
        self.pause = min(_at_least(_PAUSE_S, timebase).fails_up_to + 1, self.may_reset, self.reset)
        self.brief = math.ceil(_BRIEF_S / timebase.tick_s)
        self.idle = max(math.ceil(_IDLE_S / timebase.tick_s), self.sure_reset)
        self.old_reset = _at_least(chip.resets_s()[0], timebase).fails_up_to + 1
        self.noticed = _at_least(_GLITCH_S, timebase).fails_up_to + 1
        self.after_0 = _at_least(chip.limit_s("t0l-min"), timebase).fails_up_to + 1
        # Too short for a bit of either value (the greatest such length), and too long.
        self.short = _at_least(min(chip.limit_s("t0l-min"), chip.limit_s("t1l-min")), timebase).fails_up_to
        longest_ns = max(chip.limit_s("t0l-max"), chip.limit_s("t1l-max")) * 10**9
        self.long = -Judge(Maximum("", "", ns=longest_ns), timebase).fails_up_to
        # A simulation with a shorter last low stopped within its last bit.
        self.past_last_bit = 0 if timebase.resolution_s else min(self.long, self.pause)
        # Long enough to have been meant as a reset: perhaps, and surely.
        meant = _at_least(_PAUSE_S, timebase)
        self.meant_reset, self.surely_meant_reset = meant.fails_up_to + 1, meant.passes_from
        # What the next edition asks for, if one asks for more and the user has set no limit.
        longer_s = [each for each in chip.resets_s() if each > reset_s == chip.edition.reset_s]
        self.new_reset_s = longer_s[0] if longer_s and reset_s == chip.resets_s()[0] else None
        self.new_reset = _at_least(self.new_reset_s, timebase).fails_up_to + 1 if self.new_reset_s else 0


def is_readable_though_cut(high: int, low: int, highs: HighRuler, lows: LowRuler) -> bool:
    """For a capture that begins within a high, as a trigger leaves it. A cut 1 lacks the long low of a 0."""
    if high >= highs.one_from:
        return high <= highs.one[1] and low < lows.pause
    return high >= highs.zero[0] and lows.after_0 <= low < lows.pause


def _at_least(seconds: Fraction, timebase: Timebase) -> Judge:
    return Judge(Minimum("", "", ns=seconds * 10**9), timebase)
