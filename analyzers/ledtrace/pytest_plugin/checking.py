"""The `check_capture` fixture: check a capture, and fail with the output of `ledtrace check`."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import pytest

from ledtrace.api import Analysis, analyze
from ledtrace.builder import Waveform
from ledtrace.capture import Capture
from ledtrace.checks.board import Board, BoardChoice, choose_board, load_board, nearest_board
from ledtrace.checks.board.parse import with_entries
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.places import place_of
from ledtrace.checks.syntax.section import Section
from ledtrace.outputs.check.text import check_lines
from ledtrace.readers import Source
from ledtrace.results.outcome import Outcome
from ledtrace.safe_text import printable
from ledtrace_core.chip import Chip
from ledtrace_core.errors import LedtraceError
from ledtrace_core.limits import FAIL, UNDECIDED

Entries = Mapping[str, Any] | Sequence[Mapping[str, Any]]


def fail_on_of(config: "pytest.Config") -> str:
    return str(config.getoption("ledtrace_fail_on") or config.getini("ledtrace_fail_on"))


def headline(outcome: Outcome) -> str:
    return plain_text(outcome).partition("\n")[0]


def plain_text(outcome: Outcome) -> str:
    return click.unstyle("\n".join(check_lines(outcome)))


def fail_test_if_failed(outcome: Outcome) -> None:
    if outcome.verdict == FAIL:
        pytest.fail(plain_text(outcome), pytrace=False)


@dataclass(frozen=True)
class Checker:
    test_file: Path
    fail_on: str

    def __call__(
        self, capture: "Source | Capture | Waveform", *specs: str | Chip, **keywords: Any
    ) -> Analysis:
        analysis, outcome = self.check(capture, *specs, **keywords)
        if outcome.verdict == UNDECIDED:
            warnings.warn(f"ledtrace proved nothing. {headline(outcome)}", stacklevel=2)
        return analysis

    def check(
        self,
        capture: "Source | Capture | Waveform",
        *specs: str | Chip,
        board: BoardChoice = None,
        expect: Entries = (),
        waive: Entries = (),
        fail_on: str | None = None,
        **options: Any,
    ) -> tuple[Analysis, Outcome]:
        """`expect` and `waive` take a board file's tables as dicts; `options` go to `analyze`."""
        if isinstance(capture, Waveform):
            capture = capture.capture(options.pop("samplerate", None))
        try:
            chosen = self._board(capture, specs, board)
            entries = {"expect": _listed(expect), "waive": _listed(waive)}
            parts: Sequence[Part] = () if specs else chosen.parts
            chosen = with_entries(chosen, Section(entries, "check_capture"), parts)
            analysis = analyze(capture, *specs, board=chosen, **options)
            analysis.axis.need_overlap()
            outcome = analysis.outcome(fail_on or self.fail_on)
        except LedtraceError as error:
            raise pytest.fail.Exception(printable(str(error)), pytrace=False) from None
        fail_test_if_failed(outcome)
        return analysis, outcome

    def _board(self, capture: "Source | Capture", specs: Sequence[object], named: BoardChoice) -> Board:
        """Fall back to the board file near the test, because a test rig often records into a temporary
        folder.
        """
        board = choose_board(capture, specs, named)
        if board is None and not specs and (path := nearest_board(self.test_file)):
            board = load_board(path).for_capture(place_of(capture))
        return board or Board()


def _listed(entries: Entries) -> list[dict[str, Any]]:
    return [dict(entry) for entry in ([entries] if isinstance(entries, Mapping) else entries)]
