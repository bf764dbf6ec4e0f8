"""An outcome as a list of text entries. Each format of `check` lays them out in its own way."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ledtrace.results.findings import Finding
from ledtrace.results.outcome import ExpectationResult, Outcome
from ledtrace.results.timing import Timing
from ledtrace_core.findings import ERROR, WARNING
from ledtrace_core.limits import FAIL, NOT_MEASURED, PASS, UNDECIDED
from ledtrace_core.units import format_time, plural

PASSED, WAIVED, MET, UNMET = "passed", "waived", "met", "unmet"
MET_ASSUMED = "met, assumed"
NOTHING_MEASURED = "nothing was measured"
NOTHING_APPLIED = "The capture holds no complete frame or transfer for this device. Record for longer."
# The labels that need no attention.
QUIET = (PASSED, NOT_MEASURED, MET)


@dataclass(frozen=True)
class Entry:
    """`name` is the rule or the expectation's name, and `text` repeats it. `line` is in the board file."""

    label: str
    device: str | None
    name: str
    text: str
    advice: str = ""
    fails: bool = False
    line: int | None = None
    advised_rate_hz: float | None = None

    @property
    def title(self) -> str:
        return f"{self.device}: {self.name}" if self.device and not self.is_expectation else self.name

    @property
    def is_expectation(self) -> bool:
        return self.label in (MET, MET_ASSUMED, UNMET)

    @property
    def full_text(self) -> str:
        return f"{self.text.rstrip('.')}. {self.advice}" if self.advice else self.text


def entries(outcome: Outcome) -> Iterator[Entry]:
    """The violations, the undecided checks, the passed checks, and then the expectations."""
    counted = list(map(outcome.counted, outcome.timing))
    violated = {(row.device, row.rule): row for row in counted if row.verdict == FAIL}
    for finding in outcome.findings:
        row = violated.get((finding.device or "", finding.rule))
        if finding.waived is not None:
            yield Entry(WAIVED, finding.device, finding.rule, _finding(finding), f"Reason: {finding.waived}")
        elif row is not None:
            yield _rule(row, finding.severity, outcome)
        else:
            fails = outcome.fails_on(finding.severity)
            yield Entry(finding.severity, finding.device, finding.rule, _finding(finding), fails=fails)
    yield from (_rule(row, UNDECIDED, outcome) for row in counted if row.verdict == UNDECIDED)
    for device in outcome.unmeasured:
        text = f"{NOTHING_MEASURED}: {device.unmeasured}"
        yield Entry(UNDECIDED, device.name, "timing", text, fails=outcome.fails_on(UNDECIDED))
    for device in outcome.unheard:
        yield Entry(UNDECIDED, device.name, "traffic", NOTHING_APPLIED, fails=outcome.fails_on(UNDECIDED))
    for label, verdict in ((PASSED, PASS), (NOT_MEASURED, NOT_MEASURED)):
        for row in outcome.timing:
            if row.verdict == verdict:
                yield Entry(label, row.device, row.rule, f"{row.rule}: {row.statement()}")
    yield from (_expectation(result, outcome) for result in outcome.expectations)


def _rule(row: Timing, label: str, outcome: Outcome) -> Entry:
    own = [each for each in outcome.timing if each.device == row.device]
    explained = ", ".join(each.rule for each in own if each.follows_from == row.rule)
    advice = f"{row.advice} This also explains: {explained}.".strip() if explained else row.advice
    fails = outcome.fails_on(label)
    return Entry(label, row.device, row.rule, row.line(), advice, fails, advised_rate_hz=row.advised_rate_hz)


def _finding(finding: Finding) -> str:
    return f"{finding.rule}{place_of(finding)}: {finding.message}"


def _expectation(result: ExpectationResult, outcome: Outcome) -> Entry:
    text = result.message if result.name == result.expected else f"{result.name}: {result.message}"
    label = {PASS: MET, UNDECIDED: MET_ASSUMED, FAIL: UNMET}[result.level]
    fails = label == UNMET or outcome.fails_on(result.level)
    return Entry(label, result.device, result.name, text, result.caveat, fails, result.line)


def place_of(finding: Finding) -> str:
    times = "" if finding.count == 1 else f" {finding.count:,} times"
    if finding.time_s is None:
        return times
    if finding.count == 1:
        return f" at {format_time(finding.time_s)}"
    place = f"{times}, first at {format_time(finding.time_s)}"
    if finding.worst_at_s is not None and finding.worst_at_s != finding.time_s:
        place += f", worst at {format_time(finding.worst_at_s)}"
    return place


def status(outcome: Outcome) -> str:
    return ERROR if outcome.error else outcome.verdict


def tally(outcome: Outcome) -> str:
    if outcome.error:
        return "not checked"
    labels = Counter(entry.label for entry in entries(outcome))
    parts = [plural(labels[severity], severity) for severity in (ERROR, WARNING) if labels[severity]]
    if undecided := labels[UNDECIDED] - len(outcome.unmeasured) - len(outcome.unheard):
        parts.append(f"{plural(undecided, 'check')} undecided")
    if labels[WAIVED]:
        parts.append(f"{labels[WAIVED]:,} waived")
    if outcome.expectations:
        met = (
            f"{labels[MET] + labels[MET_ASSUMED]:,} of {plural(len(outcome.expectations), 'expectation')} met"
        )
        parts.append(met + (f" ({labels[MET_ASSUMED]:,} assumed)" if labels[MET_ASSUMED] else ""))
    if any(row.count for row in outcome.timing):
        parts += [f"{NOTHING_MEASURED} on {device.name}" for device in outcome.unmeasured]
        parts += [f"no complete frame or transfer for {device.name}" for device in outcome.unheard]
        parts.append(f"{plural(labels[PASSED], 'timing check')} passed")
    elif not outcome.is_board:
        parts.append("no timing was measured" if parts else NOTHING_MEASURED)
    return ", ".join(parts)


def overall_verdict(outcomes: Sequence[Outcome]) -> str:
    """The worst of them."""
    return min((outcome.verdict for outcome in outcomes), key=(FAIL, UNDECIDED, PASS).index, default=PASS)


def run_tally(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(status(outcome) for outcome in outcomes if not outcome.is_board)
    words = {PASS: "passed", UNDECIDED: "undecided", FAIL: "failed", ERROR: "not checked"}
    text = ", ".join(f"{counts[key]:,} {word}" for key, word in words.items() if counts[key])
    faulty = any(outcome.is_board and outcome.verdict == FAIL for outcome in outcomes)
    head = f"{plural(counts.total(), 'capture')}: {text}" if counts else "no capture checked"
    return head + ("; the board file failed" if faulty else "")
