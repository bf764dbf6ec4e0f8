"""Judges the expectations that must hold at all times, one window after another."""

import copy
import re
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
from ledtrace.checks.expectations.current import Current, MaxCurrent
from ledtrace.checks.expectations.flash import ShortestFlash
from ledtrace.checks.expectations.margin import Margin
from ledtrace.checks.syntax.values import Window
from ledtrace.results.outcome import ExpectationResult
from ledtrace_core.drive import SEEN, UNKNOWN
from ledtrace_core.limits import FAIL, PASS, UNDECIDED
from ledtrace_core.units import format_duration, format_time, parse_quantity

LONGEST_FLASH_S = Fraction(1)  # that much traffic is kept and decoded again with every window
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


class RunningExpectation:
    def __init__(self, expectation: Expectation, board: Board) -> None:
        self.expectation, self.board = expectation, board
        self.condition = condition = expectation.condition
        # A flash that ends in a window may have begun this long before it.
        self.lookback_s = condition.length_s * 9 / 8 if isinstance(condition, ShortestFlash) else Fraction(0)
        self.is_about_timing = isinstance(condition, Margin)
        self.failures = 0  # the windows in which it was unmet
        self._result: ExpectationResult | None = None
        # The result while some outputs have not been seen yet, or while nothing has been measured.
        self._opening: ExpectationResult | None = None
        self._last_failure_s: float | None = None

    def add(
        self, stream: Capture, devices: Sequence[Device], first: int, last: int | None
    ) -> ExpectationResult | None:
        """Judge the ticks from `first` to `last`, or for ever. Return the result if it is a new failure."""
        assert stream.tick_s is not None
        first = max(0, first - int(self.lookback_s / stream.tick_s))
        result = self._judge(stream, devices, first, last)
        if result is None:
            return None
        if self._is_opening(result, stream, devices, last):
            self._opening = self._opening or result
            if result.verdict == PASS:
                self._opening = (
                    self._worse(self._opening, result) if self._opening.verdict == PASS else result
                )
            return None
        self._result = result if self._result is None else self._worse(self._result, result)
        if self._opening and self._opening.verdict == PASS and result.verdict == PASS:
            self._result = self._after_opening(self._opening, self._result, first * stream.tick_s)
        self._opening = None
        is_repeat = result.basis == UNKNOWN or result.time_s == self._last_failure_s
        if result.verdict != FAIL or (self.failures and is_repeat):
            return None
        self.failures, self._last_failure_s = self.failures + 1, result.time_s
        return result

    def result(self) -> ExpectationResult:
        result = self._result or self._opening
        assert result is not None
        return result

    def _judge(
        self, stream: Capture, devices: Sequence[Device], first: int, last: int | None
    ) -> ExpectationResult | None:
        """None if these ticks lie outside the expectation's own `from` and `to`."""
        assert stream.tick_s is not None
        condition = copy.copy(self.condition)
        if not isinstance(condition, Margin):
            own, first_s = condition.window, first * stream.tick_s
            stops = [own.stop, None if last is None else last * stream.tick_s]
            stop_s = min((each for each in stops if isinstance(each, Fraction)), default=None)
            start_s = max(own.start, first_s) if isinstance(own.start, Fraction) else None
            if stop_s is not None and stop_s < (start_s or first_s):
                return None
            condition.window = Window(start_s, own.stop if stop_s is None else stop_s)
            devices = [_from_tick(device, first) for device in devices]
        axis = Axis(replace(stream, start_tick=first))
        checked = Checked(axis, devices, self.board.led_names(devices), self.board.waivers)
        result = replace(self.expectation, condition=condition).judge(checked)
        expected = self.condition.expected()
        return replace(
            result, expected=expected, message=result.message.replace(result.expected, expected, 1)
        )

    def _is_opening(
        self, result: ExpectationResult, stream: Capture, devices: Sequence[Device], last: int | None
    ) -> bool:
        """A stream cannot show what came before it, so outputs may be unknown until they are first seen."""
        if isinstance(self.condition, Margin):
            return result.basis == UNKNOWN
        is_open = self._result is not None or self.condition.window.start is not None
        if (
            is_open
            or last is None
            or result.basis == SEEN
            or (result.verdict == FAIL and result.basis != UNKNOWN)
        ):
            return False
        at_end = self._judge(stream, devices, last, last)
        return at_end is not None and at_end.basis != SEEN

    def _after_opening(
        self, opening: ExpectationResult, result: ExpectationResult, first_s: Fraction
    ) -> ExpectationResult:
        shown = opening if self._closeness(opening) > self._closeness(result) else result
        caveat = f"Checked from about {format_time(first_s)} on: the outputs are only assumed before."
        return replace(shown, basis=result.basis, caveat=caveat if result.basis == SEEN else result.caveat)

    def _worse(self, total: ExpectationResult, result: ExpectationResult) -> ExpectationResult:
        """The failure, or else the pass that comes closest to the limit. It is as uncertain as either."""
        if FAIL in (total.verdict, result.verdict):
            return min(
                total,
                result,
                key=lambda each: (each.verdict != FAIL, each.basis != UNKNOWN, -self._closeness(each)),
            )
        less_sure = min(total, result, key=lambda each: each.level != UNDECIDED)
        return replace(
            max(total, result, key=self._closeness), basis=less_sure.basis, caveat=less_sure.caveat
        )

    def _closeness(self, result: ExpectationResult) -> float:
        """Greater for a worse result. It goes by the current or the margin that the result reports first."""
        match = _QUANTITY.search(result.actual)
        if match is None or isinstance(self.condition, ShortestFlash) or result.basis == UNKNOWN:
            return 0.0
        value = float(parse_quantity(match[2], match[3])) * (-1 if match[1] else 1)
        if isinstance(self.condition, Current):
            return abs(1000 * value - self.condition.mA)
        return -value if isinstance(self.condition, Margin) else value


def _from_tick(device: Device, first: int) -> Device:
    """A copy whose outputs begin on this tick. Before it, a replayed lead-in may show any state."""
    if not device.chip.outputs:
        return device
    activity = device.activity[max(0, device.activity.row_at(first)) :]
    later = copy.copy(device)
    later.activity = replace(activity, ticks=np.append(first, activity.ticks[1:]))
    return later
