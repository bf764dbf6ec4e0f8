"""Expectations: what a board file requires of the LEDs, the traffic and the timing."""

from collections.abc import Sequence
from dataclasses import dataclass

from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations.blink import Blink
from ledtrace.checks.expectations.condition import NOT_PROVED, Condition, Observation, Unprovable
from ledtrace.checks.expectations.current import Current, MaxCurrent, MaxSupplyCurrent, MaxTotalCurrent
from ledtrace.checks.expectations.flash import ShortestFlash
from ledtrace.checks.expectations.margin import Margin
from ledtrace.checks.expectations.register import RegisterValue
from ledtrace.checks.expectations.sequence import Words, Writes
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.places import Glob
from ledtrace.checks.syntax.section import Section
from ledtrace.results.outcome import ExpectationResult
from ledtrace_core.drive import ASSUMED, UNKNOWN
from ledtrace_core.errors import SpecError
from ledtrace_core.limits import FAIL, PASS

KINDS: tuple[type[Condition], ...] = (
    Current,
    MaxCurrent,
    MaxTotalCurrent,
    MaxSupplyCurrent,
    ShortestFlash,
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
    condition: Condition
    captures: Sequence[Glob] = ()
    line: int | None = None

    def judge(self, analysis: Checked) -> ExpectationResult:
        try:
            observed = self.condition.judge(analysis)
        except Unprovable as problem:
            observed = problem.observed
        except SpecError as error:  # such as a window on a capture with no time base
            observed = Observation(False, f"no answer: {str(error).rstrip('.')}", basis=UNKNOWN)
        verdict, expected = PASS if observed.met else FAIL, self.condition.expected()
        message = f"Expected {expected}; got {observed.actual}."
        device = observed.device or self.device
        caveat = (observed.caveat or NOT_PROVED * (observed.basis == ASSUMED)) if observed.met else ""
        return ExpectationResult(
            self.name,
            device,
            verdict,
            expected,
            observed.actual,
            observed.time_s,
            message,
            self.line,
            observed.basis,
            caveat,
        )


def parse_expectation(section: Section, parts: Sequence[Part]) -> Expectation:
    """The key that holds the expected value selects the kind of expectation."""
    section.allow(
        dict.fromkeys([*_COMMON_KEYS, *(key for kind in KINDS for key in kind.marks + kind.keys)]),
        "an expectation",
    )
    marked = [(kind, marks) for kind in KINDS if (marks := [key for key in kind.marks if key in section])]
    if not marked:
        every_mark = ", ".join(key for kind in KINDS for key in kind.marks)
        raise section.error(None, f"this expectation expects nothing. Add one of {every_mark}")
    (kind, (mark, *_)), *others = marked
    if others:
        other = others[0][1][0]
        raise section.error(other, f"{mark} and {other} are two expectations. Give each its own [[expect]]")
    allowed = _COMMON_KEYS + kind.marks + kind.keys
    for key in section.values:
        if key not in allowed:
            raise section.error(key, f"{key} does not go with {mark}, which takes {', '.join(kind.keys)}")
    condition = kind(section, parts)
    name = section.get("name", values.text) or condition.expected()
    return Expectation(name, condition.target.device, condition, values.globs(section), section.line())
