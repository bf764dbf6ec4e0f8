"""The currents that differ between two captures."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from ledtrace.analysis.summary import Summary, summarize
from ledtrace.buses.device import Device
from ledtrace.capture.axis import END
from ledtrace.checks.checked import Checked
from ledtrace.checks.syntax.values import Allowance
from ledtrace_core.drive import Drive
from ledtrace_core.units import format_current


@dataclass(frozen=True)
class State:
    """What an output does. `mA` is a blink's peak or a PWM's average; `pattern` identifies the blink."""

    mA: float | None
    text: str
    pattern: str = ""
    slack_mA: float = 0.0  # the allowed deviation of a PWM that the firmware generates

    @classmethod
    def of(cls, drive: Drive) -> "State":
        text = drive.describe() if drive.mA is not None else "unknown"
        return cls(drive.mA, text, text if drive.pattern or drive.pwm_s else "")

    def agrees_with(self, other: "State") -> bool:
        if self.mA is None or other.mA is None:
            return self.mA == other.mA
        slack_mA = max(self.slack_mA, other.slack_mA)
        return self.pattern == other.pattern and math.isclose(self.mA, other.mA, abs_tol=slack_mA)


# By position and output.
States = Mapping[tuple[int, str], State]
_ABSENT = State(None, "no such chip")


@dataclass(frozen=True)
class CurrentChange:
    position: int
    output: str
    led: str | None
    old_mA: float | None
    new_mA: float | None
    old: str
    new: str


def changes(analysis: Checked, device: str, old: States, new: States) -> list[CurrentChange]:
    return [
        CurrentChange(*key, analysis.led_names.get((device, *key)), was.mA, now.mA, was.text, now.text)
        for key in {**old, **new}
        for was, now in [(old.get(key, _ABSENT), new.get(key, _ABSENT))]
        if not was.agrees_with(now)
    ]


def by_output(device: Device, states: Iterable[State]) -> States:
    keys = ((position, output.name) for position in device.positions for output in device.chip.outputs)
    return dict(zip(keys, states, strict=True))


def final_changes(
    old: Checked, new: Checked, before: Device, after: Device, tolerance: Allowance
) -> list[CurrentChange]:
    """Compare the final currents. They depend on the enable and mode pins as well as on the words."""
    old_end, new_end = last_tick(old), last_tick(new)
    return changes(new, after.name, _final(before, old_end, tolerance), _final(after, new_end, tolerance))


def states_at(device: Device, tick: int) -> States:
    return by_output(device, map(State.of, device.activity.drives_at(tick)))


def last_tick(analysis: Checked) -> int:
    """The last tick to compare. A chip that latches on an idle clock may do so after the capture ends."""
    if analysis.axis.to_s is not None:
        return analysis.axis.tick_at(analysis.axis.to_s)
    changes = (int(device.activity.ticks[-1]) for device in analysis.prediction.devices)
    return max([analysis.prediction.tick_at(END), *changes])


def _final(device: Device, tick: int, tolerance: Allowance) -> States:
    drives = device.activity.drives_at(tick)
    return by_output(device, map(partial(_state, tolerance), drives, summarize(device, tick)))


def _state(tolerance: Allowance, drive: Drive, summary: Summary) -> State:
    is_own_cycle = drive.pattern or drive.pwm_s == (summary.period_s, summary.on_s)
    if is_own_cycle or not summary.on_s or summary.average_mA is None:
        return State.of(drive)
    slack_mA = summary.average_mA * float(tolerance.of(Fraction(summary.on_s))) / summary.on_s
    return State(
        summary.average_mA, f"{format_current(summary.average_mA)} on average, by PWM", slack_mA=slack_mA
    )
