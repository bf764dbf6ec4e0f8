"""A timing margin: the limits must be kept with room to spare, and the capture must prove it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from ledtrace.board import values
from ledtrace.board.model import Part
from ledtrace.board.references import refuse_unknown, rule_name
from ledtrace.board.section import Section
from ledtrace.expectations.demand import Demand, Seen, Unprovable, at_time, sentence
from ledtrace.timing import Timing, judge_rule
from ledtrace_core.chip import Chip
from ledtrace_core.limits import FAIL, NOT_MEASURED, PASS, UNDECIDED, Limit
from ledtrace_core.units import format_duration

if TYPE_CHECKING:
    from ledtrace.analysis import Analysis


class Margin(Demand):
    marks = ("margin",)
    keys = ("rule",)

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.margin = section.need("margin", values.Allowance.parser("s"), "")
        self.rules = section.get("rule", values.several(rule_name)) or []
        known = dict.fromkeys(limit.rule for chip in self.chips for limit in chip.limits)
        for rule in self.rules if self.chips else ():
            refuse_unknown(section, "rule", rule, known)

    def suits(self, chip: Chip) -> bool:
        return True

    def expected(self) -> str:
        rules = ", ".join(self.rules) or "every measured rule"
        return sentence(
            f"a margin of {self.margin} on {rules}", f"of {self.target}" if self.target.device else ""
        )

    def judge(self, analysis: "Analysis") -> Seen:
        analysis.axis.need_timebase()
        rows = [
            (judge_rule(device.chip, self._tightened(limit), left, analysis.axis), limit)
            for device in self.devices(analysis)
            for limit in device.chip.limits_in_force()
            if not self.rules or limit.rule in self.rules
            for left in [analysis.unwaived_intervals(device, limit)]
        ]
        rows = [(row, limit) for row, limit in rows if row.verdict != NOT_MEASURED]
        missing = [rule for rule in self.rules if all(row.rule != rule for row, _ in rows)]
        if missing or not rows:
            what = ", ".join(missing) or "any rule"
            raise Unprovable(f"no measurement of {what}: the capture shows none that is not waived")
        row, limit = min(rows, key=lambda pair: _room(pair[0]))
        assert row.worst_s is not None
        margin = format_duration(limit.sign * (Fraction(row.worst_s) - limit.seconds))
        bound = f"{format_duration(row.worst_s)} against {format_duration(limit.seconds)}"
        actual = sentence(f"a margin of {margin} on {row.rule} ({bound})", at_time(row.worst_at_s))
        if row.verdict == UNDECIDED:
            resolution = format_duration(analysis.axis.need_timebase().resolution_s)
            actual += f", which a resolution of ±{resolution} leaves undecided. {row.advice.rstrip('.')}"
        return Seen(row.verdict == PASS, actual, row.worst_at_s, row.device)

    def _tightened(self, limit: Limit) -> Limit:
        return limit.moved_to(limit.seconds + limit.sign * self.margin.of(limit.seconds))


def _room(row: Timing) -> tuple[int, float]:
    """Least for the row to show: the gravest verdict, then the smallest share of its limit to spare."""
    share = (row.margin_s or 0) / abs(row.limit_s) if row.limit_s else float("inf")
    return (FAIL, UNDECIDED, PASS).index(row.verdict), share
