"""Thresholds that classify a pause on the lines, in the ticks of one capture. Both engines use them."""

import math
from fractions import Fraction

from ...levels import HIGH, LOW
from ...timebase import Timebase
from ..observer import NEVER
from .chip import ShiftChip
from .findings import FLICKER_PERIODS

MYPY = False
if MYPY:
    from collections.abc import Sequence

_STALL_S = Fraction(250, 10**6)  # a pause in the clock after which the chips' state is shown
_MOST_SETUP_CLOCKS = 8  # an SPI driver may send one dummy byte as it starts
# At power-up the lines stay high for at least this long, and this many times as long as they took to rise.
_POWER_UP_S = Fraction(100, 10**6)
_POWER_UP_SPREADS = 10
DRIVEN_PINS = ("clk", "data", "latch")
POWER_UP_CHANGES = 3  # this many changes of a line decide whether it was a power-up


class Pauses:
    def __init__(self, chip: ShiftChip, timebase: "Timebase | None") -> None:
        self.chip = chip
        self.timebase = timebase
        sample_s = timebase.resolution_s if timebase else Fraction(0)
        self.sample = self._ticks(sample_s) if timebase else 1  # 0 in a simulation
        self.stall = self._ticks(_STALL_S)
        self.flicker = (
            self._ticks(FLICKER_PERIODS * chip.latch_blanks_s) if chip.latch_blanks_s and timebase else 0
        )
        # A clock that is measured low for `may_latch` may have latched. After `must_latch` it certainly has.
        self.latch = self.may_latch = self.must_latch = NEVER
        if timebase and chip.latch_idle_s:
            self.latch = self._ticks(chip.latch_idle_s)
            self.may_latch = min(self.latch, max(1, timebase.ticks(chip.latch_idle_s - sample_s) + 1))
            self.must_latch = self._ticks(chip.latch_idle_s + sample_s)

    def _ticks(self, seconds: Fraction) -> int:
        return math.ceil(seconds / self.timebase.tick_s) if self.timebase else NEVER

    def within_frame(self, silence: int, longest_pause: int, at_end: bool = False) -> bool:
        """Whether a frame may have been in progress during an idle time at either end of the capture.

        A simulation often runs on for one clock period after its last change.
        """
        return 2 * (silence - self.sample) <= (4 if at_end else 3) * longest_pause

    def setup_clocks(self, ticks: "Sequence[int]", bits: "Sequence[int]", extra: int) -> bool:
        """Whether the capture's first `extra` clocks come from setting up the pins, long before any frame.

        `ticks` and `bits` are those of the first clocks. Such clocks carry no data.
        """
        if not 0 < extra <= min(_MOST_SETUP_CLOCKS, self.chip.bits - 1) or len(set(bits[:extra])) > 1:
            return False
        gaps = [ticks[index + 1] - ticks[index] for index in range(len(ticks) - 1)]
        if len(gaps) < extra:
            return True
        least = self._ticks(_POWER_UP_S) if self.timebase else 0
        return gaps.pop(extra - 1) >= max([least] + [_POWER_UP_SPREADS * gap for gap in gaps])

    def power_up_changes(self, lines: "Sequence[Sequence[tuple[int, int]]]", first: int, until: int) -> int:
        """How many of each line's changes belong to a power-up: none, the rise, or the rise and a fall.

        The lines are those of DRIVEN_PINS, and they begin low. Each is a list of the tick and level of its
        changes up to `until`. That is the end of the capture, or the earliest time that any pin changes for
        the third time. `first` is the first change of any pin.
        """
        if not all(lines) or any(
            [level for _, level in line[:2]] != [HIGH, LOW][: len(line)] for line in lines
        ):
            return 0
        rises, falls = [line[0][0] for line in lines], [line[1][0] for line in lines if line[1:]]
        spread, least = max(rises) - min(rises), self._ticks(_POWER_UP_S)
        if min(rises) - first > self.stall:  # another pin was active before
            return 0
        if spread and not self.chip.has_latch():  # on two lines, that is also how a slow frame begins
            return 0
        if min(falls + [until]) - max(rises) < max(least, _POWER_UP_SPREADS * spread):
            return 0
        return 2 if len(falls) == len(lines) and until - max(falls) >= least else 1
