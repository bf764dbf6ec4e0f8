"""The currents that differ between two captures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ledtrace.analysis import Analysis
from ledtrace.currents import END, Led
from ledtrace.summary import Summary, summarize
from ledtrace_core.drive import Drive
from ledtrace_core.units import format_current

# The duty of a PWM that firmware makes on a pin jitters by about this share.
_PWM_JITTER = 0.05


@dataclass(frozen=True)
class State:
    """What an output does. `mA` is a blink's peak or a PWM's average; `pattern` tells blinks apart."""

    mA: float | None
    text: str
    pattern: str = ""
    jitters: bool = False

    @classmethod
    def of(cls, drive: Drive) -> "State":
        text = drive.describe() if drive.mA is not None else "unknown"
        return cls(drive.mA, text, text if drive.pattern else "")

    def agrees_with(self, other: "State") -> bool:
        if self.mA is None or other.mA is None:
            return self.mA == other.mA
        tolerance = _PWM_JITTER if self.jitters or other.jitters else 1e-9
        return self.pattern == other.pattern and math.isclose(self.mA, other.mA, rel_tol=tolerance)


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


def changes(analysis: Analysis, device: str, old: States, new: States) -> list[CurrentChange]:
    return [
        CurrentChange(*key, analysis.led_names.get((device, *key)), was.mA, now.mA, was.text, now.text)
        for key in {**old, **new}
        for was, now in [(old.get(key, _ABSENT), new.get(key, _ABSENT))]
        if not was.agrees_with(now)
    ]


def leds_of(analysis: Analysis, device: str) -> dict[tuple[int, str], Led]:
    leds = analysis.prediction.leds
    return {(led.position, led.output.name): led for led in leds if led.device.name == device}


def final_changes(old: Analysis, new: Analysis, device: str) -> list[CurrentChange]:
    """How the LEDs are left, which enable and mode pins decide as well as the words."""
    return changes(new, device, _final(old, device), _final(new, device))


def last_tick(analysis: Analysis) -> int:
    """A latch by a resting clock may come after the capture's end, and counts."""
    if analysis.axis.to_s is not None:
        return analysis.axis.tick_at(analysis.axis.to_s)
    changes = (int(led.timeline.ticks[-1]) for led in analysis.prediction.leds)
    return max([analysis.prediction.tick_at(END), *changes])


def _final(analysis: Analysis, device: str) -> States:
    tick = last_tick(analysis)
    return {
        key: _state(led.timeline.drive(led.timeline.entry_at(tick)), summarize(*led, tick))
        for key, led in leds_of(analysis, device).items()
    }


def _state(drive: Drive, summary: Summary) -> State:
    if drive.pattern or summary.period_s is None:
        return State.of(drive)
    return State(summary.average_mA, f"{format_current(summary.average_mA)} on average, by PWM", jitters=True)
