"""The contents of a board file."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar

from ledtrace.buses.device import Device
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.places import Glob
from ledtrace_core.chip import Chip

if TYPE_CHECKING:
    from ledtrace.checks.expectations import Expectation
    from ledtrace.checks.waivers import Waiver

Entry = TypeVar("Entry", "Expectation", "Waiver")


@dataclass(frozen=True)
class Board:
    """An empty `captures` means all captures. Only a board made in a test has no `path`."""

    path: str | None = None
    parts: Sequence[Part] = ()
    expectations: "Sequence[Expectation]" = ()
    waivers: "Sequence[Waiver]" = ()
    captures: Sequence[Glob] = ()
    samplerate_hz: Fraction | None = None

    @property
    def devices(self) -> list[Chip]:
        return [part.chip for part in self.parts]

    @property
    def folder(self) -> Path:
        return Path(os.path.abspath(os.path.dirname(self.path or "")))

    def picks(self, globs: Sequence[Glob], place: Path | None) -> bool:
        return not globs or (place is not None and any(glob.matches(place, self.folder) for glob in globs))

    def for_capture(self, place: Path | None) -> Self:
        """Keep the entries that apply to one capture, and remove their globs."""
        parts = [replace(part, captures=()) for part in self.parts if self.picks(part.captures, place)]
        absent = {chip.name for chip in self.devices} - {part.chip.name for part in parts}

        def applying(entries: Sequence[Entry]) -> list[Entry]:
            # An entry with no globs applies to the same captures as its device.
            return [
                replace(entry, captures=())
                for entry in entries
                if (self.picks(entry.captures, place) if entry.captures else entry.device not in absent)
            ]

        return replace(
            self, parts=parts, expectations=applying(self.expectations), waivers=applying(self.waivers)
        )

    def led_names(self, devices: Iterable[Device]) -> dict[tuple[str, int, str], str]:
        named = {part.chip.name: part.leds for part in self.parts if part.leds}
        return {
            (device.name, position, output.name): name
            for device in devices
            if (leds := named.get(device.name))
            for position in device.positions
            for output in device.chip.outputs
            if (name := leds.get((position, output.name)) or leds.get((None, output.name)))
        }
