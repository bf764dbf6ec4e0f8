"""The results of `check`, shaped for JSON and CSV."""

from collections.abc import Sequence

from ledtrace.findings import Finding
from ledtrace.outcome import ExpectationResult, Outcome, WaiverResult
from ledtrace.outputs.check_entries import overall_verdict
from ledtrace.outputs.data import json_chunks
from ledtrace.table import Table
from ledtrace.timing import Timing

TABLES = {"timing": Timing, "findings": Finding, "expectations": ExpectationResult, "waivers": WaiverResult}


def _table(outcome: Outcome, name: str) -> Table:
    table = Table.of_records(TABLES[name], getattr(outcome, name))
    if name == "timing":
        return Table(table.columns | {"waived": list(map(outcome.waived, outcome.timing))})
    return table


def check_document(outcomes: Sequence[Outcome]) -> dict[str, object]:
    captures = [
        {
            "file": outcome.file,
            "verdict": outcome.verdict,
            **{name: _table(outcome, name) for name in TABLES},
            "board": outcome.board,
            "error": outcome.error,
        }
        for outcome in outcomes
        if not outcome.is_board
    ]
    boards = [
        {"file": outcome.file, "verdict": outcome.verdict, "findings": _table(outcome, "findings")}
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
        own = list(_table(Outcome("", ""), name).columns)
        order = [*(key for key in own if key != "waived"), "file", *{"waived"}.intersection(own), "error"]
        rows = [
            row | {"file": outcome.file, "error": outcome.error}
            for outcome in outcomes
            for row in list(_table(outcome, name).rows()) or ([{}] if outcome.error else [])
        ]
        tables[name] = Table({key: [row.get(key) for row in rows] for key in order})
    return tables
