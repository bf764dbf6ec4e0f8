"""Expectations: what a board file says that the LEDs, the traffic and the timing should be."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ledtrace.board import values
from ledtrace.board.model import Part
from ledtrace.board.places import Glob
from ledtrace.board.section import Section
from ledtrace.expectations.blink import Blink
from ledtrace.expectations.current import Ceiling, Current, TotalCeiling
from ledtrace.expectations.demand import Demand, Seen, Unprovable
from ledtrace.expectations.margin import Margin
from ledtrace.expectations.register import RegisterValue
from ledtrace.expectations.sequence import Words, Writes
from ledtrace.outcome import ExpectationResult
from ledtrace_core.errors import SpecError
from ledtrace_core.limits import FAIL, PASS

if TYPE_CHECKING:
    from ledtrace.analysis import Analysis

KINDS: tuple[type[Demand], ...] = (
    Current,
    Ceiling,
    TotalCeiling,
    Blink,
    RegisterValue,
    Writes,
    Words,
    Margin,
)
_COMMON_KEYS = ("name", "captures", "device")


@dataclass(frozen=True)
class Expectation:
    name: str
    device: str | None
    demand: Demand
    captures: Sequence[Glob] = ()
    line: int | None = None

    def judge(self, analysis: "Analysis") -> ExpectationResult:
        try:
            seen = self.demand.judge(analysis)
        except Unprovable as problem:
            seen = problem.seen
        except SpecError as error:  # such as a window on a capture with no time base
            seen = Seen(False, f"no answer: {str(error).rstrip('.')}")
        verdict, expected = PASS if seen.met else FAIL, self.demand.expected()
        message = f"Expected {expected}; got {seen.actual}."
        device = seen.device or self.device
        return ExpectationResult(
            self.name, device, verdict, expected, seen.actual, seen.time_s, message, self.line
        )


def parse_expectation(section: Section, parts: Sequence[Part]) -> Expectation:
    """The key that states the expected value tells the kind."""
    section.allow(
        dict.fromkeys([*_COMMON_KEYS, *(key for kind in KINDS for key in kind.marks + kind.keys)]),
        "an expectation",
    )
    marked = [(kind, marks) for kind in KINDS if (marks := [key for key in kind.marks if key in section])]
    if not marked:
        every_mark = ", ".join(key for kind in KINDS for key in kind.marks)
        raise section.error(None, f"this expectation expects nothing. Give one of {every_mark}")
    (kind, (mark, *_)), *others = marked
    if others:
        other = others[0][1][0]
        raise section.error(other, f"{mark} and {other} are two expectations. Give each its own [[expect]]")
    allowed = _COMMON_KEYS + kind.marks + kind.keys
    for key in section.values:
        if key not in allowed:
            raise section.error(key, f"{key} does not go with {mark}, which takes {', '.join(kind.keys)}")
    demand = kind(section, parts)
    name = section.get("name", values.text) or demand.expected()
    return Expectation(name, demand.target.device, demand, values.globs(section), section.line())
