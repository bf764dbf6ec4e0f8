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
    """The specs to take, and notes for the user.

    A chip is only a guess, so it is taken where its bus has no generic device, or outputs are needed.
    """
    if needs_outputs:
        taken = [each for each in suggestions if each.kind.outputs]
        if suggestions and not taken:
            raise SpecError(
                f"{capture.name}: cannot tell which chip this is, and only a chip has currents. "
                f"{suggestions[0].reason} Name it with -c: see `ledtrace chips`."
            )
    else:
        generic = [each.generic or each for each in suggestions]
        taken = list({each.spec: each for each in generic}.values())
    if all(each.rivals for each in taken):
        raise refusal(capture, taken)
    doubtful, taken = [each for each in taken if each.rivals], [each for each in taken if not each.rivals]
    notes = [f"No device is named, so this is for {_chip_flags(taken)}"]
    notes += [f"Left out {_chip_flags([each])}. {each.reason}" for each in doubtful]
    if needs_outputs:
        notes += [each.reason for each in taken]
    elif chips := [each for each in suggestions if each.generic]:
        notes.append(f"The chip may be {_chip_flags(chips)}")
    return [each.spec for each in taken], notes


def refusal(capture: Capture, suggestions: Sequence[Suggestion], command: Sequence[str] = ()) -> SpecError:
    """It ends with what to give: a whole line, if there are the words of a `command`."""
    problem = f"{capture.name}: no device is named, by -c or by a {BOARD_NAME}"
    if not suggestions:
        return SpecError(
            f"{problem}, and the traffic shows none. Give -c: `ledtrace chips` lists the devices."
        )
    advice = (f"Run: {command_line(command)} " if command else "Give ") + _chip_flags(suggestions)
    if doubtful := next((each for each in suggestions if each.rivals), None):
        others = " or ".join(command_line(["-c", spec]) for spec in doubtful.alternatives[:MOST_CHOICES])
        advice = f"{doubtful.reason} So {others} may be right instead of this. {advice}"
    return SpecError(f"{problem}. {advice}")


def arguments(source: Source) -> list[str]:
    """A capture as it is typed. A file's name must not pass for a flag."""
    paths = map(str, source if isinstance(source, list | tuple) else [source])
    return [os.path.join(os.curdir, path) if path.startswith("-") and path != "-" else path for path in paths]


def _chip_flags(suggestions: Sequence[Suggestion]) -> str:
    return command_line(word for each in suggestions for word in ("-c", each.spec))
