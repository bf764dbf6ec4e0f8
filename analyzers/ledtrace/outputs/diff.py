"""The text of `diff`."""

from collections.abc import Iterator

from ledtrace.checks.diff import Comparison, DeviceComparison
from ledtrace.checks.diff.margins import ShrunkMargin
from ledtrace.checks.diff.states import CurrentChange
from ledtrace.outputs.check.entries import place_of
from ledtrace.outputs.check.text import labelled
from ledtrace.outputs.layout import coloured, columns, heading
from ledtrace.safe_text import printable
from ledtrace_core.limits import FAIL, PASS
from ledtrace_core.units import format_duration, format_time, plural

_MOST_OUTPUTS = 12


def diff_lines(comparison: Comparison) -> Iterator[str]:
    verdict = coloured(comparison.verdict.upper(), PASS if comparison.verdict == "same" else FAIL, bold=True)
    yield f"{verdict}  {printable(comparison.old)} (old) and {printable(comparison.new)} (new)"
    for device in comparison.devices:
        yield ""
        yield from _device(device)
    if comparison.margins:
        yield from ("", heading("Timing margins that shrank"), *_margins(comparison.margins))
    if comparison.new_findings:
        yield from ("", heading("Only in the new capture (an error is a difference, a warning is not)"))
        for each in comparison.new_findings:
            yield from labelled(
                each.severity, f"{each.device or 'file'}: {each.rule}{place_of(each)}: {each.message}"
            )


def _device(device: DeviceComparison) -> Iterator[str]:
    name, difference = heading(device.device), device.first_difference
    if difference is None:
        unknown = f", as far as known: {device.unknown:,} with unknown values" if device.unknown else ""
        yield f"{name}: the same {plural(device.new_count, device.unit)}{unknown}"
    else:
        counts = f"old has {device.old_count:,}, new {device.new_count:,}"
        yield f"{name}: {device.unit} {difference.number:,} is the first that differs ({counts})"
        for side, text, time_s in (
            ("old", difference.old, difference.old_time_s),
            ("new", difference.new, difference.new_time_s),
        ):
            when = "" if time_s is None else f"at {format_time(time_s)}: "
            yield from labelled(side, "nothing more" if text is None else when + text)
        yield from _currents("after it", difference.currents)
    for change in device.durations:
        times = (format_time(time_s or 0) for time_s in (change.old_time_s, change.new_time_s))
        yield from labelled(change.kind, "{} (old at {}, new at {})".format(change.message, *times))
    yield from _currents("at the end", device.final_currents)


def _currents(label: str, changes: list[CurrentChange]) -> Iterator[str]:
    chained = any(change.position for change in changes)
    for index, change in enumerate(changes[:_MOST_OUTPUTS]):
        output = f"[{change.position}] {change.output}" if chained else change.output
        name = f" ({change.led})" if change.led else ""
        yield from labelled("" if index else label, f"{output}{name}: {change.old} -> {change.new}")
    if more := changes[_MOST_OUTPUTS:]:
        yield from labelled("", f"and {plural(len(more), 'more output')}; --format json lists them.")


def _margins(margins: list[ShrunkMargin]) -> Iterator[str]:
    table = {
        "device": [margin.device for margin in margins],
        "rule": [margin.rule for margin in margins],
        "limit": [format_duration(margin.limit_s) for margin in margins],
        "old": [format_duration(margin.old_margin_s) for margin in margins],
        "new": [format_duration(margin.new_margin_s) for margin in margins],
        "verdict": [" -> ".join(dict.fromkeys((each.old_verdict, each.new_verdict))) for each in margins],
    }
    return columns(table, right=["limit", "old", "new"], indent=2)
