import importlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from ledtrace.api import Analysis
from ledtrace.atomic import write_text
from ledtrace.batch import run
from ledtrace.batch.sources import Missing, board_captures, expand
from ledtrace.checks.board import BOARD_NAME, load_board, nearest_board
from ledtrace.cli.loading import Setup
from ledtrace.cli.options import analysis_options, fail_on_option, format_option, table_option
from ledtrace.cli.terminal import print_csv, print_lines
from ledtrace.outputs.check.data import check_json, check_tables
from ledtrace.outputs.check.entries import overall_verdict
from ledtrace.outputs.check.text import check_lines, closing_line
from ledtrace.readers import Source
from ledtrace.results.outcome import TABLES, Outcome
from ledtrace.safe_text import printable
from ledtrace.specs.grammar import fresh_devices
from ledtrace_core.errors import LedtraceError, SpecError
from ledtrace_core.limits import FAIL

# The formats that can go to a file as well.
_DOCUMENTS = {
    "junit": "JUnit XML",
    "xunit": "JUnit XML for Jenkins's xUnit plugin",
    "markdown": "a Markdown summary",
    "github": "annotations",
    "json": "JSON",
}
# A CI server shows nothing but these, so they hold even an error that ends the run.
_FOR_CI = ("junit", "xunit", "github", "markdown")


def _file_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, what in reversed(_DOCUMENTS.items()):
        command = click.option(f"--{name}", metavar="FILE", help=f"Also write {what} to this file.")(command)
    return command


@click.command("check")
@click.argument("files", metavar="[CAPTURE]...", nargs=-1)
@analysis_options
@fail_on_option
@click.option("-v", "--verbose", is_flag=True, help="List every check and every notice.")
@format_option(*_FOR_CI)
@table_option(*TABLES)
@_file_options
@click.option(
    "--report", "reports", metavar="DIR", type=Path, help="Write an HTML report for each capture here."
)
@click.option(
    "-j", "--jobs", metavar="N", type=click.IntRange(1), help="Processes to use (default: one for each core)."
)
def command(
    files: tuple[str, ...],
    fail_on: str,
    verbose: bool,
    format_name: str,
    table_name: str | None,
    reports: Path | None,
    jobs: int | None,
    **options: Any,
) -> None:
    """Check the timing and the traffic against the datasheet and the board file.

    A CAPTURE is a file, a folder or a glob. If you name none, the captures that the board file lists are
    checked.
    """
    paths = {name: path for name in _DOCUMENTS if (path := options.pop(name)) is not None}
    setup = Setup(**options)
    at_fault: str | None = None  # the board file, while it is read
    try:  # an error that would affect every capture is reported once
        if setup.specs:
            fresh_devices(setup.specs)
        at_fault = _board_path(options["board"], files or setup.specs)
        setup, sources = _prepare(setup, files, at_fault)
        at_fault = None
        tasks = run.plan(sources, fail_on, reports)
    except LedtraceError as error:
        failed = run.not_checked(at_fault or " ".join(files) or "check", str(error), fail_on, at_fault)
        if format_name in _FOR_CI:
            _print([failed], format_name, table_name)
        _write(paths, [failed])
        raise
    workers = run.workers_for(tasks, jobs)
    outcomes: list[Outcome] = []

    def show(outcome: Outcome) -> None:
        if outcome.error and all(outcome.error != earlier.error for earlier in outcomes):
            click.echo(f"Error: {printable(outcome.error)}", err=True)
        if format_name == "text" and (tasks[1:] or not outcome.error):
            print_lines([*([""] if outcomes else []), *check_lines(outcome, verbose)])
        outcomes.append(outcome)

    check: run.Check = replace(setup, show_progress=workers == 1).check
    for outcome in run.run(partial(_with_leds, check) if format_name == "text" else check, tasks, workers):
        show(outcome)
    for outcome in list(_audits(files, sources, outcomes, fail_on)):
        show(outcome)
    if tasks[1:] or not outcomes[0].error or format_name in _FOR_CI:
        _print(outcomes, format_name, table_name)
    _write(paths, outcomes)
    unreadable = any(outcome.error for outcome in outcomes)
    click.get_current_context().exit(2 if unreadable else 1 if overall_verdict(outcomes) == FAIL else 0)


def _with_leds(check: run.Check, source: Source, fail_on: str) -> tuple[Analysis, Outcome]:
    from ledtrace.outputs.check.leds import with_leds  # the other formats start sooner without it

    analysis, outcome = check(source, fail_on)
    analysis.axis.need_overlap()
    return analysis, with_leds(outcome, analysis)


def _board_path(named: str | None, arguments: Sequence[str]) -> str | None:
    """The board file of the whole run. With captures named, each finds its own; with specs, none counts."""
    return named if named is not None or arguments else nearest_board(Path.cwd())


def _prepare(
    setup: Setup, files: Sequence[str], board_path: str | None
) -> tuple[Setup, Sequence[Source | Missing]]:
    if board_path is None:
        if not files:
            raise SpecError(
                f"no capture is named. Name one, or use --board with a {BOARD_NAME} that lists them."
            )
        return setup, expand(files)
    board = load_board(board_path)
    sources = expand(files) if files else board_captures(board)
    if not sources:
        raise SpecError(f"{board.path}: none of its captures exists. Name one, or fix `captures`.")
    return replace(setup, board=board), sources


def _audits(
    files: Sequence[str], sources: Sequence[Source | Missing], outcomes: Sequence[Outcome], fail_on: str
) -> Iterator[Outcome]:
    boards = {os.path.realpath(outcome.board): outcome.board for outcome in outcomes if outcome.board}
    for real_path, path in boards.items():
        from ledtrace.batch.audit import audit

        whole = not files or any(Path(real_path).is_relative_to(os.path.realpath(file)) for file in files)
        checked = [source for source in sources if not isinstance(source, Missing)]
        if outcome := audit(load_board(path), checked, outcomes, whole, fail_on):
            yield outcome


def _print(outcomes: Sequence[Outcome], format_name: str, table_name: str | None) -> None:
    if format_name == "csv":
        print_csv(check_tables(outcomes), table_name)
    elif format_name != "text":
        click.echo(_document(format_name, outcomes), nl=False)
    elif outcomes[1:]:
        print_lines(["", closing_line(outcomes)])


def _write(paths: Mapping[str, str], outcomes: Sequence[Outcome]) -> None:
    for format_name, path in paths.items():
        write_text(path, _document(format_name, outcomes))


def _document(format_name: str, outcomes: Sequence[Outcome]) -> str:
    if format_name == "json":
        return check_json(outcomes)
    # Imported only now, for the sake of start-up time.
    module = importlib.import_module(f"ledtrace.outputs.check.{format_name.replace('xunit', 'junit')}")
    document: str = getattr(module, f"check_{format_name}")(outcomes)
    return document
