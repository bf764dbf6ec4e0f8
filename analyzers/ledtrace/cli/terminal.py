"""Results go to stdout; warnings and progress go to stderr."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import islice

import click

from ledtrace.outputs.data import csv_chunks, json_chunks
from ledtrace.results.table import Table
from ledtrace.safe_text import printable

_LINES_AT_A_TIME = 10_000
_QUIET_S = 0.5


def print_lines(lines: Iterable[str]) -> None:
    remaining = iter(lines)
    while block := list(islice(remaining, _LINES_AT_A_TIME)):
        click.echo("\n".join(block))


def print_json(document: Mapping[str, object]) -> None:
    sys.stdout.writelines(json_chunks(document))


def print_csv(tables: Mapping[str, Table], name: str | None) -> None:
    """Print the named table, or else the first one that has rows, with a note about the others."""
    filled = [title for title, table in tables.items() if len(table)] or list(tables)[:1]
    sys.stdout.writelines(csv_chunks(tables[name or filled[0]]))
    if name is None and filled[1:]:
        others = " or ".join(f"--table {title}" for title in filled[1:])
        click.echo(f"Note: CSV holds one table, here {filled[0]}. For the others, use {others}.", err=True)


def warn(message: str) -> None:
    click.echo(f"Warning: {printable(message)}", err=True)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Show a progress bar once the work has taken a noticeable time, but only on a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    advance: Callable[[int, int], None] | None = None
    with ExitStack() as stack:

        def report(done: int, total: int) -> None:
            nonlocal advance
            if advance is None and time.monotonic() - began > _QUIET_S:
                advance = _show_bar(title, stack)
            if advance is not None:
                advance(done, total)

        yield report


def _show_bar(title: str, stack: ExitStack) -> Callable[[int, int], None]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
    task = bar.add_task(escape(printable(title)))
    return lambda done, total: bar.update(task, completed=done, total=total or None)
