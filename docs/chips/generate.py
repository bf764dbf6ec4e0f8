"""Rewrites the part of each chip's page that its model declares: `python docs/chips/generate.py`."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from ledtrace.atomic import write_text
from ledtrace.outputs.chips import Cells, limit_cells, option_cells, pin_cells
from ledtrace.specs import chip_facts
from ledtrace.specs.registry import built_in_chips
from ledtrace_core.chip import Chip

MARK = "<!-- generate.py writes the rest of this page from the chip's model. -->"
WIDTH = 120


def table(cells: Cells) -> Iterator[str]:
    yield f"| {' | '.join(cells)} |"
    yield "|---" * len(cells) + "|"
    for key, *others in zip(*cells.values(), strict=True):
        yield f"| `{key}` | {' | '.join(others)} |"


def declared(chip: type[Chip]) -> Iterator[str]:
    for title, cells in (("Pins", pin_cells), ("Options", option_cells), ("Limits", limit_cells)):
        yield from ("", f"## {title}", "", *table(cells(chip)))
    if facts := chip_facts.ratings(chip) + [f"Source: {chip.source}."] * bool(chip.source):
        yield from ("", textwrap.fill(" ".join(facts), WIDTH))
    yield from ("", "## Assumptions", "")
    for assumption in chip.assumptions:
        yield textwrap.fill(assumption, WIDTH, initial_indent="- ", subsequent_indent="  ")


def pages() -> Iterator[tuple[Path, str]]:
    for chip in built_in_chips().values():
        page = Path(__file__).with_name(f"{chip.id}.md")
        own_words = page.read_text(encoding="utf-8").partition(MARK)[0].rstrip()
        yield page, "\n".join([own_words, "", MARK, *declared(chip), ""])


if __name__ == "__main__":
    for page, text in pages():
        write_text(page, text)
