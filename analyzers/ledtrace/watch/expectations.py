"""Checks the expectations that must hold at all times, one window after another."""

import copy
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Capture
from ledtrace.capture.axis import END, Axis
from ledtrace.checks.board import Board
from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations import Expectation
from ledtrace.checks.expectations.condition import Condition
from ledtrace.checks.expectations.current import Current, MaxCurrent
from ledtrace.checks.expectations.flash import ShortestFlash
from ledtrace.checks.expectations.margin import Margin
from ledtrace.checks.syntax.values import Window
from ledtrace.results.activity import Activity, Palette
from ledtrace.results.outcome import ExpectationResult
from ledtrace_core.drive import ASSUMED, SEEN, UNKNOWN, Drive
from ledtrace_core.limits import FAIL, PASS, UNDECIDED
from ledtrace_core.units import format_duration, format_time, parse_quantity

LONGEST_FLASH_S = Fraction(1)  # that much traffic is kept, and decoded again with every window
_QUANTITY = re.compile(r"(-?)([\d.]+ \S?([As]))\b")


def why_not_watched(expectation: Expectation) -> str:
    """Empty if `watch` checks this expectation."""
    condition = expectation.condition
    if isinstance(condition, ShortestFlash) and condition.length_s > LONGEST_FLASH_S:
        return f"watch follows flashes of up to {format_duration(LONGEST_FLASH_S)}"
    is_lasting = isinstance(condition, MaxCurrent | ShortestFlash | Margin) or (
        isinstance(condition, Current) and bool(condition.window)
    )
    if is_lasting and condition.window.start != END:
        return ""
    return "it does not apply at all times, so it needs a saved capture and `ledtrace check`"


def start_judging(expectation: Expectation, board: Board) -> "RunningExpectation":
    kind = RunningMargin if isinstance(expectation.condition, Margin) else RunningOutputs
    return kind(expectation, board)


class RunningExpectation(ABC):
    def __init__(self, expectation: Expectation, board: Board) -> None:
        self.expectation, self.board = expectation, board
        self.condition = condition = expectation.condition
        # A flash that ends in a window may have begun this long before it.
        self.lookback_s = condition.length_s * 9 / 8 if isinstance(condition, ShortestFlash) else Fraction(0)
        self.failures = 0  # the windows in which it was unmet
        self._total: ExpectationResult | None = None
        self._last_failure_s: float | None = None

    @abstractmethod
    def add(
        self, stream: Capture, devices: Sequence[Device], first: int, last: int | None
    ) -> ExpectationResult | None:
        """Check the ticks from `first` to `last`, or for ever. Return the result if it is a new failure."""

    @abstractmethod
    def result(self) -> ExpectationResult: ...

    def _judge_as(
        self, condition: Condition, stream: Capture, devices: Sequence[Device]
    ) -> ExpectationResult:
        """Check a narrowed copy of the condition, and word the result for the original."""
        checked = Checked(Axis(stream), devices, self.board.led_names(devices), self.board.waivers)
        result, expected = (
            replace(self.expectation, condition=condition).judge(checked),
            self.condition.expected(),
        )
        return replace(
            result, expected=expected, message=result.message.replace(result.expected, expected, 1)
        )

    def _count(self, result: ExpectationResult) -> ExpectationResult | None:
        self._total = self._worse(self._total or result, result)
        is_repeat = self.failures and (result.basis == UNKNOWN or result.time_s == self._last_failure_s)
        if result.verdict != FAIL or is_repeat:
            return None
        self.failures, self._last_failure_s = self.failures + 1, result.time_s
        return result

    def _worse(self, one: ExpectationResult, other: ExpectationResult) -> ExpectationResult:
        """The worse failure, or else the pass that is closer to the limit, as uncertain as either pass."""
        if FAIL in (one.verdict, other.verdict):
            return max(
                one,
                other,
                key=lambda each: (each.verdict == FAIL, each.basis == UNKNOWN, self._badness(each)),
            )
        less_sure = min(one, other, key=lambda each: each.level != UNDECIDED)
        return replace(max(one, other, key=self._badness), basis=less_sure.basis, caveat=less_sure.caveat)

    def _badness(self, result: ExpectationResult) -> float:
        """It goes by the current or the margin that the result reports. It only selects the message."""
        match = _QUANTITY.search(result.actual)
        if match is None or isinstance(self.condition, ShortestFlash) or result.basis == UNKNOWN:
            return 0.0
        value = float(parse_quantity(match[2], match[3])) * (-1 if match[1] else 1)
        if isinstance(self.condition, Current):
            return abs(1000 * value - self.condition.mA)
        return -value if isinstance(self.condition, Margin) else value


