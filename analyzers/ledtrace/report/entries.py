"""The numbered list at the top of the report: findings, unmet expectations and undecided checks."""

from dataclasses import dataclass, replace

from ledtrace.api import Analysis
from ledtrace.outputs.check.entries import MET_ASSUMED, NOTHING_APPLIED, NOTHING_MEASURED, place_of
from ledtrace.report import ruler
from ledtrace.report.templating import sentence
from ledtrace.results.findings import Finding
from ledtrace.results.outcome import ExpectationResult, Outcome
from ledtrace.results.timing import Timing
from ledtrace_core.findings import ERROR, NOTICE, WARNING
from ledtrace_core.limits import FAIL, PASS, UNDECIDED
from ledtrace_core.units import format_duration, format_quantity, format_time

UNMET = "unmet"
WAIVED = "waived"
_MOST_SEVERE_FIRST = (ERROR, UNMET, WARNING, UNDECIDED, MET_ASSUMED, NOTICE, WAIVED)
_MOST_UNDECIDED_APART = 2


@dataclass(frozen=True)
class Entry:
    """`tick` is the place that `text` describes."""

    kind: str
    device: str | None
    rule: str
    text: str
    advice: str = ""
    when: str = ""
    tick: int | None = None
    is_timing: bool = False
    waiver: str = ""
    number: int = 0

    @property
    def matters(self) -> bool:
        return self.kind not in (NOTICE, WAIVED)


def entries_of(analysis: Analysis, outcome: Outcome) -> list[Entry]:
    words = _Wording(analysis, outcome)
    entries = [
        *map(words.finding, outcome.findings),
        *(words.expectation(result) for result in outcome.expectations if result.level != PASS),
        *words.undecided(),
        *(
            Entry(UNDECIDED, each.name, "timing", f"{NOTHING_MEASURED.capitalize()}: {each.unmeasured}")
            for each in outcome.unmeasured
        ),
        *(Entry(UNDECIDED, each.name, "traffic", NOTHING_APPLIED) for each in outcome.unheard),
    ]
    # Among equals, a fault in the traffic comes first: it is often why the timing is violated.
    entries.sort(key=lambda entry: (_MOST_SEVERE_FIRST.index(entry.kind), entry.is_timing))
    return [replace(entry, number=number) for number, entry in enumerate(entries, 1)]


class _Wording:
    def __init__(self, analysis: Analysis, outcome: Outcome) -> None:
        self.axis = analysis.axis
        self.rows = {(row.device, row.rule): outcome.counted(row) for row in outcome.timing}
        self.spans = {
            (device.name, limit.rule): device.chip.measures[limit.measure].span
            for device in analysis.devices
            for limit in device.chip.limits_in_force()
        }
        self.samples = _samples_of_findings(analysis)

    def finding(self, finding: Finding) -> Entry:
        row = self.rows.get((finding.device or "", finding.rule))
        if row is not None and row.verdict == FAIL and finding.waived is None:
            return self.timing(row, finding.severity)
        when, tick = place_of(finding).strip(), self._tick(finding.worst_at_s, finding.time_s)
        if self.axis.timebase is None:
            tick = self.samples.get((finding.device, finding.rule, finding.message))
            when = when if tick is None else f"{when} at sample {tick}".strip()
        kind = finding.severity if finding.waived is None else WAIVED
        entry = Entry(kind, finding.device, finding.rule, finding.message, when=when, tick=tick)
        return replace(entry, is_timing=row is not None, waiver=finding.waived or "")

    def timing(self, row: Timing, kind: str) -> Entry:
        assert row.worst_s is not None
        assert row.worst_at_s is not None
        extreme, bound = ("short", "at least") if row.bound == "min" else ("long", "at most")
        span = self.spans[row.device, row.rule]
        symbol = f" ({row.symbol})" if row.symbol else ""
        worst = f"{span}{symbol}: as {extreme} as {format_duration(row.worst_s)}"
        sentences = [f"{worst}, where it must be {bound} {format_duration(row.limit_s)}", row.evidence]
        if kind == UNDECIDED and not row.evidence:
            sentences.append("this capture cannot decide the check")
        text = " ".join(map(sentence, filter(None, sentences)))
        when = f"{row.how_often()}, worst at {format_time(row.worst_at_s)}"
        return Entry(kind, row.device, row.rule, text, row.advice, when, self._tick(row.worst_at_s), True)

    def undecided(self) -> list[Entry]:
        """Three or more become one entry, since they usually have one cause: the sample rate."""
        rows = [row for row in self.rows.values() if row.verdict == UNDECIDED]
        if len(rows) <= _MOST_UNDECIDED_APART:
            return [self.timing(row, UNDECIDED) for row in rows]
        devices = ", ".join(dict.fromkeys(row.device for row in rows))
        rules = ", ".join(dict.fromkeys(row.rule for row in rows))
        text = f"This capture cannot decide {len(rows):,} checks: {rules}."
        advice = "The timing section has the figures and the advice for each."
        rate_hz = max(row.advised_rate_hz or 0 for row in rows)
        if rate_hz * self.axis.need_timebase().resolution_s > 1:
            advice = f"Capture at {format_quantity(rate_hz, 'Hz')} or more. {advice}"
        return [Entry(UNDECIDED, devices, "timing", text, advice, is_timing=True)]

    def expectation(self, result: ExpectationResult) -> Entry:
        when = "" if result.time_s is None else f"at {format_time(result.time_s)}"
        kind, tick = UNMET if result.level == FAIL else MET_ASSUMED, self._tick(result.time_s)
        return Entry(kind, result.device, result.name, result.message, result.caveat, when, tick)

    def _tick(self, *times_s: float | None) -> int | None:
        """The tick of the first time that is known."""
        known = [time_s for time_s in times_s if time_s is not None]
        return ruler.nearest_tick(self.axis, known[0]) if known else None


def _samples_of_findings(analysis: Analysis) -> dict[tuple[str | None, str, str], int]:
    """With no time base a finding has no time, but its occurrences still know their samples."""
    samples = {}
    for diagnosis in analysis.diagnoses if analysis.axis.timebase is None else ():
        for group in diagnosis.groups:
            if finding := group.summary(diagnosis.device.name, analysis.axis):
                worst = group.ticks.argmin() if group.badness is None else group.badness.argmax()
                samples[finding.device, finding.rule, finding.message] = int(group.ticks[worst])
    return samples
