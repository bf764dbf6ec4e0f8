from typing import Any

import click

from ledtrace.cli.loading import Setup, one_source
from ledtrace.cli.options import analysis_options, capture_argument
from ledtrace.outputs.check.entries import tally
from ledtrace.outputs.layout import coloured
from ledtrace.report import write_report
from ledtrace.results.outcome import FAIL_ON
from ledtrace.safe_text import printable


@click.command("report")
@capture_argument
@analysis_options
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    default="report.html",
    show_default=True,
    help="Where to write it; a name that ends in .md gives Markdown.",
)
@click.option("--fail-on", type=click.Choice(FAIL_ON), default=FAIL_ON[0], help="As for check.")
def command(files: tuple[str, ...], output: str, fail_on: str, **setup: Any) -> None:
    """Write one file that shows what went wrong, to attach to a ticket.

    The exit code is 0 once the file is written, whatever the verdict.
    """
    analysis = Setup(**setup).explore(one_source(files))
    outcome = analysis.outcome(fail_on)
    write_report(analysis, outcome, output)
    verdict = coloured(outcome.verdict.upper(), outcome.verdict, bold=True)
    click.echo(f"{verdict}  {printable(outcome.file)}: {tally(outcome)}")
    click.echo(f"Wrote {printable(output)}")
