"""The text of `chips`. The docs print the same cells as Markdown."""

from collections.abc import Iterable, Iterator, Sequence

from ledtrace.outputs.layout import columns, faint, heading, wrapped
from ledtrace.specs import chip_facts
from ledtrace_core.chip import Chip
from ledtrace_core.units import format_duration

Cells = dict[str, Sequence[str]]


def overview_lines(chips: Iterable[type[Chip]]) -> Iterator[str]:
    cells = chip_facts.overview(chips).columns
    yield from columns(
        {title: [str(cell) for cell in column] for title, column in cells.items()}, right=["outputs"]
    )
    yield faint("`ledtrace chips NAME` gives a chip's pins, options, limits and assumptions.")


def pin_cells(chip: type[Chip]) -> Cells:
    rows = list(chip_facts.pins(chip).rows())
    return {
        "pin": [row["pin"] for row in rows],
        "datasheet name": [row["label"] for row in rows],
        "what it is": [row["help"] + ("" if row["required"] else " (optional)") for row in rows],
    }


def option_cells(chip: type[Chip]) -> Cells:
    rows = list(chip_facts.options(chip).rows())
    return {
        "option": [row["option"] for row in rows],
        "default": [row["default"] or "" for row in rows],
        "what it sets": [
            row["help"] + (": " + ", ".join(row["choices"]) if row["choices"] else "") for row in rows
        ],
    }


def limit_cells(chip: type[Chip]) -> Cells:
    rows = list(chip_facts.limits(chip).rows())
    return {
        "rule": [row["rule"] for row in rows],
        "symbol": [row["symbol"] for row in rows],
        "limit": [
            f"{row['bound']} {'as given' if row['limit_s'] is None else format_duration(row['limit_s'])}"
            for row in rows
        ],
        "if violated": [row["severity"] for row in rows],
        "interval": [row["span"] for row in rows],
    }


def chip_lines(chip: type[Chip]) -> Iterator[str]:
    yield heading(f"{chip.id}: {chip.title}")
    outputs = ", ".join(
        output.name + (f" ({output.colour})" if output.colour else "") for output in chip.outputs
    )
    facts = [
        f"Source: {chip.source}." * bool(chip.source),
        f"Outputs: {outputs}." * bool(outputs),
        *chip_facts.ratings(chip),
    ]
    yield from wrapped(" ".join(filter(None, facts)), 0)
    for title, cells in (("Pins", pin_cells), ("Options", option_cells), ("Limits", limit_cells)):
        yield ""
        yield heading(title)
        yield from columns(cells(chip), indent=2)
    if chip.assumptions:
        yield ""
        yield heading("Assumptions")
    for assumption in chip.assumptions:
        yield from wrapped(assumption, 4, first="  - ")
