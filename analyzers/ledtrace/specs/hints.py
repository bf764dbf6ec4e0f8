"""Advice on how to name a device's pins, for the command line or for a board file."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ledtrace.specs.grammar import chip_flag
from ledtrace_core.chip import Chip
from ledtrace_core.errors import SpecError

PINS_RULE = "pins"  # the rule of the notices about how pins were found
MOST_CHOICES = 6
_MOST_NAMES = 16


@dataclass(frozen=True)
class Hints:
    """`board` is the file that declares the device. Advice then uses its syntax, as -c would replace it."""

    chip: Chip
    file: str
    board: str | None = None

    def naming(self, *choices: Mapping[str, str]) -> str:
        """Each choice maps pins to signals. Put the result last in a message, with no full stop after it."""
        return " or ".join(map(self._one, choices[:MOST_CHOICES]))

    def pattern(self, pins: Sequence[str]) -> str:
        """A template for pins about which nothing is known, because any example might be wrong."""
        if self.board:
            return ", ".join(f'{pin} = "NAME"' for pin in pins)
        return ":".join([self.chip.id, *(f"{pin}=NAME" for pin in pins)])

    def error(self, message: str) -> SpecError:
        place = f" (device {self.chip.name} in {self.board})" if self.board else ""
        return SpecError(f"{self.file}: {message}{place}")

    def _one(self, pins: Mapping[str, str]) -> str:
        if self.board:
            return ", ".join(f"{pin} = {json.dumps(name, ensure_ascii=False)}" for pin, name in pins.items())
        return chip_flag(self.chip, **pins)


def listing(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    listed = ", ".join(names[:most]) or "no signals"
    return f"{listed} and {len(names) - most:,} more" if names[most:] else listed


def either(names: Sequence[str]) -> str:
    if names[_MOST_NAMES:]:
        return f"one of {listing(names)}"
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def assignments(pins: Mapping[str, str]) -> str:
    return " ".join(f"{pin}={name}" for pin, name in pins.items())
