"""The timing tables: each check's figures, its histogram, and its worst case unless it passed."""

from dataclasses import dataclass
from functools import cached_property

from ledtrace.api import Analysis
from ledtrace.buses.device import Device
from ledtrace.report import ruler
from ledtrace.report.entries import WAIVED
from ledtrace.report.figures import Figure, timing_figure
from ledtrace.report.histogram import Histogram, Lengths, histogram_of
from ledtrace.results.outcome import Outcome
from ledtrace.results.timing import Timing
from ledtrace_core.findings import ERROR
from ledtrace_core.limits import FAIL, NOT_MEASURED, UNDECIDED, Limit
from ledtrace_core.units import format_duration, plural

_SLOPES = ("rise-time", "fall-time")


@dataclass(frozen=True)
class Rule:
    """`row` is as measured; `counted` leaves out what is waived."""

    anchor: str
    device: Device
    limit: Limit
    row: Timing
    counted: Timing
    waiver: str | None
    # Shared by all rules, since a minimum and a maximum often bound the same intervals.
    measured: dict[tuple[Device, str], list[Lengths]]

    @property
    def verdict(self) -> str:
        return WAIVED if self.waiver else self.counted.verdict

    @property
    def span(self) -> str:
        return self.device.chip.measures[self.limit.measure].span

    @property
    def bound(self) -> str:
        return f"{'≥' if self.limit.sign > 0 else '≤'} {format_duration(self.row.limit_s)}"

    @property
    def worst(self) -> str:
        return "" if self.row.worst_s is None else format_duration(self.row.worst_s)

    @property
    def margin(self) -> str:
        margin_s = self.row.margin_s
        return "" if margin_s is None else ("+" if margin_s > 0 else "") + format_duration(margin_s)

    @property
    def tally(self) -> str:
        row = self.row
        if row.verdict == NOT_MEASURED:
            return self._why_not_measured()
        counts = ((row.violations - row.runs, "violated"), (row.undecided, UNDECIDED))
        faults = ", ".join(f"{count:,} {label}" for count, label in counts if count)
        faults = ", ".join(filter(None, (plural(row.runs, "violated run") if row.runs else "", faults)))
        if not faults:
            return f"{row.count:,} measured"
        is_mild = row.violations and row.severity != ERROR
        return f"{faults} of {row.count:,}" + (f"; a {row.severity}" if is_mild else "")

    @property
    def remark(self) -> str:
        """What the worst interval does not show."""
        histogram = self.drawings[0]
        others = self.row.count - histogram.count if histogram else 0
        remarks = (
            self.row.follows_from and f"follows from {self.row.follows_from}",
            self.row.evidence,
            f"{others:,} more have another limit" if others else "",
        )
        return "; ".join(filter(None, remarks))

    @property
    def trouble(self) -> Timing | None:
        """The row whose worst case is shown: the one in the verdict, or else the waived one."""
        return next((row for row in (self.counted, self.row) if row.verdict in (FAIL, UNDECIDED)), None)

    @cached_property
    def drawings(self) -> tuple[Histogram | None, Figure | None]:
        """Made together, so that the intervals of a long capture need not stay in memory."""
        if self.row.verdict == NOT_MEASURED:
            return None, None
        axis, trouble, limit = self.device.axis, self.trouble, self.limit
        if (
            trouble is None
            and (known := self.measured.get((self.device, limit.measure)))
            and float(limit.seconds) == self.row.limit_s
        ):
            return histogram_of(limit, known, axis.need_timebase()), None
        worst_tick = ruler.nearest_tick(axis, (trouble or self.row).worst_at_s or 0.0)
        parts, figure, has_one_limit = [], None, True
        for binding, found in self.device.reported_parts(self.limit):
            has_one_limit &= binding is self.limit
            # Of several limits, only the one with the worst result is drawn.
            bounds = {float(each.seconds): each for each in (binding.backstop, binding) if each}
            if len(found) and (limit_s := (trouble or self.row).limit_s) in bounds:
                limit = bounds[limit_s]
                parts.append(Lengths.of(found))
                if trouble and figure is None and len(worst := found[found.starts == worst_tick]):
                    figure = timing_figure(self.device, limit, worst)
        if has_one_limit:
            self.measured[self.device, limit.measure] = parts
        return histogram_of(limit, parts, axis.need_timebase()) if parts else None, figure

    def _why_not_measured(self) -> str:
        device, capture = self.device, self.device.axis.capture
        if device.axis.timebase is None:
            return "no time base"
        if self.limit.measure in _SLOPES and not capture.analog.keys() & device.wiring.values():
            return "needs an analog capture"
        pins = device.chip.measures[self.limit.measure].pins
        absent = [pin.label for pin in device.chip.pins if pin.key in pins and pin.key not in device.wiring]
        return f"{', '.join(absent)} not captured" if absent else "never occurs"


def rules_of(analysis: Analysis, outcome: Outcome) -> dict[tuple[str | None, str], Rule]:
    """By device and rule."""
    limits = {
        (device.name, limit.rule): (f"rule-{number}-{limit.rule}", device, limit)
        for number, device in enumerate(analysis.devices, 1)
        for limit in device.chip.limits_in_force()
    }
    measured: dict[tuple[Device, str], list[Lengths]] = {}
    return {
        (row.device, row.rule): Rule(
            *limits[row.device, row.rule], row, outcome.counted(row), outcome.waived(row), measured
        )
        for row in outcome.timing
    }
