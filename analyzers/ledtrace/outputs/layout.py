"""Columns, wrapping and colour for the terminal. All text is escaped with `printable`."""

import math
import re
import shutil
import textwrap
from collections.abc import Iterator, Mapping, Sequence

import click

from ledtrace.safe_text import printable

_COLOURS = {"pass": "green", "fail": "red", "error": "red", "warning": "yellow", "undecided": "cyan"}
TIME_UNITS = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
_NARROWEST, _WIDEST = 60, 110
_CHIP_FLAG = re.compile(r"""(?<!\S)-c (?:"[^"]*"|'[^']*'|\S)+""")


def coloured(text: str, kind: str, bold: bool = False) -> str:
    """`kind` is a verdict or a severity."""
    return click.style(printable(text), fg=_COLOURS.get(kind), bold=bold or None)


def heading(text: str) -> str:
    return click.style(printable(text), bold=True)


def faint(text: str) -> str:
    return click.style(printable(text), dim=True)


def screen_width() -> int:
    return max(_NARROWEST, shutil.get_terminal_size((_WIDEST, 24)).columns)


def wrapped(text: str, indent: int, first: str | None = None) -> list[str]:
    """Wrap and indent a paragraph. `first` replaces the indent of the first line."""
    width = min(_WIDEST, screen_width())
    # A -c spec must stay on one line so that it can be pasted. Its spaces are replaced by NUL during
    # wrapping, which is safe because `printable` has escaped any NUL in the text.
    glued = _CHIP_FLAG.sub(lambda flag: flag[0].replace(" ", "\0"), printable(text))
    lines = textwrap.wrap(glued, width - indent, break_long_words=False, break_on_hyphens=False) or [""]
    margins = [" " * indent if first is None else first, *[" " * indent] * (len(lines) - 1)]
    return [margin + line.replace("\0", " ") for margin, line in zip(margins, lines, strict=True)]


def columns(table: Mapping[str, Sequence[str]], right: Sequence[str] = (), indent: int = 0) -> Iterator[str]:
    """Yield the lines of an aligned table. The columns named in `right` are right-aligned."""
    cells = [
        [title, *(column if "".join(column).isprintable() else map(printable, column))]
        for title, column in table.items()
    ]
    widths = [max(map(len, column)) for column in cells]
    layout = " " * indent + "  ".join(
        f"%{'' if title in right else '-'}{width}s" for title, width in zip(table, widths, strict=True)
    )
    lines = ((layout % row).rstrip() for row in zip(*cells, strict=True))
    yield faint(next(lines))
    yield from lines


def room_after(table: Mapping[str, Sequence[str]]) -> int:
    """Return the screen width that remains for one more column after these."""
    taken = sum(max(map(len, map(printable, {title, *column}))) + 2 for title, column in table.items())
    return screen_width() - taken - 1


def filled(table: Mapping[str, Sequence[str]]) -> Mapping[str, Sequence[str]]:
    """Return the table without its empty columns."""
    return {title: column for title, column in table.items() if any(column)} or table


def time_cells(times_s: Sequence[float | None], ticks: Sequence[int] = ()) -> list[str]:
    """Format times with one unit and equal decimals, or as sample numbers if there is no time base."""
    known = [time_s for time_s in times_s if time_s is not None]
    if len(known) < len(times_s):
        return [f"sample {tick}" for tick in ticks] or ["?"] * len(times_s)
    largest = max(map(abs, known), default=0.0)
    unit, scale = next((each for each in TIME_UNITS if largest >= each[1]), TIME_UNITS[0])
    most = 3 if unit == "ns" else round(math.log10(scale)) + 9
    probes = [time_s / scale for time_s in known[:500] + known[-500:]]
    decimals = next(
        (n for n in range(most) if all(abs(round(x, n) - x) < 10.0 ** -(most + 1) for x in probes)), most
    )
    layout = f"%.{decimals}f {unit}"
    return [layout % (time_s / scale) for time_s in known]
