"""Collect a board file's captures as tests."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from ledtrace.batch.audit import audit
from ledtrace.batch.sources import board_captures
from ledtrace.checks.board import Board, load_board
from ledtrace.checks.syntax.places import shortest
from ledtrace.pytest_plugin.checking import Checker, fail_on_of, fail_test_if_failed, headline, plain_text
from ledtrace.readers import Source
from ledtrace.safe_text import printable
from ledtrace_core.errors import LedtraceError
from ledtrace_core.limits import UNDECIDED


class BoardFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        try:
            board = load_board(self.path)
        except LedtraceError as error:
            raise self.CollectError(printable(str(error))) from None
        captures = [_files_of(source) for source in board_captures(board)]
        if not captures:
            raise self.CollectError(printable(f"{board.path}: no capture was found for this board."))
        for capture in captures:
            name = Path(os.path.relpath(capture[0], board.folder)).as_posix()
            # In a test's id, :: would separate two names.
            name = printable(name).replace("::", r":\x3a")
            yield CaptureItem.from_parent(self, name=name, board=board, capture=capture)
        yield GlobsItem.from_parent(self, name="globs", board=board)


def _files_of(source: Source) -> list[Path]:
    """Return absolute paths, because a test may change the working folder.

    An oscilloscope's capture may have a file for each channel.
    """
    return [Path(os.path.abspath(str(file))) for file in (source if isinstance(source, list) else [source])]


class BoardItem(pytest.Item):
    def __init__(self, *, board: Board, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.board = board
        self.add_marker("ledtrace")

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name


class CaptureItem(BoardItem):
    def __init__(self, *, capture: list[Path], **arguments: Any) -> None:
        super().__init__(**arguments)
        self.capture = capture

    def runtest(self) -> None:
        checker = Checker(self.path, fail_on_of(self.config))
        files = list(map(shortest, self.capture))
        _, outcome = checker.check(files if files[1:] else files[0], board=self.board)
        self.add_report_section("call", "ledtrace", plain_text(outcome))
        if outcome.verdict == UNDECIDED:
            pytest.skip(headline(outcome))


class GlobsItem(BoardItem):
    """Fails if a glob matches no capture, which would leave an expectation unchecked."""

    def runtest(self) -> None:
        if outcome := audit(self.board, [], [], whole=True, fail_on=fail_on_of(self.config)):
            fail_test_if_failed(outcome)
