"""What a command does when neither -c nor a board file names a device."""

import os
from collections.abc import Sequence

from ledtrace.buses.detect import Suggestion
from ledtrace.capture import Capture
from ledtrace.checks.board import BOARD_NAME
from ledtrace.readers import Source
from ledtrace.specs.hints import MOST_CHOICES
from ledtrace.specs.shell import command_line
from ledtrace_core.errors import SpecError


def choose(
    capture: Capture, suggestions: Sequence[Suggestion], needs_outputs: bool
) -> tuple[list[str], list[str]]:
    """Return the specs to use, and notes for the user.

    A detected chip is only a guess. It is used only if its bus has no generic device, or if the command needs
    the outputs.
    """
    if needs_outputs:
        taken = [each for each in suggestions if each.kind.outputs]
        if suggestions and not taken:
            raise SpecError(
                f"{capture.name}: cannot tell which chip this is, and currents depend on the chip. "
                f"{suggestions[0].reason} Name it with -c: see `ledtrace chips`."
            )
    else:
        generic = [each.generic or each for each in suggestions]
        taken = list({each.spec: each for each in generic}.values())
    if all(each.rivals for each in taken):
        raise no_device_error(capture, taken)
    ambiguous, taken = [each for each in taken if each.rivals], [each for each in taken if not each.rivals]
    notes = [f"No device is named, so ledtrace uses {_chip_flags(taken)}"]
    notes += [f"Left out {_chip_flags([each])}. {each.reason}" for each in ambiguous]
    if needs_outputs:
        notes += [each.reason for each in taken]
    elif chips := [each for each in suggestions if each.generic]:
        notes.append(f"The chip may be {_chip_flags(chips)}")
    return [each.spec for each in taken], notes


def no_device_error(
    capture: Capture, suggestions: Sequence[Suggestion], command: Sequence[str] = ()
) -> SpecError:
    """Build the error that suggests -c flags.

    If `command` has the words of a command, it suggests a whole line.
    """
    problem = f"{capture.name}: no device is named, by -c or by a {BOARD_NAME}"
    if not suggestions:
        return SpecError(
            f"{problem}, and none was detected in the traffic. Name one with -c: "
            "`ledtrace chips` lists the devices."
        )
    advice = (f"Run: {command_line(command)} " if command else "Use ") + _chip_flags(suggestions)
    if ambiguous := next((each for each in suggestions if each.rivals), None):
        others = " or ".join(command_line(["-c", spec]) for spec in ambiguous.alternatives[:MOST_CHOICES])
        advice = f"{ambiguous.reason} So {others} may be right instead of this. {advice}"
    return SpecError(f"{problem}. {advice}")


def arguments(source: Source) -> list[str]:
    """Return the command-line arguments for a capture.

    A file name that looks like a flag gets `./` in front.
    """
    paths = map(str, source if isinstance(source, list | tuple) else [source])
    return [os.path.join(os.curdir, path) if path.startswith("-") and path != "-" else path for path in paths]


def _chip_flags(suggestions: Sequence[Suggestion]) -> str:
    return command_line(word for each in suggestions for word in ("-c", each.spec))
