"""The text of `check`: the verdict, then what is broken, then what is not known."""

from collections import Counter
from collections.abc import Iterator

from ledtrace.findings import Finding
from ledtrace.outcome import Outcome
from ledtrace.outputs.layout import coloured, faint, heading, wrapped
from ledtrace.safe_text import printable
from ledtrace.timing import Timing
from ledtrace_core.findings import ERROR, NOTICE, WARNING
from ledtrace_core.limits import FAIL, NOT_MEASURED, PASS, UNDECIDED
from ledtrace_core.units import format_time, plural

_INDENT = 15
_MOST_OF_ONE_RULE = 3


def check_lines(outcome: Outcome) -> Iterator[str]:
    verdict = coloured(outcome.verdict.upper(), outcome.verdict, bold=True)
    yield f"{verdict}  {printable(outcome.file)}: {tally(outcome)}"
    yield faint(f"      {outcome.description}")
    for finding in outcome.findings:
        if finding.device is None and finding.severity != NOTICE:
            yield from _finding(finding)
    for device in outcome.devices:
        yield ""
        yield f"{heading(device.name)}: {device.traffic} {faint(f'({device.wiring})')}"
        yield from _device_lines(
            [row for row in outcome.timing if row.device == device.name],
            [finding for finding in outcome.findings if finding.device == device.name],
        )


def tally(outcome: Outcome) -> str:
    severities = Counter(finding.severity for finding in outcome.findings)
    verdicts = Counter(row.verdict for row in outcome.timing)
    parts = [plural(severities[severity], severity) for severity in (ERROR, WARNING) if severities[severity]]
    if verdicts[UNDECIDED]:
        parts.append(f"{plural(verdicts[UNDECIDED], 'rule')} undecided")
    parts.append(f"{plural(verdicts[PASS], 'timing rule')} kept")
    return ", ".join(parts)


def _device_lines(timing: list[Timing], findings: list[Finding]) -> Iterator[str]:
    broken = {row.rule: row for row in timing if row.verdict == FAIL}
    seen: Counter[str] = Counter()
    for finding in findings:
        seen[finding.rule] += 1
        if finding.rule in broken:
            yield from _rule(broken[finding.rule], finding.severity)
        elif seen[finding.rule] <= _MOST_OF_ONE_RULE:
            yield from _finding(finding)
    for rule, count in seen.items():
        if count > _MOST_OF_ONE_RULE:
            yield from _entry(
                "", f"{rule}: {count - _MOST_OF_ONE_RULE} more kinds; --format json lists them."
            )
    for row in timing:
        if row.verdict == UNDECIDED:
            yield from _rule(row, UNDECIDED)
    for label, verdict in (("kept", PASS), (NOT_MEASURED, NOT_MEASURED)):
        if rules := [row.rule for row in timing if row.verdict == verdict]:
            yield from _entry(label, ", ".join(rules), verdict)


def _rule(row: Timing, label: str) -> Iterator[str]:
    symbol = f" ({row.symbol})" if row.symbol else ""
    count = row.violations or row.undecided
    place = "" if row.worst_at_s is None else f", at {format_time(row.worst_at_s)}"
    more = f", {row.undecided:,} undecided" if row.violations and row.undecided else ""
    yield from _entry(
        label, f"{row.rule}{symbol}: {row.statement()}{place}; {count:,} of {row.count:,}{more}"
    )
    yield from map(faint, wrapped(row.advice, _INDENT))


def _finding(finding: Finding) -> Iterator[str]:
    return _entry(finding.severity, f"{finding.rule}{place_of(finding)}: {finding.message}")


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


def _entry(label: str, text: str, kind: str = "") -> Iterator[str]:
    yield from wrapped(text, _INDENT, first="  " + coloured(label.ljust(_INDENT - 2), kind or label))
