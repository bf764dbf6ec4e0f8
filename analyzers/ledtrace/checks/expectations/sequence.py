"""Expectations on a sequence of register writes or of latched words."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture.arrays import NEVER
from ledtrace.capture.axis import Axis
from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations import register
from ledtrace.checks.expectations.condition import (
    WINDOW_KEYS,
    Condition,
    Observation,
    Unprovable,
    at_time,
    sentence,
)
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.section import Section
from ledtrace.results.sent import Sent
from ledtrace_core.chip import Chip
from ledtrace_core.drive import ASSUMED
from ledtrace_core.errors import SpecError
from ledtrace_core.levels import HIGH
from ledtrace_core.timebase import format_tick
from ledtrace_core.units import plural

EXACT, CONTAINS, IN_ORDER = "exact", "contains", "in-order"
_MANNERS = {EXACT: "exactly", CONTAINS: "a run of", IN_ORDER: "in order"}
_MOST_SHOWN = 8

Item = tuple[int | None, ...]


class InSequence(Condition):
    keys = ("match", "position", *WINDOW_KEYS)
    noun: str

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.match = section.get("match", values.one_of(_MANNERS)) or EXACT

    def items(self, section: Section, parse: Callable[[object], Any]) -> list[Any]:
        """An empty list expects that nothing is sent."""
        key = self.marks[0]
        if self.match == EXACT and section.values[key] == []:
            return []
        return section.need(key, values.several(parse), "")

    def listing(self, shown: Sequence[str]) -> str:
        more = f" and {len(shown) - _MOST_SHOWN:,} more" if shown[_MOST_SHOWN:] else ""
        items = f"{_MANNERS[self.match]} {', '.join(shown[:_MOST_SHOWN])}{more}" if shown else "nothing"
        return sentence(items, "sent", f"to {self.target}" if str(self.target) else "", str(self.window))

    def compare(
        self, analysis: Checked, device: Device, wanted: list[Item], sent: Sent, show: Callable[[Any], str]
    ) -> Observation:
        axis = self._window(analysis)
        sent = sent.where(axis.in_window(sent.ticks))
        items = sent.items
        matched, stop = _follow(wanted, items, self.match)
        met = matched == len(wanted) and (self.match != EXACT or stop == len(items))
        shown = min(stop - 1 if met else stop, len(items) - 1)
        time_s = axis.time_s(sent.ticks[shown]) if items else None
        if met:
            actual = sentence("them, the last", at_time(time_s)) if items else "nothing"
            return self._qualified(Observation(True, actual, time_s, device.name), device, axis, sent, stop)
        if stop == len(items):
            after = f" after {self.noun} {matched}" if matched else ""
            actual = f"no {show(wanted[matched])}{after}, in {plural(len(items), self.noun)}"
        else:
            due = show(wanted[matched]) if matched < len(wanted) else "nothing"
            actual = sentence(
                show(items[stop]), at_time(time_s), f"where {self.noun} {matched + 1} should be {due}"
            )
            if None in items[stop]:
                actual += " (? is unknown: the capture does not show all of its bits)"
        return Observation(False, actual, time_s, device.name)

    def _window(self, analysis: Checked) -> Axis:
        ends = (self.window.start, self.window.stop)
        return Axis(
            analysis.capture, *(end if end is None else analysis.prediction.exact_time(end) for end in ends)
        )

    def _qualified(
        self, met: Observation, device: Device, window: Axis, sent: Sent, stop: int
    ) -> Observation:
        """An exact list also claims that nothing else was sent. That is proved only for recorded time."""
        gap = _unrecorded(device, window) if self.match == EXACT else ""
        if gap and not sent.items:
            raise Unprovable(f"no record of that time: {gap}", device=met.device)
        if gap:
            caveat = f"More may have been sent: {gap}."
        elif (sent.ticks[:stop] > window.capture.end_tick).any():
            caveat = "The capture ends before the last frame is latched."
        elif sent.doubtful is not None and sent.doubtful[:stop].any():
            caveat = "The sample rate is too low to be sure of every bit. Sample faster."
        else:
            return met
        return replace(met, basis=ASSUMED, caveat=caveat)


def _unrecorded(device: Device, window: Axis) -> str:
    """Why the capture could have missed something that was sent in the window, if it could."""
    capture, times = window.capture, (window.from_s, window.to_s)
    ticks = [window.tick_at(time) for time in times if time is not None]
    if any(not capture.start_tick <= tick <= capture.end_tick for tick in ticks):
        return f"the capture runs only {window.describe_capture()}"
    first, stop = window.tick_range
    pin = device.chip.pins[0].key  # its clock, or its only line
    line = device.lines[pin]
    inside = (line.ticks < stop) & (np.append(line.ticks[1:], NEVER) > first)
    inside[0] &= not inside[1:].any()  # a simulation begins with x
    gaps = line.ticks[inside & (line.levels > HIGH)]
    return f"{pin} is unknown from {format_tick(int(gaps[0]), window.timebase)}" if len(gaps) else ""


def _follow(wanted: list[Item], items: Sequence[Item], match: str) -> tuple[int, int]:
    """How many of `wanted` the best attempt matches, and the index in `items` at which it stops."""
    if match == IN_ORDER:
        matched = 0
        for index, item in enumerate(items):
            matched += item == wanted[matched]
            if matched == len(wanted):
                return matched, index + 1
        return matched, len(items)
    best = 0, 0 if match == EXACT else len(items)
    for start in [0] if match == EXACT else (index for index, item in enumerate(items) if item == wanted[0]):
        most = min(len(wanted), len(items) - start)
        matched = next((step for step in range(most) if items[start + step] != wanted[step]), most)
        if matched > best[0]:
            best = matched, start + matched
        if matched == len(wanted):
            break
    return best


def _write(value: object) -> tuple[register.Register, int]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise SpecError('each write is a register and a value, as in [["Reg4", 0x15], [6, 0xFF]]')
    return register.register(value[0]), register.byte(value[1])


class Writes(InSequence, register.OnRegisters):
    marks = ("writes",)
    noun = "write"

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.writes = self.items(section, _write)
        for wanted, _ in self.writes:
            self.refuse_unknown(section, "writes", wanted)

    def expected(self) -> str:
        return self.listing(
            [f"{register.describe_register(name)}=0x{value:02X}" for name, value in self.writes]
        )

    def judge(self, analysis: Checked) -> Observation:
        device = self.one_device(analysis)
        assert device.writes is not None

        def show(write: tuple[int, int | None]) -> str:
            return f"{device.chip.describe(*write)[0]}={'?' if write[1] is None else f'0x{write[1]:02X}'}"

        wanted: list[Item] = [(self.number(device, name), value) for name, value in self.writes]
        sent = Sent.of_writes(device.writes, self.positions(device))
        return self.compare(
            analysis, device, wanted, replace(sent, items=[item[1:] for item in sent.items]), show
        )


class Words(InSequence):
    marks = ("words",)
    needs = "a shift register"
    noun = "frame"

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.frames: list[Item] = [
            tuple(frame) for frame in self.items(section, values.several(values.whole))
        ]

    def applies_to(self, chip: Chip) -> bool:
        return bool(chip.bits)

    def expected(self) -> str:
        return self.listing([_frame([f"0x{word:X}" for word in frame]) for frame in self.frames])

    def judge(self, analysis: Checked) -> Observation:
        device = self.one_device(analysis)
        frames = device.frames
        assert frames is not None

        def show(frame: Item) -> str:
            return _frame(["?" if word is None else f"0x{device.chip.format_word(word)}" for word in frame])

        return self.compare(
            analysis, device, self.frames, Sent.of_frames(frames, self.positions(device)), show
        )


def _frame(words: list[str]) -> str:
    shown = ", ".join(words[:_MOST_SHOWN]) + (", ..." if words[_MOST_SHOWN:] else "")
    return f"[{shown}]" if words[1:] else shown
