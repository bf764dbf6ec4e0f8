from typing import Any

import click

from ledtrace.analysis import traffic
from ledtrace.cli.loading import Setup, one_source, warn_of_setup
from ledtrace.cli.options import analysis_options, capture_argument, format_option, table_option
from ledtrace.cli.terminal import print_csv, print_json, print_lines
from ledtrace.outputs.decode import decode_lines


@click.command("decode")
@capture_argument
@analysis_options
@format_option()
@table_option("transfers", "frames", "writes")
def command(files: tuple[str, ...], format_name: str, table_name: str | None, **setup: Any) -> None:
    """List what was sent: I2C transfers, latched frames and register writes."""
    analysis = Setup(**setup).explore(one_source(files))
    warn_of_setup(analysis)
    if format_name == "text":
        print_lines(decode_lines(analysis.devices))
        return
    makers = {
        "transfers": traffic.transfers_table,
        "frames": traffic.frames_table,
        "writes": traffic.writes_table,
    }
    wanted = [table_name] if table_name and format_name == "csv" else makers
    tables = {name: makers[name](analysis.devices) for name in wanted}
    if format_name == "json":
        print_json(tables)
    else:
        print_csv(tables, table_name)
