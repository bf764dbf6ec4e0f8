"""Rows of annotations."""

from ..chip import Chip

MYPY = False
if MYPY:
    # A row's id and title, and the id and title of each of its annotation classes.
    Row = tuple[str, str, list[tuple[str, str]]]

# A chip with more outputs shows them in one row.
_MOST_OUTPUT_ROWS = 4


def plain_row(id: str, title: str) -> "Row":
    return id + "s", title + "s", [(id, title)]


def has_row_per_output(chip: "Chip | type[Chip]") -> bool:
    return len(chip.outputs) <= _MOST_OUTPUT_ROWS


def bar_classes(chip: "Chip | type[Chip]") -> "list[str]":
    """The annotation classes that show how long each current holds."""
    return [output.name.lower() for output in chip.outputs] if has_row_per_output(chip) else ["output"]


def bar_rows(chip: "type[Chip]") -> "list[Row]":
    if not has_row_per_output(chip):
        return [plain_row("output", "Output")]
    return [
        (id + "-currents", "{0.name} {0.colour}".format(chip.outputs[index]).strip(), [(id, id.upper())])
        for index, id in enumerate(bar_classes(chip))
    ]
