"""Classifies what happens on a bus between its transfers. Both engines use it."""

from fractions import Fraction

from ...findings import Remark
from ...levels import LOW
from ...timebase import Timebase
from ...traffic import BENIGN, CUT, UNEXPLAINED
from ..observer import NEVER
from . import findings
from .segment import BIT, CLOCKS_A_BYTE, EDGE, FALL, GAP, RISE, START, STOP, Section

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .segment import Clock

# A low that is shorter than fast mode's tLOW is too short for a driver to have made on purpose.
_WIDEST_GLITCH_S = Fraction(13, 10**7)
# Both lines low for this long from the start is a bus without power, which may chatter as the supply rises.
_UNPOWERED_S = Fraction(1, 10**4)
_SETTLING_S = Fraction(1, 100)
_RECOVERY_CLOCKS = range(CLOCKS_A_BYTE - 1, 2 * CLOCKS_A_BYTE + 1)


class Strays:
    """Takes each run of clocks without a START, and each segment of one clock or none, in time order."""

    def __init__(self, timebase: "Timebase | None", levels: "Sequence[int]") -> None:
        """`levels` are those of SCL and SDA at the capture's start."""
        self.timebase = timebase
        self.first_transfer_at = NEVER
        self._sda_began_low = levels[1] == LOW
        self._both_began_low = levels[0] == levels[1] == LOW
        self._settled_at = self._recovered_at = -NEVER
        self._setup_pulses = 2  # one a line

    def classify(self, section: Section, clocks: "Sequence[Clock]") -> "tuple[str, Remark | None]":
        count, is_first = section.clock_count, section.opened_by == EDGE
        if is_first and self._both_began_low and self._lasts(clocks[0][RISE] - section.start, _UNPOWERED_S):
            assert self.timebase is not None
            self._settled_at = clocks[0][RISE] + self.timebase.ticks(_SETTLING_S)
        if count < CLOCKS_A_BYTE and section.start < self._settled_at:
            return BENIGN, findings.POWER_UP if is_first else None
        if is_first and self._settled_at < 0 and _was_running(section, clocks):
            return CUT, findings.begins_in_transfer(count)
        if section.opened_by == START and section.ended_by == EDGE:
            return CUT, findings.CUT_OFF
        if self._is_recovery(section, clocks):
            self._recovered_at = section.end
            return BENIGN, findings.recovery(count)
        if count <= 1 and section.start == self._recovered_at:  # recoveries often end with START and STOP
            return BENIGN, None
        if count <= 1 and self._is_deliberate(section, clocks):
            if section.start < self.first_transfer_at and self._setup_pulses:
                self._setup_pulses -= 1
                return BENIGN, findings.PIN_SETUP
            if section.opened_by != START and _leads_to_condition(section, clocks[0]):
                return BENIGN, findings.EXTRA_CLOCK
        if section.opened_by == START:
            return UNEXPLAINED, None if section.ended_by == GAP else findings.EMPTY
        return UNEXPLAINED, findings.skipped(count, len({clock[BIT] for clock in clocks}) > 1)

    def _lasts(self, ticks: int, seconds: Fraction) -> bool:
        timebase = self.timebase
        return timebase is not None and ticks * timebase.tick_s + timebase.resolution_s > seconds

    def _is_deliberate(self, section: Section, clocks: "Sequence[Clock]") -> bool:
        """Whether its one low is too long for a glitch."""
        start, end = (clocks[0][FALL], clocks[0][RISE]) if clocks else (section.start, section.end)
        return self.timebase is None or start == NEVER or self._lasts(end - start, _WIDEST_GLITCH_S)

    def _is_recovery(self, section: Section, clocks: "Sequence[Clock]") -> bool:
        """Clocks in which a target may release SDA, but nobody pulls it low; then a STOP or a START."""
        bits = [clock[BIT] for clock in clocks[: -1 if section.ended_by == STOP else None]]
        if section.ended_by not in (START, STOP) or bits != sorted(bits):
            return False
        frees_sda = section.opened_by == EDGE and self._sda_began_low and 1 < len(clocks) < CLOCKS_A_BYTE
        return frees_sda or section.clock_count in _RECOVERY_CLOCKS


def _was_running(section: Section, clocks: "Sequence[Clock]") -> bool:
    """Whether SCL was idle no longer before its first edge than it is between these clocks."""
    fall, rise = clocks[0][FALL], clocks[0][RISE]
    periods = [clock[RISE] - clocks[index][RISE] for index, clock in enumerate(clocks[1:])]
    return fall == NEVER or fall - section.start <= max(periods, default=2 * (rise - fall))


def _leads_to_condition(section: Section, clock: "Clock") -> bool:
    """Some drivers begin every START and STOP by cycling SCL."""
    return section.ended_by in (START, STOP) and section.end - clock[RISE] <= 4 * (clock[RISE] - clock[FALL])
