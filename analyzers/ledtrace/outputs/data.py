"""JSON and CSV output."""

import csv
import io
import json
from collections.abc import Iterator, Mapping
from itertools import islice

from ledtrace.results.table import Column, Table
from ledtrace.safe_text import printable

SCHEMA = 1
_ROWS_AT_A_TIME = 10_000
# A spreadsheet evaluates a cell that begins with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")


def json_chunks(document: Mapping[str, object]) -> Iterator[str]:
    """Yield the document as JSON, with its schema number. A top-level Table is streamed as a list of rows."""
    yield f'{{"schema": {SCHEMA}'
    for key, value in document.items():
        yield f",\n {json.dumps(key)}: "
        if isinstance(value, Table):
            yield from _json_rows(value)
        else:
            yield json.dumps(value, default=lambda table: list(table.rows()))
    yield "}\n"


def _json_rows(table: Table) -> Iterator[str]:
    rows = table.rows()
    yield "["
    separator = ""
    while block := list(islice(rows, _ROWS_AT_A_TIME)):
        yield separator + json.dumps(block, check_circular=False)[1:-1]
        separator = ",\n"
    yield "]"


def csv_chunks(table: Table) -> Iterator[str]:
    """Yield the table as CSV.

    Lists and booleans are written as in JSON, and an unknown value as an empty cell.
    """
    rows = zip(*map(_csv_column, table.columns.values()), strict=True)
    block: list[tuple[object, ...]] = [tuple(table.columns)]
    while block:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(block)
        yield text.getvalue()
        block = list(islice(rows, _ROWS_AT_A_TIME))


def _csv_column(cells: Column) -> Column:
    sample = next((cell for cell in cells if cell is not None), None)
    if isinstance(sample, str):
        safe = {cell: _without_formula(cell) for cell in set(cells) if cell is not None}
        return [safe.get(cell) for cell in cells]
    if isinstance(sample, bool | list):
        return [None if cell is None else str(cell).lower().replace("none", "null") for cell in cells]
    return cells


def _without_formula(text: str) -> str:
    text = printable(text)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
