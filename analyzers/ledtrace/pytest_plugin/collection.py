"""A board file's captures as tests."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from ledtrace.batch.audit import audit
from ledtrace.batch.sources import board_captures
from ledtrace.checks.board import Board, load_board
from ledtrace.checks.syntax.places import shortest
from ledtrace.pytest_plugin import fail_on
from ledtrace.pytest_plugin.checking import Checker, plain_text, require_pass
from ledtrace.safe_text import printable
from ledtrace_core.errors import LedtraceError


class BoardFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        try:
            board = load_board(self.path)
        except LedtraceError as error:
            raise self.CollectError(printable(str(error))) from None
        captures = [Path(os.path.abspath(str(source))) for source in board_captures(board)]
        if not captures:
            raise self.CollectError(printable(f"{board.path}: no capture of this board is there."))
        for capture in captures:
            name = Path(os.path.relpath(capture, board.folder)).as_posix()
            # In a test's id, :: would separate two names.
            name = printable(name).replace("::", r":\x3a")
            yield CaptureItem.from_parent(self, name=name, board=board, capture=capture)
        yield GlobsItem.from_parent(self, name="globs", board=board)


class BoardItem(pytest.Item):
    def __init__(self, *, board: Board, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.board = board
        self.add_marker("ledtrace")

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name


class CaptureItem(BoardItem):
    def __init__(self, *, capture: Path, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.capture = capture

    def runtest(self) -> None:
        checker = Checker(self.path, fail_on(self.config))
        analysis = checker(shortest(self.capture), board=self.board)
        self.add_report_section("call", "ledtrace", plain_text(analysis.outcome(checker.fail_on)))


class GlobsItem(BoardItem):
    """Fails if a glob matches no capture, which would leave an expectation unchecked."""

    def runtest(self) -> None:
        if outcome := audit(self.board, [], [], whole=True, fail_on=fail_on(self.config)):
            require_pass(outcome)
