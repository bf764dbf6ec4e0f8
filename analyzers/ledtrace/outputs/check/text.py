"""The text of `check`: the verdict, what each device was sent and what its LEDs did, then the problems."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ledtrace.outputs.check.entries import (
    MET,
    MET_ASSUMED,
    PASSED,
    UNMET,
    Entry,
    entries,
    overall_verdict,
    run_tally,
    status,
    tally,
)
from ledtrace.outputs.layout import coloured, faint, heading, wrapped
from ledtrace.results.outcome import DeviceLine, Outcome
from ledtrace.safe_text import printable
from ledtrace.specs.hints import PINS_RULE
from ledtrace_core.findings import NOTICE
from ledtrace_core.limits import FAIL, NOT_MEASURED, PASS, UNDECIDED
from ledtrace_core.units import format_quantity

_INDENT = 15
_MOST_OF_ONE_RULE = 3
_SAMPLE_RATE = "sample rate"
_INFERRED = (PINS_RULE, "chain", "speed", "edition")  # the line `inferred` stands for these notices
_ALWAYS_IN_FULL = ("limit-override",)  # each is a decision of the user's that changes the verdict
_COLOUR_OF = {PASSED: PASS, MET: PASS, MET_ASSUMED: UNDECIDED, UNMET: FAIL}


def check_lines(outcome: Outcome, verbose: bool = False) -> Iterator[str]:
    """`verbose` lists every check and every notice."""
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
        for label, text in (("LEDs", device.leds), ("inferred", device.inferred)):
            yield from labelled(label, text) if text else ()
        own = [entry for entry in found if entry.device == device.name]
        yield from _all_lines(own, device, outcome) if verbose else _short_lines(own, device)
    if expectations:
        yield ""
        yield heading("Expectations")
        for entry in sorted(expectations, key=lambda entry: not entry.fails):
            yield from _entry(entry if entry.fails else replace(entry, text=entry.name))


def closing_line(outcomes: Sequence[Outcome]) -> str:
    return f"{_verdict(overall_verdict(outcomes))}  {run_tally(outcomes)}"


def _verdict(verdict: str) -> str:
    return coloured(verdict.upper(), verdict, bold=True)


def _all_lines(found: list[Entry], device: DeviceLine, outcome: Outcome) -> Iterator[str]:
    for entry in found:
        yield from _entry(entry)
    for row in outcome.timing:
        if row.device == device.name and row.follows_from:
            yield from labelled("explained", f"{row.line()}. It follows from {row.follows_from}.")


def _short_lines(found: list[Entry], device: DeviceLine) -> Iterator[str]:
    in_full = (*_ALWAYS_IN_FULL, *[PINS_RULE] * device.may_be_gated)
    problems: dict[tuple[str, str], list[Entry]] = {}
    undecided: dict[str, list[Entry]] = {}  # by their reason
    notices: dict[str, None] = {}
    for entry in found:
        if entry.label == UNDECIDED:
            undecided.setdefault(_SAMPLE_RATE if entry.advised_rate_hz else entry.advice, []).append(entry)
        elif entry.label == NOTICE and entry.name not in in_full:
            notices[entry.name] = None
        elif entry.label not in (PASSED, NOT_MEASURED):
            problems.setdefault((entry.name, entry.label), []).append(entry)
    for (rule, _), alike in problems.items():
        shown = alike if rule in _ALWAYS_IN_FULL else alike[:_MOST_OF_ONE_RULE]
        yield from (line for entry in shown for line in _entry(entry))
        if alike[len(shown) :]:
            yield from labelled("", f"{rule}: {len(alike) - len(shown)} more kinds; -v lists them.")
    for reason, alike in undecided.items():
        yield from _entry(_merged(reason, alike) if alike[1:] else alike[0])
    if names := [name for name in notices if name not in _INFERRED]:
        yield from labelled("notices", f"{', '.join(names)} (-v explains {'them' if names[1:] else 'it'})")


def _merged(reason: str, alike: list[Entry]) -> Entry:
    """One entry for several checks that are undecided for the same reason."""
    if reason == _SAMPLE_RATE:
        rate = format_quantity(max(entry.advised_rate_hz or 0 for entry in alike), "Hz")
        reason = f"The sample rate is too low to decide these checks. Capture at {rate} or more."
    return replace(alike[0], text=", ".join(entry.name for entry in alike), advice=reason)


def _entry(entry: Entry) -> Iterator[str]:
    yield from labelled(entry.label, entry.text)
    if entry.advice:
        yield from map(faint, wrapped(entry.advice, _INDENT))


def labelled(label: str, text: str) -> list[str]:
    return wrapped(
        text, _INDENT, first="  " + coloured(label.ljust(_INDENT - 2), _COLOUR_OF.get(label, label))
    )
