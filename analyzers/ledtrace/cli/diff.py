from dataclasses import asdict, replace
from typing import Any

import click

from ledtrace.checks.board import choose_board
from ledtrace.checks.diff import compare
from ledtrace.checks.diff.durations import DEFAULT_TOLERANCE
from ledtrace.checks.syntax.values import Allowance
from ledtrace.cli.loading import Setup, warn_of_setup
from ledtrace.cli.options import analysis_options, parsed_by
from ledtrace.cli.terminal import print_json, print_lines
from ledtrace.outputs.diff import diff_lines


@click.command("diff")
@click.argument("old")
@click.argument("new")
@analysis_options
@click.option(
    "--ignore-repeats", is_flag=True, help="Skip a frame or write that changes nothing in the chip."
)
@click.option(
    "--tolerance",
    metavar="SHARE|TIME",
    default=str(DEFAULT_TOLERANCE).replace(" ", ""),
    show_default=True,
    callback=parsed_by(Allowance.parser("s")),
    help="The allowed difference in the duration of a state, or in the duty cycle of an enable pin.",
)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["text", "json"], case_sensitive=False),
    default="text",
    show_default=True,
    help="Output format.",
)
def command(
    old: str, new: str, ignore_repeats: bool, tolerance: Allowance, format_name: str, **options: Any
) -> None:
    """Check whether two captures light the LEDs in the same way.

    Clock speed, start time and jitter are ignored. The exit code is 1 if the captures differ in the data
    sent, the output currents, the duration of a state or the duty cycle of an enable pin. It is also 1 if
    only the new capture has an error.
    """
    setup = Setup(**options)
    # Both captures must be decoded with the same devices, even if only one is next to the board file.
    board = choose_board(new, setup.specs, setup.board)
    if board is None or not board.devices:
        board = choose_board(old, setup.specs, setup.board) or board
    analyses = [replace(setup, board=board).analyze(source) for source in (old, new)]
    for analysis in analyses:
        warn_of_setup(analysis)
    comparison = compare(analyses[0], analyses[1], ignore_repeats, tolerance)
    if format_name == "json":
        print_json({"verdict": comparison.verdict} | asdict(comparison))
    else:
        print_lines(diff_lines(comparison))
    click.get_current_context().exit(0 if comparison.verdict == "same" else 1)
