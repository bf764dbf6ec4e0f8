"""The results of `check`, shaped for JSON and CSV."""

from collections.abc import Sequence

from ledtrace.findings import Finding
from ledtrace.outcome import Outcome
from ledtrace.table import Table
from ledtrace.timing import Timing
from ledtrace_core.limits import FAIL, PASS

_TABLES = {"timing": Timing, "findings": Finding}


def overall_verdict(outcomes: Sequence[Outcome]) -> str:
    return PASS if all(outcome.verdict == PASS for outcome in outcomes) else FAIL


def check_document(outcomes: Sequence[Outcome]) -> dict[str, object]:
    captures = [
        {"file": outcome.file, "verdict": outcome.verdict}
        | {name: Table.of_records(kind, getattr(outcome, name)) for name, kind in _TABLES.items()}
        for outcome in outcomes
    ]
    return {"verdict": overall_verdict(outcomes), "captures": captures}


def check_tables(outcomes: Sequence[Outcome]) -> dict[str, Table]:
    """Every capture's rows in one table, with a last column that names the file."""
    tables = {}
    for name, kind in _TABLES.items():
        rows = [(outcome.file, row) for outcome in outcomes for row in getattr(outcome, name)]
        columns = Table.of_records(kind, [row for _, row in rows]).columns
        tables[name] = Table(columns | {"file": [file for file, _ in rows]})
    return tables
