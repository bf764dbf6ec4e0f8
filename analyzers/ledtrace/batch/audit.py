"""What is wrong with a board file, which no single capture can show."""

import os
from collections.abc import Iterable, Iterator, Sequence

from ledtrace.batch.sources import lists_any
from ledtrace.checks.board import Board
from ledtrace.checks.syntax.places import Glob, place_of
from ledtrace.readers import Source
from ledtrace.results.findings import Finding
from ledtrace.results.outcome import Outcome
from ledtrace_core.findings import ERROR, WARNING


def audit(
    board: Board, checked: Sequence[Source], outcomes: Sequence[Outcome], whole: bool, fail_on: str
) -> Outcome | None:
    """`whole` says that the run took in all of the board's captures, so that none can be still to come."""
    assert board.path is not None
    findings = list(_unmatched_globs(board, checked, ERROR if whole else WARNING))
    own = [each for each in outcomes if each.board and os.path.samefile(each.board, board.path)]
    if whole and own and not any(outcome.error for outcome in outcomes):
        findings += _unused_waivers(board, own)
    return (
        Outcome(board.path, "board file", fail_on, findings=findings, board=board.path) if findings else None
    )


def _unmatched_globs(board: Board, checked: Sequence[Source], severity: str) -> Iterator[Finding]:
    owners: Iterable[tuple[str, Sequence[Glob]]] = (
        ("the board file", board.captures),
        *((f"the device {part.chip.name}", part.captures) for part in board.parts),
        *((f"the expectation '{each.name}'", each.captures) for each in board.expectations),
        *((f"the waiver of {each}", each.captures) for each in board.waivers),
    )
    places = list(map(place_of, checked))
    for owner, globs in owners:
        for glob in globs:
            if not any(board.picks([glob], place) for place in places) and not lists_any(board, glob):
                message = f"{_line(glob.line)}{glob.pattern!r}, in {owner}, matches no capture of this board."
                yield Finding(None, None, "no-capture", severity, 1, f"{message} Mend the glob, or add one.")


def _unused_waivers(board: Board, outcomes: Sequence[Outcome]) -> Iterator[Finding]:
    from ledtrace.checks.waivers import UNUSED

    used = {
        (result.rule, result.reason, result.line)
        for outcome in outcomes
        for result in outcome.waivers
        if result.matched
    }
    for waiver in board.waivers:
        if (waiver.rule, waiver.reason, waiver.line) not in used:
            message = f"{_line(waiver.line)}the waiver of {waiver} matches nothing in any capture. Remove it."
            yield Finding(None, None, UNUSED, WARNING, 1, message)


def _line(line: int | None) -> str:
    return "" if line is None else f"line {line}: "
