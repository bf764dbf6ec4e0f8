from typing import Any

import click

from ledtrace.cli.loading import Setup
from ledtrace.cli.options import analysis_options, format_option, table_option
from ledtrace.cli.terminal import print_csv, print_json, print_lines
from ledtrace.outcome import FAIL_ON
from ledtrace.outputs.check_data import check_document, check_tables, overall_verdict
from ledtrace.outputs.check_text import check_lines
from ledtrace.readers import group_sources
from ledtrace_core.limits import PASS


@click.command("check")
@click.argument("files", metavar="CAPTURE...", nargs=-1, required=True)
@analysis_options
@click.option(
    "--fail-on",
    type=click.Choice(FAIL_ON),
    default=FAIL_ON[0],
    show_default=True,
    help="The mildest result that fails.",
)
@format_option()
@table_option("timing", "findings")
def command(
    files: tuple[str, ...], fail_on: str, format_name: str, table_name: str | None, **setup: Any
) -> None:
    """Judge the timing and the traffic against the datasheet."""
    outcomes = [Setup(**setup).analyze(source).outcome(fail_on) for source in group_sources(files)]
    if format_name == "json":
        print_json(check_document(outcomes))
    elif format_name == "csv":
        print_csv(check_tables(outcomes), table_name)
    else:
        for outcome in outcomes:
            print_lines(check_lines(outcome))
    click.get_current_context().exit(0 if overall_verdict(outcomes) == PASS else 1)
