import click

from ledtrace.cli.options import format_option, table_option
from ledtrace.cli.terminal import print_csv, print_json, print_lines, warn
from ledtrace.outputs.chips import chip_lines, overview_lines
from ledtrace.results.table import Table
from ledtrace.specs import chip_facts
from ledtrace.specs.registry import chip_ids, find_chip
from ledtrace_core.chip import Chip
from ledtrace_core.errors import SpecError


@click.command("chips")
@click.argument("name", required=False)
@format_option()
@table_option("limits", "pins", "options", "outputs")
def command(name: str | None, format_name: str, table_name: str | None) -> None:
    """List the chips, or show one chip's pins, options, limits and assumptions."""
    chips = [find_chip(name)] if name else _loadable_chips()
    if format_name == "json":
        print_json({"chips": [chip_facts.document(chip) for chip in chips]})
    elif format_name == "csv" and name:
        tables = {
            key: value for key, value in chip_facts.document(chips[0]).items() if isinstance(value, Table)
        }
        print_csv(tables, table_name or "limits")
    elif format_name == "csv":
        print_csv({"chips": chip_facts.overview(chips)}, None)
    else:
        print_lines(chip_lines(chips[0]) if name else overview_lines(chips))


def _loadable_chips() -> list[type[Chip]]:
    chips = []
    for chip_id in chip_ids():
        try:
            chips.append(find_chip(chip_id))
        except SpecError as error:
            warn(str(error))
    return chips
