"""What one device looks like, at one moment or as an animation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ledtrace.analysis import curves
from ledtrace.analysis.currents import Currents
from ledtrace.analysis.summary import summarize
from ledtrace.analysis.total import row_sums
from ledtrace.buses.device import Device
from ledtrace.capture import Ticks
from ledtrace.capture.axis import END
from ledtrace.picture.lamps import BASES, UNKNOWN_CODE, Lamps, Look, basis_codes
from ledtrace.picture.places import Arrangement

_FRAME_S = 0.04
_MOST_FRAMES = 400
# An animation runs in real time if its length is in this range. Otherwise its speed is changed.
_SHORTEST_S, _LONGEST_S = 1.0, 20.0
_SLOWED_TO_S = 4.0
_LAST_FRAME_S = 1.0


class Scene:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.lamps = Lamps(device)
        self.arrangement = Arrangement(self.lamps)
        self._bases = basis_codes(device.activity.palette)

    @property
    def is_gated(self) -> bool:
        """Whether an enable pin changes, and so may dim the outputs by PWM."""
        lines = self.device.lines
        return any(gate.pin in lines and lines[gate.pin].edge_count for gate in self.device.chip.gates)

    def at(self, tick: int) -> Look:
        activity, axis = self.device.activity, self.device.axis
        row = activity.row_at(tick)
        if row < 0:
            return self.lamps.look(np.full(activity.width, np.nan), np.full(activity.width, UNKNOWN_CODE))
        choices = activity.choices[row]
        times_s = axis.seconds(np.array([tick])).repeat(activity.width)
        return self.lamps.look(
            curves.currents_of(activity.palette, choices, axis, times_s), self._bases[choices]
        )

    def lit_near(self, tick: int) -> int | None:
        """The last change before a tick that leaves an LED lit, or else the first such change after it."""
        activity = self.device.activity
        lit = activity.ticks[row_sums(activity).mA > 0]
        return int(lit[max(0, int(np.searchsorted(lit, tick)) - 1)]) if len(lit) else None

    def steadied(self, tick: int) -> Look | None:
        """The average over one period of a regular PWM on an enable pin; None if there is no such PWM."""
        if not self.is_gated:
            return None
        pairs = zip(summarize(self.device, tick), self.device.activity.drives_at(tick), strict=True)
        pulsed = [(row, not drive.pattern and not drive.pwm_s and row.period_s) for row, drive in pairs]
        if not any(period_s for _, period_s in pulsed):
            return None
        mA = np.array([row.average_mA for row, _ in pulsed], np.float64)
        return self.lamps.look(mA, np.array([BASES.index(row.basis) for row, _ in pulsed], np.uint8))

    def between(self, first: int, stop: int) -> Look:
        """The average over some ticks, as a camera would expose it. A pattern is read at the first."""
        activity = self.device.activity
        rows = slice(max(0, activity.row_at(first)), activity.row_at(stop - 1) + 1)
        choices = activity.choices[rows]
        if len(choices) < 2 or activity.palette.has_pattern[choices].any():
            return self.at(first)
        lengths = np.diff(activity.ticks[rows].clip(first), append=stop)
        mA = np.average(activity.palette.mA[choices], axis=0, weights=lengths)
        return self.lamps.look(mA, self._bases[choices].max(axis=0))


@dataclass(frozen=True)
class Film:
    """Frame i shows the LEDs at `ticks[i]`, and stays for `seconds[i]`."""

    ticks: Ticks
    seconds: list[float]
    speed: float | None  # None with no time base
    skips: bool  # whether changes between two frames are left out

    def looks(self, scenes: Sequence[Scene], frame: int) -> list[Look]:
        first, stop = int(self.ticks[frame]), int(self.ticks[min(frame + 1, len(self.ticks) - 1)])
        return [
            each.between(first, stop) if self.skips and each.is_gated else each.at(first) for each in scenes
        ]


def film_of(prediction: Currents, speed: float | None = None) -> Film:
    """Choose frames for the reported time. If there are few changes, each gets its own frame."""
    axis, activities = prediction.axis, [device.activity for device in prediction.devices]
    if axis.timebase is None and speed is None:
        first, last = axis.capture.start_tick, prediction.tick_at(END)
        tick_s = _SLOWED_TO_S / max(1, last - first)
    else:
        own_s = float(axis.need_timebase().tick_s)
        first_s, last_s = prediction.span_s()
        # Rounding may put a time just before or just after its tick.
        first, last = (axis.tick_at(time_s + own_s / 1000) for time_s in (first_s, last_s))
        last = max(first, last)
        speed = speed or natural_speed((last - first) * own_s)
        tick_s = own_s / speed
    changes = np.unique(
        np.concatenate([each.ticks.clip(first, last) for each in activities] + [[first, last]])
    )
    count = min(_MOST_FRAMES, math.ceil((last - first) * tick_s / _FRAME_S))
    even = np.union1d(first + np.linspace(0, last - first, count, endpoint=False).astype(np.int64), [last])
    skips = len(changes) > max(count, _MOST_FRAMES // 2)
    if skips:
        ticks = even
    else:
        ticks = np.union1d(changes, even) if any(each.patterned.any() for each in activities) else changes
    seconds = np.maximum(np.diff(ticks) * tick_s, _FRAME_S)
    return Film(ticks, [*seconds.tolist(), _LAST_FRAME_S], speed, skips)


def natural_speed(length_s: float) -> float:
    if length_s < _SHORTEST_S:
        return length_s / _SLOWED_TO_S or 1.0
    return max(1.0, length_s / _LONGEST_S)
