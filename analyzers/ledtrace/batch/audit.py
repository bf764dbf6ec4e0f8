"""Board file problems that only a whole run can show: globs and waivers that match nothing."""

import os
from collections.abc import Iterable, Iterator, Sequence

from ledtrace.batch.sources import lists_any, takes_all
from ledtrace.checks.board import Board
from ledtrace.checks.syntax.places import Glob, place_of
from ledtrace.readers import Source
from ledtrace.results.findings import Finding
from ledtrace.results.outcome import Outcome
from ledtrace_core.findings import ERROR, WARNING


def audit(
    board: Board, checked: Sequence[Source], outcomes: Sequence[Outcome], whole: bool, fail_on: str
) -> Outcome | None:
    """Return the findings about the board file, or None if there are none.

    A glob that matches nothing is an error if the run covers all of the board's captures, and otherwise a
    warning. Set `whole` if the run is already known to cover them all.
    """
    assert board.path is not None
    unmatched = list(_unmatched_globs(board, checked))
    own = [each for each in outcomes if each.board and os.path.samefile(each.board, board.path)]
    unused = list(_unused_waivers(board, own)) if own and not any(each.error for each in outcomes) else []
    if unmatched or unused:  # search the board's folders only if there is something to report
        whole = whole or takes_all(board, checked)
    findings = [Finding(None, None, "no-capture", ERROR if whole else WARNING, 1, text) for text in unmatched]
    findings += unused if whole else []
    return (
        Outcome(board.path, "board file", fail_on, findings=findings, board=board.path) if findings else None
    )


def _unmatched_globs(board: Board, checked: Sequence[Source]) -> Iterator[str]:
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
                yield f"{message} Fix the glob, or add a capture that it matches."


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
