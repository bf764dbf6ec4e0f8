from fractions import Fraction

import click

from ledtrace.api import Limits
from ledtrace.buses.detect import Suggestion, logic_lines, suggest
from ledtrace.capture import facts
from ledtrace.checks.board import find_board
from ledtrace.checks.syntax.places import source_name
from ledtrace.cli.loading import one_source
from ledtrace.cli.options import board_option, capture_argument, format_option, reading_options
from ledtrace.cli.terminal import print_csv, print_json, print_lines, progress_bar, warn
from ledtrace.outputs.info_text import info_lines
from ledtrace.readers import read_capture
from ledtrace.results.table import Table


@click.command("info")
@capture_argument
@board_option
@reading_options
@format_option()
def command(
    files: tuple[str, ...],
    board: str | None,
    samplerate_hz: Fraction | None,
    limits: Limits,
    format_name: str,
) -> None:
    """List a capture's signals and resolution, and the -c spec that seems to fit."""
    source = one_source(files)
    board_file = find_board(files[0], board)
    with progress_bar(source_name(source)) as progress:
        capture = read_capture(source, samplerate_hz=samplerate_hz, limits=limits, progress=progress)
    for warning in capture.warnings:
        warn(f"{capture.name}: {warning}")
    lines = logic_lines(capture)
    signals = Table(
        {
            "name": list(lines),
            "edges": [line.edge_count for line in lines.values()],
            "analog": [name in capture.analog for name in lines],
        }
    )
    if format_name == "csv":
        print_csv({"signals": signals}, None)
    elif format_name == "text":
        print_lines(info_lines(capture, signals, suggest(capture), board_file))
    else:
        print_json(
            {
                "samplerate_hz": None if capture.samplerate_hz is None else float(capture.samplerate_hz),
                "duration_s": facts.duration_s(capture),
                "signals": signals,
                "file": capture.name,
                "format": capture.format,
                "rate_source": capture.rate_source,
                "vectors": [
                    {"name": each.name, "bits": len(each.bits)} for each in capture.channels if each.bits
                ],
                "suggestions": list(map(_suggestion, suggest(capture))),
                "board": None if board_file is None else str(board_file.path),
            }
        )


def _suggestion(suggestion: Suggestion) -> dict[str, str]:
    return {"spec": suggestion.spec, "reason": suggestion.reason}
