"""The results of `check`, shaped for JSON and CSV."""

from collections.abc import Sequence

from ledtrace.outputs.check.entries import overall_verdict
from ledtrace.outputs.data import json_chunks
from ledtrace.results.outcome import TABLES, Outcome
from ledtrace.results.table import Table

# A CSV column keeps its place for good, so later ones follow `file`, `waived` and `error`.
_LAST_BEFORE_FILE = {
    "timing": "advice",
    "findings": "worst_at_s",
    "expectations": "line",
    "waivers": "line",
    "traffic": "time_s",
}


def check_document(outcomes: Sequence[Outcome]) -> dict[str, object]:
    captures = [
        {
            "file": outcome.file,
            "verdict": outcome.verdict,
            **{name: outcome.table(name) for name in TABLES},
            "board": outcome.board,
            "error": outcome.error,
        }
        for outcome in outcomes
        if not outcome.is_board
    ]
    boards = [
        {"file": outcome.file, "verdict": outcome.verdict, "findings": outcome.table("findings")}
        for outcome in outcomes
        if outcome.is_board
    ]
    return {"verdict": overall_verdict(outcomes), "captures": captures, "boards": boards}


def check_json(outcomes: Sequence[Outcome]) -> str:
    return "".join(json_chunks(check_document(outcomes)))


def check_tables(outcomes: Sequence[Outcome]) -> dict[str, Table]:
    """Every capture's rows in one table. A file that could not be checked has a row in each."""
    tables = {}
    for name in TABLES:
        own = list(Outcome("", "").table(name).columns)
        first = own[: own.index(_LAST_BEFORE_FILE[name]) + 1]
        order = dict.fromkeys([*first, "file", *{"waived"}.intersection(own), "error", *own])
        rows = [
            row | {"file": outcome.file, "error": outcome.error}
            for outcome in outcomes
            for row in list(outcome.table(name).rows()) or ([{}] if outcome.error else [])
        ]
        tables[name] = Table({key: [row.get(key) for row in rows] for key in order})
    return tables
