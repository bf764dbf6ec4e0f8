"""The text of `info`."""

from collections.abc import Iterator, Sequence

from ledtrace.api import analyze
from ledtrace.buses.detect import Suggestion, take_sample
from ledtrace.capture import Capture, facts
from ledtrace.checks.board import Board
from ledtrace.outputs.layout import columns, faint, heading, wrapped
from ledtrace.results.table import Table
from ledtrace.safe_text import printable
from ledtrace.specs.hints import MOST_CHOICES
from ledtrace.specs.shell import quoted
from ledtrace_core.errors import LedtraceError
from ledtrace_core.findings import NOTICE


def info_lines(
    capture: Capture, signals: Table, suggestions: Sequence[Suggestion], board: Board | None
) -> Iterator[str]:
    yield heading(capture.name)
    yield facts.describe(capture)
    for note in capture.notes:
        yield from map(faint, wrapped(note, 0))
    yield ""
    rows = [(row["name"], f"{row['edges']:,}", "analog" * row["analog"]) for row in signals.rows()]
    rows += [
        (each.name, "", f"vector; name a bit as {each.name}[{each.bits[0]}]")
        for each in capture.channels
        if each.bits
    ]
    cells = {title: [row[index] for row in rows] for index, title in enumerate(("signal", "edges", ""))}
    yield from columns(cells, right=["edges"], indent=2)
    yield ""
    if board is not None:
        yield printable(f"Board file: {board.path}")
    if not suggestions:
        yield "Cannot tell which device this is. Name it with -c: `ledtrace chips` lists the devices."
        return
    yield "Seems to fit:"
    for suggestion in suggestions:
        yield "  " + heading(f"-c {quoted(suggestion.spec)}")
        yield from map(faint, wrapped(suggestion.reason, 5))
        if problem := first_problem(capture, suggestion):
            yield from wrapped(f"Something is wrong with it. {problem}", 5)
        yield from (
            printable(f"     or -c {quoted(spec)}") for spec in suggestion.alternatives[:MOST_CHOICES]
        )


def first_problem(capture: Capture, suggestion: Suggestion) -> str | None:
    """The first error or warning in the part of the capture that was searched.

    The chip is only a guess, so the generic device of its bus judges the traffic, if there is one.
    """
    judged = suggestion.generic or suggestion
    names = list(judged.pins.values())
    try:
        findings = analyze(take_sample(capture, names).part(names), judged.spec).finding_rows
    except LedtraceError:  # `check` will say why, once the user has chosen this device
        return None
    return next((f"{each.rule}: {each.message}" for each in findings if each.severity != NOTICE), None)
