"""The text of `watch` while it runs. Its summary is that of `check`."""

from collections.abc import Sequence
from datetime import datetime

from ledtrace.outputs.layout import coloured, faint, wrapped
from ledtrace.results.findings import Finding
from ledtrace.specs.shell import command_line
from ledtrace.watch.evidence import Saved
from ledtrace.watch.watcher import UNMET, Watcher
from ledtrace_core.findings import ERROR
from ledtrace_core.units import format_quantity, format_time, plural

_INDENT = 19


def event_lines(when: datetime, label: str, text: str) -> list[str]:
    first = f"{when:%H:%M:%S}  " + coloured(label.ljust(_INDENT - 10), ERROR if label == UNMET else label)
    return wrapped(text, _INDENT, first=first)


def start_text(watcher: Watcher) -> str:
    stream = watcher.format
    source = "standard input" if stream.name == "-" else stream.name
    rate = format_quantity(stream.samplerate_hz, "Hz", 6)
    return f"Watching {source} at {rate}, D0 to D{stream.channels - 1}. Press Ctrl-C to stop."


def fault_lines(when: datetime, finding: Finding) -> list[str]:
    place = "" if finding.time_s is None else f" at {format_time(finding.time_s)}"
    if finding.severity == UNMET:
        name = "" if finding.message.startswith(f"Expected {finding.rule};") else f"{finding.rule}: "
        return event_lines(when, UNMET, name + finding.message)
    return event_lines(when, finding.severity, f"{finding.device}: {finding.rule}{place}: {finding.message}")


def saved_lines(when: datetime, saved: Saved, is_first: bool, board: str | None) -> list[str]:
    """The first file of each kind comes with the command that shows its fault."""
    lines = event_lines(when, "saved", str(saved.path))
    if not saved.shows_fault:
        note = "This fault depends on more traffic than the file holds, so `check` does not find it there."
        return lines + list(map(faint, wrapped(note, _INDENT)))
    words = ["ledtrace", "report", str(saved.path), *(word for spec in saved.specs for word in ("-c", spec))]
    words += ["--board", board] if board else []
    return lines + [faint(" " * _INDENT + command_line(words))] * is_first


def status_line(watcher: Watcher, repeats: Sequence[tuple[str, int]], width: int) -> str:
    minutes, seconds = divmod(int(watcher.watched_s), 60)
    sent = sum(each.sent for each in watcher.totals)
    noun = "frame" if any(track.chip.bits for track in watcher.tracks) else "transfer"
    traffic = plural(sent, noun) if sent else "waiting for traffic"
    clock = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    text = f"{clock} watched, {traffic}, {plural(watcher.fault_count, 'fault')}"
    if repeats:
        text += ": " + ", ".join(f"{rule} {count:,}" for rule, count in repeats)
    text = text if len(text) < width else text[: width - 2] + "…"
    return coloured(text, ERROR if watcher.fault_count else "", bold=True)
