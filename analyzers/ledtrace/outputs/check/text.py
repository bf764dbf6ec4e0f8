"""The text of `check`: the verdict, then what is broken, then what is not known."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ledtrace.outputs.check.entries import (
    KEPT,
    MET,
    MET_ASSUMED,
    UNMET,
    Entry,
    entries,
    overall_verdict,
    run_tally,
    status,
    tally,
)
from ledtrace.outputs.layout import coloured, faint, heading, wrapped
from ledtrace.results.outcome import Outcome
from ledtrace.safe_text import printable
from ledtrace_core.limits import FAIL, NOT_MEASURED, PASS, UNDECIDED

_INDENT = 15
_MOST_OF_ONE_RULE = 3
_COLOUR_OF = {KEPT: PASS, MET: PASS, MET_ASSUMED: UNDECIDED, UNMET: FAIL}


def check_lines(outcome: Outcome) -> Iterator[str]:
    yield f"{_verdict(status(outcome))}  {printable(outcome.file)}: {tally(outcome)}"
    if not outcome.error:
        board = f"; board file {outcome.board}" if outcome.board and not outcome.is_board else ""
        yield faint(f"      {outcome.description}{board}")
    found = list(entries(outcome))
    expectations = [entry for entry in found if entry.is_expectation]
    found = [entry for entry in found if not entry.is_expectation]
    for entry in found:
        if entry.device is None and entry.name != "resolution":  # the description has said that
            yield from _entry(entry)
    for device in outcome.devices:
        yield ""
        yield f"{heading(device.name)}: {device.traffic} {faint(f'({device.wiring})')}"
        yield from _device_lines([entry for entry in found if entry.device == device.name])
    if expectations:
        yield ""
        yield heading("Expectations")
        for entry in sorted(expectations, key=lambda entry: not entry.fails):
            yield from _entry(entry if entry.fails else replace(entry, text=entry.name))


def closing_line(outcomes: Sequence[Outcome]) -> str:
    return f"{_verdict(overall_verdict(outcomes))}  {run_tally(outcomes)}"


def _verdict(verdict: str) -> str:
    return coloured(verdict.upper(), verdict, bold=True)


def _device_lines(found: list[Entry]) -> Iterator[str]:
    seen: Counter[tuple[str, str]] = Counter()
    for entry in found:
        if entry.label not in (KEPT, NOT_MEASURED):
            # Each override is a decision of the user's, so none is left out.
            seen[entry.name, entry.label] += entry.name != "limit-override"
            if seen[entry.name, entry.label] <= _MOST_OF_ONE_RULE:
                yield from _entry(entry)
    for (rule, _), count in seen.items():
        if count > _MOST_OF_ONE_RULE:
            yield from labelled(
                "", f"{rule}: {count - _MOST_OF_ONE_RULE} more kinds; --format json lists them."
            )
    for label in (KEPT, NOT_MEASURED):
        if rules := [entry.name for entry in found if entry.label == label]:
            yield from labelled(label, ", ".join(rules))


def _entry(entry: Entry) -> Iterator[str]:
    yield from labelled(entry.label, entry.text)
    if entry.advice:
        yield from map(faint, wrapped(entry.advice, _INDENT))


def labelled(label: str, text: str) -> list[str]:
    return wrapped(
        text, _INDENT, first="  " + coloured(label.ljust(_INDENT - 2), _COLOUR_OF.get(label, label))
    )
