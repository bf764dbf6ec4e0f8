"""Mode changes by a pattern on the enable and latch pins. Both engines use this file."""

from bisect import bisect_left, bisect_right

from ...findings import NOTICE, WARNING, Remark
from ...levels import LOW
from ..observer import NEVER

MYPY = False
if MYPY:
    from collections.abc import Sequence

NORMAL = 0

BLOCKED_LATCH = Remark(
    "mode-switch",
    WARNING,
    "The chip ignored a latch pulse, because OE was low for exactly one clock just before it. That starts a "
    "mode switch. Do not dim with OE while data is clocked in. If a switch was intended, check its sequence.",
)
STATUS_LATCHED = Remark(
    "mode-switch",
    WARNING,
    "A word was clocked in with OE low in special mode. That starts an error read, so the chip latched its "
    "error status as the configuration. Hold OE high for a configuration, or switch back to normal mode "
    "first.",
    kind="status",
)
LEFT_IN_SPECIAL_MODE = Remark(
    "mode-switch",
    NOTICE,
    "The capture ends in special mode, where a latch changes the configuration and not the outputs.",
)


class ModeSwitch:
    """The levels of the pins `oe` and `latch` on successive clock edges that switch a chip's mode.

    `latch` has one pattern for each mode. Mode n makes the latch load register n, and mode 0 is the normal
    mode. Once the patterns' common beginning has been seen, the chip ignores its latch until they end.
    Outside the normal mode, `status_clocks` clocks with OE low replace the shift register with a status.
    """

    def __init__(self, oe: str, latch: "Sequence[str]", status_clocks: int) -> None:
        self.patterns = [[(int(oe[edge]), int(level)) for edge, level in enumerate(each)] for each in latch]
        self.clocks = len(oe)
        self.common = next(edge for edge in range(len(oe)) if len({each[edge] for each in latch}) > 1)
        self.status_clocks = status_clocks


class Modes:
    """Follows the mode through a capture. Clocks are counted from 0, and a `count` is the number so far.

    The caller may leave out any clock that is more than a pattern's length away from a change of OE.
    """

    def __init__(self, switch: ModeSwitch, word_bits: int) -> None:
        self.switch = switch
        self.word_bits = word_bits
        self.switch_ends = []  # type: list[int]  # the count at the end of each switch
        self.modes = [NORMAL]  # at the start, and after each switch
        self.read_starts = []  # type: list[int]  # the first clock that loads the status in each error read
        self.read_ends = []  # type: list[int]
        self._blocked_counts = set()  # type: set[int]
        self._recent = []  # type: list[tuple[int, int]]
        self._last_clock = -1
        self._low_clocks = 0

    @property
    def is_reading(self) -> bool:
        return self.read_ends[-1:] == [NEVER]

    def clock(self, clock: int, oe: int, latch: int) -> None:
        """Take the levels that a clock edge samples."""
        switch = self.switch
        self._recent = (self._recent[1 - switch.clocks :] if clock == self._last_clock + 1 else []) + [
            (oe, latch)
        ]
        self._last_clock = clock
        if self._recent[-switch.common :] == switch.patterns[NORMAL][: switch.common]:
            self._blocked_counts.update(range(clock + 1, clock + 1 + switch.clocks - switch.common))
        if self._recent in switch.patterns:
            self.switch_ends.append(clock + 1)
            self.modes.append(switch.patterns.index(self._recent))
        self._low_clocks = self._low_clocks + 1 if oe == LOW else 0
        if self._low_clocks == switch.status_clocks and self.modes[-1] != NORMAL:
            self.read_starts.append(clock)
            self.read_ends.append(NEVER)
        elif not self._low_clocks and self.is_reading:
            self.read_ends[-1] = clock

    def blocks_latch(self, count: int) -> bool:
        """Whether the chip ignores a latch pulse that begins after this many clocks."""
        return count in self._blocked_counts

    def is_lost_latch(self, count: int) -> bool:
        """Whether such a pulse is not part of a switch. Ask only once the switch has had time to end."""
        end = count + self.switch.clocks - self.switch.common
        place = bisect_right(self.switch_ends, end)
        return not place or self.switch_ends[place - 1] != end or self.modes[place] == NORMAL

    def latches_status(self, first: int, count: int) -> bool:
        """Whether an error read overwrote any bit from clock `first` up to a latch in special mode."""
        read = bisect_left(self.read_starts, count) - 1
        is_special = self.modes[bisect_right(self.switch_ends, count)] != NORMAL
        return is_special and read >= 0 and self.read_ends[read] > first

    def command_clocks(self, first: int, count: int) -> int:
        """How many of the clocks from `first` up to a latch belong to mode switches and error reads."""
        end, is_intended = first, False
        for place in range(bisect_right(self.switch_ends, first), bisect_right(self.switch_ends, count)):
            start = self.switch_ends[place] - self.switch.clocks
            ends_read = bisect_left(self.read_starts, end) < bisect_left(self.read_starts, start)
            if start <= end or ends_read:
                end = self.switch_ends[place]
                is_intended = is_intended or self.modes[place] != self.modes[place + 1]
        # A PWM on OE can give the pattern for normal mode by chance, during the first bits of a frame.
        is_data = not is_intended and (count - first) % self.word_bits == 0 != (count - end) % self.word_bits
        return 0 if is_data else end - first
