"""One finding for a glitch: which broken rule tells of it, and what only follows from it."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.glitches import Glitches
from ledtrace.capture import Mask
from ledtrace.capture.arrays import NO_TICKS, Indices
from ledtrace.results.findings import Occurrences
from ledtrace.results.timing import classify
from ledtrace.results.timing_row import RuleTally
from ledtrace_core.findings import ERROR
from ledtrace_core.limits import FAIL, Limit

_WIDTHS = ("clk-high", "clk-low", "latch-width")
_EFFECTS = {"clk": "on the clock, which adds a bit", "latch": "on the latch, which cuts a frame apart"}


class Blame:
    def __init__(self, device: Device, bus: Framing, glitches: Mapping[str, Glitches]) -> None:
        self._device, self._bus = device, bus
        self.glitches = glitches
        self.follows_from: dict[str, str] = {}
        self._pin_of: dict[str, str] = {}  # by the rule that tells of its glitches
        self._told = [own[self._share_out(pin)] for pin, own in self.glitches.items()]

    def _share_out(self, pin: str) -> Mask:
        """Which of a line's glitches a rule tells of. The rule for a pulse's own width comes first."""
        told_by = np.full(len(self.glitches[pin]), "", object)
        limits = self._device.chip.limits_in_force() if self._device.axis.timebase else []
        for limit in sorted(limits, key=lambda each: (each.severity != ERROR, each.measure not in _WIDTHS)):
            breaking = self._sole_breakers(limit, self.glitches[pin])
            untold = breaking[told_by[breaking] == ""]
            if len(untold):
                self._pin_of[limit.rule] = pin
                told_by[untold] = limit.rule if limit.severity == ERROR else ""
            elif len(breaking):
                self.follows_from[limit.rule] = told_by[breaking[0]]
        return np.asarray(told_by != "")

    def _sole_breakers(self, limit: Limit, glitches: Glitches) -> Indices:
        """The glitches that break a rule; none if it is broken without them too."""
        breaking, rest = [NO_TICKS], RuleTally(self._device.chip, limit, self._device.axis)
        for binding, found in self._device.reported_parts(limit):
            # An interval between crossings may begin and end up to a tick from where its line does.
            ends = found.starts - (-found.lengths // found.subticks) + bool(found.blur)
            touching = glitches.touching(found.starts, ends)
            is_broken, _ = classify(binding, found[touching >= 0], self._device.axis.need_timebase())
            breaking.append(touching[touching >= 0][is_broken])
            rest.add(binding, found.where(touching < 0))
        return NO_TICKS if rest.row(lambda *_: "").verdict == FAIL else np.concatenate(breaking)

    def advice(self, rule: str) -> str:
        """Empty unless the rule tells of a glitch."""
        if rule not in self._pin_of:
            return ""
        others = [other for other, cause in self.follows_from.items() if cause == rule]
        also = f" and also breaks {', '.join(others)}" if others else ""
        return f"This is a glitch {_EFFECTS[self._pin_of[rule]]}{also}. Look for ringing or crosstalk."

    def without_consequences(self, groups: Iterable[Occurrences]) -> Iterator[Occurrences]:
        """Leaves out what lies in a frame that would fit but for its glitches."""
        return self._outside(self.glitches.values(), groups)

    def without_told(self, groups: Iterable[Occurrences]) -> Iterator[Occurrences]:
        """The same, but only where a broken rule tells of the glitch."""
        return self._outside(self._told, groups)

    def _outside(self, glitches: Iterable[Glitches], groups: Iterable[Occurrences]) -> Iterator[Occurrences]:
        frames = np.concatenate([NO_TICKS, *(each.explained_frames() for each in glitches)])
        for group in groups:
            own = np.searchsorted(self._bus.frames.ticks, group.ticks) if len(frames) else None
            yield group if own is None else group.where(~np.isin(own, frames))
