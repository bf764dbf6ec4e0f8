"""The base class and the helpers for every kind of expectation."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture.arrays import Indices
from ledtrace.capture.axis import END, Time
from ledtrace.checks.checked import Checked
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part, named_parts, refuse_unknown
from ledtrace.checks.syntax.section import Section
from ledtrace_core.chip import Chip
from ledtrace_core.drive import ASSUMED, SEEN, UNKNOWN
from ledtrace_core.units import format_time

LED_KEYS = ("led", "output", "position")
WINDOW_KEYS = ("from", "to")
# Currents are held to nine decimals, and bounds are floats.
ROUNDING = 1e-7
NOT_PROVED = "It depends on something that is not proved, such as a power-on default or a faulty frame."

# For each device, the selected columns of its activity.
Selection = dict[Device, Indices]


@dataclass(frozen=True)
class Observation:
    """What the capture shows. `actual` follows the word "got"."""

    met: bool
    actual: str
    time_s: float | None = None
    device: str | None = None
    basis: str = SEEN
    caveat: str = ""  # a sentence that says why a pass is not fully proved


class Unprovable(Exception):
    """The capture does not show the value, so the expectation fails."""

    def __init__(self, actual: str, time_s: float | None = None, device: str | None = None) -> None:
        self.observed = Observation(False, actual, None if time_s is None else float(time_s), device, UNKNOWN)


@dataclass(frozen=True)
class Target:
    """What an expectation applies to. None means all."""

    device: str | None
    position: int | None
    output: str | None
    led: str | None

    def __str__(self) -> str:
        chip = self.device or ""
        if self.position is not None:
            chip = f"{chip or 'chip'}[{self.position}]"
        return " ".join(filter(None, [chip, self.output, self.led]))


class Condition(ABC):
    marks: ClassVar[tuple[str, ...]]  # the keys that select this kind
    keys: ClassVar[tuple[str, ...]]  # the other keys that it accepts
    needs: ClassVar[str] = "outputs"  # what `applies_to` requires of a chip, for messages

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        named = named_parts(section, parts)
        suitable = [part for part in named if self.applies_to(part.chip)]
        if named and not suitable:
            chips = ", ".join(part.chip.id for part in named)
            raise section.error("device", f"this expectation needs a chip with {self.needs}, not {chips}")
        self.chips = [part.chip for part in suitable]  # empty if the devices come from specs
        self.target = Target(
            section.get("device", values.label),
            section.get("position", values.whole),
            section.get("output", lambda value: values.text(value).upper()),
            section.get("led", values.label),
        )
        if suitable and self.target.output:
            outputs = [output.name.upper() for chip in self.chips for output in chip.outputs]
            refuse_unknown(section, "output", self.target.output, dict.fromkeys(outputs))
        if suitable and self.target.led:
            leds = [name for part in suitable for name in part.leds.values()]
            refuse_unknown(section, "led", self.target.led, dict.fromkeys(leds))
        self.window = values.Window.parse(section)
        at = section.get("at", values.time_or_end)
        if at is not None and self.window:
            raise section.error("at", "at is one time, and from and to are a window. Use one or the other")
        self.at: Time = END if at is None else at

    def applies_to(self, chip: Chip) -> bool:
        return bool(chip.outputs)

    @abstractmethod
    def expected(self) -> str: ...

    @abstractmethod
    def judge(self, analysis: Checked) -> Observation: ...

    def when(self) -> str:
        return str(self.window) or f"at {values.describe_time(self.at)}"

    def devices(self, analysis: Checked) -> list[Device]:
        named = [device for device in analysis.devices if self.target.device in (None, device.name)]
        if suitable := [device for device in named if self.applies_to(device.chip)]:
            return suitable
        wanted = f"with {self.needs}" if named else f"named {self.target.device}"
        present = ", ".join(device.name for device in analysis.devices)
        raise Unprovable(f"no device {wanted} in this capture, which has {present}")

    def one_device(self, analysis: Checked) -> Device:
        device, *others = self.devices(analysis)
        if others:
            raise Unprovable(f"no answer: it could mean {device.name} or {others[0].name}. Set device")
        return device

    def positions(self, device: Device) -> Sequence[int]:
        positions, wanted = device.positions, self.target.position
        if positions and (wanted is None or wanted in positions):
            return positions if wanted is None else [wanted]
        place = "" if wanted is None else f" at position {wanted}"
        raise Unprovable(f"no chip{place} in this capture", device=device.name)

    def selection(self, analysis: Checked) -> Selection:
        found = {device: self._columns(analysis, device) for device in self.devices(analysis)}
        if not any(map(len, found.values())):
            raise Unprovable(f"no such output in this capture: {str(self.target) or 'no chip answered'}")
        return {device: columns for device, columns in found.items() if len(columns)}

    def _columns(self, analysis: Checked, device: Device) -> Indices:
        target = self.target
        chips = np.array([target.position in (None, each) for each in device.positions], np.bool_)
        outputs = np.array([target.output in (None, each.name.upper()) for each in device.chip.outputs])
        wanted = np.outer(chips, outputs).ravel()
        if target.led is not None:
            wanted &= np.array(analysis.prediction.names_of(device), object) == target.led
        return np.flatnonzero(wanted)


def sentence(*words: str) -> str:
    return " ".join(filter(None, words))


def at_time(time_s: float | None) -> str:
    return "" if time_s is None else f"at {format_time(time_s)}"


def first_unmet(results: Sequence[Observation]) -> Observation:
    """Return the earliest failure. If all passed, prefer one that is only assumed."""
    if unmet := [observed for observed in results if not observed.met]:
        return min(unmet, key=lambda observed: observed.time_s or 0)
    return max(results, key=lambda observed: observed.basis == ASSUMED)
