from fractions import Fraction

import click

from ledtrace.api import Limits
from ledtrace.buses.detect import Suggestion, logic_lines
from ledtrace.capture import Capture, facts
from ledtrace.checks.board import find_board
from ledtrace.cli.loading import Setup, one_source
from ledtrace.cli.options import board_option, capture_argument, format_option, reading_options
from ledtrace.cli.terminal import print_csv, print_json, print_lines, warn
from ledtrace.outputs.info import first_problem, info_lines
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
    """List a capture's signals and time resolution, and suggest a -c spec."""
    source = one_source(files)
    board_file = find_board(files[0], board)
    capture, suggestions = Setup((), None, None, samplerate_hz, limits).survey(source)
    for warning in capture.warnings:
        warn(f"{capture.name}: {warning}")
    declared = {channel.name for channel in capture.channels}
    lines = {name: line for name, line in logic_lines(capture).items() if name in declared}
    signals = Table(
        {
            "name": list(lines),
            "edges": [line.edge_count for line in lines.values()],
            "analog": [name in capture.analog for name in lines],
        }
    )
    if format_name == "csv":
        for note in capture.notes:
            warn(f"{capture.name}: {note}")
        print_csv({"signals": signals}, None)
    elif format_name == "text":
        print_lines(info_lines(capture, signals, suggestions, board_file))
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
                "suggestions": [_suggestion(capture, each) for each in suggestions],
                "board": None if board_file is None else str(board_file.path),
                "notes": list(capture.notes),
            }
        )


def _suggestion(capture: Capture, suggestion: Suggestion) -> dict[str, object]:
    return {
        "spec": suggestion.spec,
        "reason": suggestion.reason,
        "alternatives": suggestion.alternatives,
        "problem": first_problem(capture, suggestion),
    }
