"""What happens on a bus between its transfers: power-up, a recovery, a glitch. Both engines ask here."""

from fractions import Fraction

from ...findings import Remark
from ...levels import LOW
from ...timebase import Timebase
from ..observer import NEVER
from . import findings
from .segment import (
    CLOCKS_A_BYTE,
    EDGE,
    FALL,
    FIRST_CHANGE,
    GAP,
    LAST_CHANGE,
    MOST_STRAY_CLOCKS,
    RISE,
    START,
    STOP,
    Stretch,
)

MYPY = False
if MYPY:
    from collections.abc import Callable, Sequence

    from .segment import Clock

# A low that is shorter than fast mode's tLOW is no clock that a driver makes by hand.
_WIDEST_GLITCH_S = Fraction(13, 10**7)
# Both lines low for this long from the start is a bus without power, which may chatter as the supply rises.
_UNPOWERED_S = Fraction(1, 10**4)
_SETTLING_S = Fraction(1, 100)
# In a recovery a stuck target lets SDA go, and the controller pulls it low for a STOP.
_MOST_RECOVERY_CHANGES = 3


class Strays:
    """Takes each run of clocks that no START opens, and each segment of one clock or none, in time order."""

    def __init__(
        self, timebase: "Timebase | None", levels: "Sequence[int]", tell: "Callable[[int, int, Remark], None]"
    ) -> None:
        """`levels` are those of SCL and SDA at the capture's start."""
        self.timebase = timebase
        self.tell = tell
        self._sda_began_low = levels[1] == LOW
        self._both_began_low = levels[0] == levels[1] == LOW
        self._settled_at = self._recovered_at = -NEVER

    def take(self, stretch: Stretch, clocks: "Sequence[Clock]") -> None:
        if self._is_power_up(stretch, clocks):
            return
        may_be_cut = stretch.opened_by == EDGE and self._settled_at < 0 and _was_running(stretch, clocks)
        if not may_be_cut and self._is_glitch(stretch, clocks):
            return
        if stretch.opened_by == START:
            self._empty(stretch)
            return
        if not may_be_cut and self._is_recovery(stretch, clocks):
            self._recovered_at = stretch.end
            remark = findings.recovery(stretch.clock_count)
        elif may_be_cut or (stretch.opened_by == EDGE and stretch.clock_count >= CLOCKS_A_BYTE):
            remark = findings.begins_in_transfer(stretch.clock_count)
        else:
            remark = findings.skipped(stretch.clock_count)
        self.tell(clocks[0][RISE], stretch.last_rise, remark)

    def _is_power_up(self, stretch: Stretch, clocks: "Sequence[Clock]") -> bool:
        is_short = stretch.clock_count < CLOCKS_A_BYTE
        if stretch.opened_by == EDGE and self._both_began_low and self.timebase:
            first_rise = clocks[0][RISE]
            if first_rise - stretch.start > self.timebase.ticks(_UNPOWERED_S):
                self._settled_at = first_rise + self.timebase.ticks(_SETTLING_S)
                if is_short:
                    self.tell(stretch.start, first_rise, findings.POWER_UP)
        return is_short and stretch.start < self._settled_at

    def _is_glitch(self, stretch: Stretch, clocks: "Sequence[Clock]") -> bool:
        """Every low of either line is brief. The span told is as long as the widest."""
        if self.timebase is None or stretch.clock_count >= CLOCKS_A_BYTE - 1:
            return False
        sda = [stretch.start] * (stretch.opened_by == START) + _sda_changes(clocks)
        sda += [stretch.end] * (stretch.ended_by == STOP)
        lows = [(clock[RISE] - clock[FALL], clock[FALL]) for clock in clocks]
        lows += [(sda[rise] - sda[rise - 1], sda[rise - 1]) for rise in range(1, len(sda), 2)]
        if len(sda) % 2 or not lows:
            return False
        width, start = max(lows)
        if width * self.timebase.tick_s + self.timebase.resolution_s > _WIDEST_GLITCH_S:
            return False
        lines = " and ".join(["SCL"] * bool(clocks) + ["SDA"] * bool(sda))
        self.tell(start, start + width, findings.idle_glitch(lines, self.timebase.duration_s(width)))
        return True

    def _is_recovery(self, stretch: Stretch, clocks: "Sequence[Clock]") -> bool:
        if stretch.clock_count > MOST_STRAY_CLOCKS or len(_sda_changes(clocks)) > _MOST_RECOVERY_CHANGES:
            return False
        frees_sda = stretch.opened_by == EDGE and self._sda_began_low and stretch.clock_count > 1
        return frees_sda or stretch.clock_count >= CLOCKS_A_BYTE - 1

    def _empty(self, stretch: Stretch) -> None:
        if stretch.ended_by == EDGE:
            self.tell(stretch.start, stretch.end, findings.CUT_OFF)
        elif stretch.ended_by != GAP and stretch.start != self._recovered_at:  # many a recovery ends so
            self.tell(stretch.start, stretch.end, findings.EMPTY)


def _was_running(stretch: Stretch, clocks: "Sequence[Clock]") -> bool:
    """Whether SCL rested no longer before its first edge than it would within a transfer."""
    fall, rise = clocks[0][FALL], clocks[0][RISE]
    period = clocks[1][RISE] - rise if len(clocks) > 1 else 2 * (rise - fall)
    return fall == NEVER or fall - stretch.start <= period


def _sda_changes(clocks: "Sequence[Clock]") -> "list[int]":
    return sorted({clock[which] for clock in clocks for which in (FIRST_CHANGE, LAST_CHANGE)} - {NEVER})
