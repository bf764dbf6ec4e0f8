import os
from fractions import Fraction
from pathlib import Path

import click

from ledtrace.api import Limits, analyze
from ledtrace.atomic import write_text
from ledtrace.checks.board import BOARD_NAME
from ledtrace.checks.syntax.places import place_of, shortest
from ledtrace.cli.loading import Setup, one_source, warn_of_setup
from ledtrace.cli.options import capture_argument, chip_option, reading_options
from ledtrace.outputs.init import draft_board
from ledtrace.safe_text import printable
from ledtrace_core.errors import SpecError


@click.command("init")
@capture_argument
@chip_option
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help=f"The file to write, or - for standard output (default: {BOARD_NAME} next to the capture).",
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@reading_options
def command(
    files: tuple[str, ...],
    specs: tuple[str, ...],
    output: str | None,
    force: bool,
    samplerate_hz: Fraction | None,
    limits: Limits,
) -> None:
    """Draft a board file for the devices that are detected in a capture.

    With -c, the draft contains the devices that you name instead.
    """
    source = one_source(files)
    if output is None:
        output = shortest((place_of(source) or Path.cwd()).parent / BOARD_NAME)
    if output != "-" and os.path.lexists(output) and not force:
        raise SpecError(
            f"{output}: this file already exists. Use --force to replace it, or -o - to see the draft."
        )
    reasons = [""] * len(specs)
    setup = Setup(specs, None, None, samplerate_hz, limits)
    if specs:
        analysis = setup.analyze(source)
        warn_of_setup(analysis)
    else:
        capture, suggestions = setup.survey(source)
        if not suggestions:
            raise SpecError(
                f"{capture.name}: cannot tell which devices this capture is for. Name them with -c."
            )
        reasons = [suggestion.reason for suggestion in suggestions]
        analysis = analyze(capture, *(suggestion.spec for suggestion in suggestions), limits=limits)
    draft = draft_board(analysis, reasons)
    if output == "-":
        click.echo(draft, nl=False)
        return
    write_text(output, draft)
    names = ", ".join(device.name for device in analysis.devices)
    click.echo(printable(f"Wrote {output}, with {names}. Compare its chips and options with your board."))
