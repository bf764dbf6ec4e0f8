"""What is wrong with the traffic of a suggested device, for `info`."""

from ledtrace.api import analyze
from ledtrace.buses.detect import Suggestion
from ledtrace.buses.detect.sample import take_sample
from ledtrace.capture import Capture
from ledtrace_core.errors import LedtraceError
from ledtrace_core.findings import NOTICE


def first_problem(capture: Capture, suggestion: Suggestion) -> str | None:
    """The first error or warning in the part of the capture that was searched.

    The chip is only a guess, so the generic device of its bus judges the traffic, if there is one.
    """
    judged = suggestion.generic or suggestion
    names = list(judged.pins.values())
    try:
        findings = analyze(take_sample(capture, names).part(names), judged.spec).finding_rows
    except LedtraceError:  # `check` will say why, once the user has chosen this device
        return None
    return next((f"{each.rule}: {each.message}" for each in findings if each.severity != NOTICE), None)