class RunningMargin(RunningExpectation):
    """Each rule is checked by itself, because a window may hold no interval of some of them."""

    condition: Margin

    def __init__(self, expectation: Expectation, board: Board) -> None:
        super().__init__(expectation, board)
        self._measured: set[str] = set()
        self._unmeasured: dict[str, ExpectationResult] = {}

    def add(
        self, stream: Capture, devices: Sequence[Device], first: int, last: int | None
    ) -> ExpectationResult | None:
        """The devices' own axes select the intervals."""
        worst = None
        for rule in self.condition.rules or [""]:
            condition = copy.copy(self.condition)
            condition.rules = [rule] if rule else []
            result = self._judge_as(condition, stream, devices)
            if result.basis == UNKNOWN:
                self._unmeasured[rule] = result
            else:
                self._measured.add(rule)
                worst = self._worse(worst or result, result)
        return worst and self._count(worst)

    def result(self) -> ExpectationResult:
        missing = [result for rule, result in self._unmeasured.items() if rule not in self._measured]
        total = missing[0] if missing else self._total
        assert total is not None
        return total


class RunningOutputs(RunningExpectation):
    """A stream cannot show what came before it, so outputs may be unknown or assumed until first seen."""

    def __init__(self, expectation: Expectation, board: Board) -> None:
        super().__init__(expectation, board)
        self._early: ExpectationResult | None = None  # for the time before all outputs were seen
        self._has_seen_all = self.condition.window.start is not None  # with `from`, nothing is excused

    def add(
        self, stream: Capture, devices: Sequence[Device], first: int, last: int | None
    ) -> ExpectationResult | None:
        assert stream.tick_s is not None
        first = max(0, first - int(self.lookback_s / stream.tick_s))
        if (result := self._judge(stream, devices, first, last)) is None:
            return None
        if self._is_early(result, stream, devices, last):
            if result.basis == UNKNOWN:  # the outputs that are known must meet the expectation already
                harmless = Drive(self.condition.mA if isinstance(self.condition, Current) else 0.0, ASSUMED)
                known = self._judge(stream, devices, first, last, harmless) or result
                result = result if known.basis == UNKNOWN else known
            if result.verdict == PASS or result.basis == UNKNOWN:
                is_better = self._early is None or self._early.verdict == FAIL
                self._early = result if is_better else self._worse(self._early or result, result)
                return None
            return self._count(result)
        failure, self._has_seen_all = self._count(result), True
        if self._early and self._total and self._early.verdict == self._total.verdict == PASS:
            caveat = f"Some outputs are unknown or assumed until about {format_time(first * stream.tick_s)}."
            self._total = replace(
                max(self._early, self._total, key=self._badness),
                basis=result.basis,
                caveat=caveat if result.basis == SEEN else result.caveat,
            )
        self._early = None
        return failure

    def result(self) -> ExpectationResult:
        result = self._total or self._early
        assert result is not None
        return result

    def _is_early(
        self, result: ExpectationResult, stream: Capture, devices: Sequence[Device], last: int | None
    ) -> bool:
        """Whether some output has still not been seen at the end of this window."""
        if self._has_seen_all or last is None or result.basis == SEEN:
            return False
        at_end = self._judge(stream, devices, last, last)
        return at_end is not None and at_end.basis != SEEN

    def _judge(
        self,
        stream: Capture,
        devices: Sequence[Device],
        first: int,
        last: int | None,
        for_unknown: Drive | None = None,
    ) -> ExpectationResult | None:
        """None if these ticks lie outside the expectation's own `from` and `to`."""
        assert stream.tick_s is not None
        own, first_s = self.condition.window, first * stream.tick_s
        stops = [own.stop, None if last is None else last * stream.tick_s]
        stop_s = min((each for each in stops if isinstance(each, Fraction)), default=None)
        start_s = max(own.start, first_s) if isinstance(own.start, Fraction) else None
        if stop_s is not None and stop_s < (start_s or first_s):
            return None
        condition = copy.copy(self.condition)
        condition.window = Window(start_s, own.stop if stop_s is None else stop_s)
        devices = [_from_tick(device, first, last, for_unknown) for device in devices]
        return self._judge_as(condition, replace(stream, start_tick=first), devices)


def _from_tick(device: Device, first: int, last: int | None, for_unknown: Drive | None) -> Device:
    """A copy whose outputs begin on the tick `first`. Before it, a replayed lead-in may show any state.

    The outputs that are unknown up to `last` are given the drive `for_unknown`, if there is one.
    """
    if not device.chip.outputs:
        return device
    whole = device.activity
    rows = slice(max(0, whole.row_at(first)), None if last is None else whole.row_at(last) + 1)
    ticks, choices, palette = np.append(first, whole.ticks[rows][1:]), whole.choices[rows], whole.palette
    if for_unknown is not None:
        never_known = np.isnan(palette.mA)[choices].all(axis=0)
        palette = Palette([*palette.drives, for_unknown])
        choices = choices.astype(palette.choice_type)
        choices[:, never_known] = len(palette) - 1
    later = copy.copy(device)
    later.activity = Activity(ticks, choices, palette)
    return later
