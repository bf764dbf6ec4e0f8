from collections.abc import Callable
from typing import Any

import click

from ledtrace.analysis.currents import Currents
from ledtrace.api import Analysis
from ledtrace.capture.axis import Time, exact_seconds
from ledtrace.cli.loading import Setup, one_source, warn_of_setup
from ledtrace.cli.options import (
    analysis_options,
    capture_argument,
    format_option,
    parsed_by,
    table_option,
    time_or_end,
)
from ledtrace.cli.terminal import print_csv, print_json, print_lines
from ledtrace.outputs.currents.text import Request, currents_lines
from ledtrace.results.table import Table
from ledtrace_core.errors import SpecError


@click.command("currents")
@capture_argument
@analysis_options
@click.option(
    "--at",
    metavar="TIME",
    callback=parsed_by(time_or_end),
    help="Print one row for each output, at this time or at 'end'.",
)
@click.option("--until", metavar="TIME", callback=parsed_by(time_or_end), help="Predict up to this time.")
@click.option("--step", metavar="TIME", callback=parsed_by(exact_seconds), help="Sample at this interval.")
@format_option("vcd")
@table_option("currents", "summary", "total", "budget")
def command(
    files: tuple[str, ...],
    at: Time | None,
    until: Time | None,
    step: Time | None,
    format_name: str,
    table_name: str | None,
    **setup: Any,
) -> None:
    """Predict each output's current, their total and the supply current.

    Lists every change, and at least one period of each blink. A time may be after the end of the
    capture; the lines are then assumed to keep their last levels.
    """
    if at is not None and (until is not None or step is not None):
        raise SpecError("--at cannot be used with --until or --step. Use one or the other.")
    analysis = Setup(**setup).explore(one_source(files), needs_outputs=True)
    need_currents(analysis)
    warn_of_setup(analysis)
    prediction = analysis.prediction
    if format_name == "vcd":
        _print_vcd(prediction, at, until, step)
        return
    request = Request(at, until, step)
    if format_name == "text":
        print_lines(currents_lines(prediction, request))
        return
    tables: dict[str, Callable[[], Table]] = {
        "currents": lambda: request.currents(prediction),
        "summary": lambda: prediction.summary(request.moment),
        "total": lambda: prediction.total(until, step, at),
        "budget": lambda: prediction.budget_table(until),
    }
    if format_name == "json":
        print_json({name: table() for name, table in tables.items()})
    else:
        name = table_name or "currents"
        print_csv({name: tables[name]()}, name)


def need_currents(analysis: Analysis) -> None:
    if not any(device.chip.outputs for device in analysis.devices):
        raise SpecError(
            f"{analysis.devices[0].chip.id} has no current model. Name a chip: see `ledtrace chips`."
        )


def _print_vcd(prediction: Currents, at: Time | None, until: Time | None, step: Time | None) -> None:
    from ledtrace.outputs.currents.vcd import RAMP_STEPS, currents_vcd

    if at is not None:
        raise SpecError("a VCD needs a time range, and --at is a single time. Use --until.")
    timebase = prediction.axis.need_timebase()
    currents = prediction.changes(until, RAMP_STEPS) if step is None else prediction.sampled(step, until)
    click.echo(currents_vcd(currents, timebase, prediction.span_s(until)[1]), nl=False)
