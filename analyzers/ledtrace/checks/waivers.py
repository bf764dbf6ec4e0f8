"""Waivers: findings that a team has reviewed and accepts, with the reason."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from ledtrace.buses.device import Device
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.axis import Axis
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part, named_parts, rule_name
from ledtrace.checks.syntax.places import Glob
from ledtrace.checks.syntax.section import Section
from ledtrace.diagnosis import Diagnosis
from ledtrace.results.findings import Finding, Occurrences
from ledtrace.results.outcome import WaiverResult
from ledtrace.results.timing import Timing
from ledtrace_core.errors import suggestion
from ledtrace_core.findings import NOTICE
from ledtrace_core.limits import FAIL, UNDECIDED, Limit

UNUSED = "unused-waiver"


@dataclass(frozen=True)
class Waiver:
    rule: str
    reason: str
    device: str | None = None
    from_s: Fraction | None = None
    to_s: Fraction | None = None
    captures: Sequence[Glob] = ()
    line: int | None = None

    @property
    def windowed(self) -> bool:
        return self.from_s is not None or self.to_s is not None

    def window(self, axis: Axis) -> Axis:
        return Axis(axis.capture, self.from_s, self.to_s)

    def __str__(self) -> str:
        words = [self.rule, self.device and f"on {self.device}", str(values.Window(self.from_s, self.to_s))]
        return " ".join(filter(None, words))


def parse_waiver(section: Section, parts: Sequence[Part]) -> Waiver:
    section.allow(("rule", "reason", "device", "from", "to", "captures"), "a waiver")
    named_parts(section, parts)
    values.Window.parse(section, values.time_s)
    return Waiver(
        section.need("rule", rule_name, '"data-setup"'),
        section.need("reason", values.text, '"why this does no harm"'),
        section.get("device", values.label),
        section.get("from", values.time_s),
        section.get("to", values.time_s),
        values.globs(section),
        section.line(),
    )


class Sieve:
    """Splits one capture's findings into those that count and those that are waived.

    Each occurrence goes to the first waiver that covers it.
    """

    def __init__(self, waivers: Sequence[Waiver]) -> None:
        self.waivers = waivers
        self.unwaived: dict[tuple[str, str], Timing] = {}
        self._matched: Counter[int] = Counter()

    def sift(self, diagnoses: Sequence[Diagnosis], unplaced: Sequence[Finding]) -> list[Finding]:
        """Every finding, and a notice for each waiver that matches none."""
        found: list[Finding | None] = list(map(self._unplaced, unplaced))
        for diagnosis in diagnoses:
            for limit in diagnosis.limits.values():
                found += self._timing(diagnosis, limit)
            for group in diagnosis.groups:
                found += self._placed(diagnosis.device, group)
        findings = list(filter(None, found))
        return [
            *findings,
            *self._unused(
                {each.rule for each in findings} | {rule for each in diagnoses for rule in each.rows}
            ),
        ]

    def _unplaced(self, finding: Finding) -> Finding:
        for index, waiver in self._naming(finding.device, finding.rule):
            if not waiver.windowed:
                return self._waive(index, finding)
        return finding

    def _placed(self, device: Device, group: Occurrences) -> Iterator[Finding | None]:
        whole = group.summary(device.name, device.axis)
        for index, waiver in self._naming(device.name, whole.rule) if whole else ():
            window = waiver.window(device.axis)
            if finding := group.inside(window).summary(device.name, device.axis):
                yield self._waive(index, finding)
            group = group.outside(window)
        yield group.summary(device.name, device.axis, device.busy_ticks)

    def _timing(self, diagnosis: Diagnosis, limit: Limit) -> Iterator[Finding | None]:
        """A waiver does not cover the violations that another finding, such as a glitch, explains."""
        device, waivers = diagnosis.device, self._naming(diagnosis.device.name, limit.rule)
        row = diagnosis.violated.get(limit.rule, diagnosis.rows[limit.rule])
        if waivers and row.verdict in (FAIL, UNDECIDED):
            windows = [waiver.window(device.axis) for _, waiver in waivers]
            for number, (index, _) in enumerate(waivers):
                part = diagnosis.judge(limit, partial(_only_in, windows[number], windows[:number]))
                if finding := part.finding() or _undecided(part):
                    yield self._waive(index, finding)
            if not row.follows_from:
                row = diagnosis.judge(limit, partial(_only_in, device.axis, windows))
                self.unwaived[device.name, limit.rule] = row
        yield diagnosis.finding(row)

    def judge_rest(
        self, device: Device, limit: Limit, tighten: Callable[[Limit], Limit] | None = None
    ) -> Timing:
        """A rule's verdict on the intervals that no waiver covers."""
        windows = [waiver.window(device.axis) for _, waiver in self._naming(device.name, limit.rule)]
        return device.judge(limit, partial(_only_in, device.axis, windows) if windows else None, tighten)

    def _unused(self, rules: set[str]) -> Iterator[Finding]:
        for index, waiver in enumerate(self.waivers):
            if not self._matched[index]:
                hint = "" if waiver.rule in rules else suggestion(waiver.rule, rules)
                message = f"The waiver of {waiver} matches nothing in this capture.{hint}"
                yield Finding(None, None, UNUSED, NOTICE, 1, message)

    def results(self) -> list[WaiverResult]:
        def seconds(time_s: Fraction | None) -> float | None:
            return None if time_s is None else float(time_s)

        return [
            WaiverResult(
                each.rule,
                each.device,
                seconds(each.from_s),
                seconds(each.to_s),
                each.reason,
                self._matched[index],
                each.line,
            )
            for index, each in enumerate(self.waivers)
        ]

    def _naming(self, device: str | None, rule: str) -> list[tuple[int, Waiver]]:
        return [
            (index, waiver)
            for index, waiver in enumerate(self.waivers)
            if waiver.rule == rule and waiver.device in (None, device)
        ]

    def _waive(self, index: int, finding: Finding) -> Finding:
        self._matched[index] += finding.count
        return replace(finding, waived=self.waivers[index].reason)


def _only_in(window: Axis, others: Sequence[Axis], ticks: Ticks) -> Mask:
    keep = window.in_window(ticks)
    for other in others:
        keep &= ~other.in_window(ticks)
    return keep


def _undecided(row: Timing) -> Finding | None:
    if row.verdict != UNDECIDED:
        return None
    message = f"{row.symbol or row.rule}: undecided, {row.statement()}."
    return Finding(row.worst_at_s, row.device, row.rule, NOTICE, row.undecided, message, row.worst_at_s)
