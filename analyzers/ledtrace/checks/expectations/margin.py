"""The expectation that the capture proves a timing margin on the limits."""

from collections.abc import Sequence

from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations.condition import Condition, Observation, Unprovable, at_time, sentence
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part, refuse_unknown, rule_name
from ledtrace.checks.syntax.section import Section
from ledtrace.results.timing import Timing
from ledtrace_core.chip import Chip
from ledtrace_core.limits import FAIL, NOT_MEASURED, PASS, UNDECIDED, Limit
from ledtrace_core.units import format_duration


class Margin(Condition):
    marks = ("margin",)
    keys = ("rule",)

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.margin = section.need("margin", values.Allowance.parser("s"), "")
        self.rules = section.get("rule", values.several(rule_name)) or []
        known = dict.fromkeys(limit.rule for chip in self.chips for limit in chip.limits)
        for rule in self.rules if self.chips else ():
            refuse_unknown(section, "rule", rule, known)

    def applies_to(self, chip: Chip) -> bool:
        return True

    def expected(self) -> str:
        rules = ", ".join(self.rules) or "every measured rule"
        return sentence(
            f"a margin of {self.margin} on {rules}", f"of {self.target}" if self.target.device else ""
        )

    def judge(self, analysis: Checked) -> Observation:
        analysis.axis.need_timebase()
        rows = [
            analysis.sieve.judge_rest(device, limit, self._tightened)
            for device in self.devices(analysis)
            for limit in device.chip.limits_in_force()
            if not self.rules or limit.rule in self.rules
        ]
        rows = [row for row in rows if row.verdict != NOT_MEASURED]
        missing = [rule for rule in self.rules if all(row.rule != rule for row in rows)]
        if missing or not rows:
            what = ", ".join(missing) or "any rule"
            raise Unprovable(f"no measurement of {what}: the capture shows none that is not waived")
        row = min(rows, key=_report_order)
        assert row.worst_s is not None
        # A rule may have several limits, so recover the original from the row's tightened limit.
        sign, size = 1 if row.bound == "min" else -1, float(self.margin.size)
        limit_s = (
            row.limit_s / ((1 + sign * size) or 1) if self.margin.unit == "%" else row.limit_s - sign * size
        )
        margin = format_duration(round(sign * (row.worst_s - limit_s), 15))
        bound = f"{format_duration(row.worst_s)} against {format_duration(round(limit_s, 15))}"
        actual = sentence(f"a margin of {margin} on {row.rule} ({bound})", at_time(row.worst_at_s))
        if row.runs:
            actual += f"; {row.evidence}"
        if row.verdict == UNDECIDED:
            resolution = format_duration(analysis.axis.need_timebase().resolution_s)
            actual += f", which a resolution of ±{resolution} leaves undecided. {row.advice.rstrip('.')}"
        return Observation(row.verdict == PASS, actual, row.worst_at_s, row.device)

    def _tightened(self, limit: Limit) -> Limit:
        return limit.moved_to(limit.seconds + limit.sign * self.margin.of(limit.seconds))


def _report_order(row: Timing) -> tuple[int, float]:
    """The sort key for the row to report: the worst verdict first, then the smallest relative margin."""
    share = (row.margin_s or 0) / abs(row.limit_s) if row.limit_s else float("inf")
    return (FAIL, UNDECIDED, PASS).index(row.verdict), share
