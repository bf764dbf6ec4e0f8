"""Decide, from a table's first rows, which column is time and which are signals."""

import re
from dataclasses import dataclass
from fractions import Fraction

from ledtrace.capture import Channel

from ..shared.problems import KNOWN_FORMATS, Unreadable, quoted
from ..shared.request import unique_names
from ..shared.text import HEAD_BYTES
from .headings import VOLTS, Heading, Headings, read_headings
from .shape import LEVEL, NUMBER, Shape, find_shape, trimmed
from .time_column import TimeColumn, find_time_column, is_about_time

_DECODED = re.compile(rb"packet.?id|ack/nak|start_time\W+duration|(parity|framing) error|0:I2C", re.I)
_PACKED_BUS = re.compile(r"\[(?:hex|dec|bin)\]|^D[0-9]+-D[0-9]+$", re.I)  # several channels in one number
_NO_NUMBER = re.compile(r"[-+]?(?:nan|inf|infinity|\u221e)", re.I)
_ZERO_OR_ONE = re.compile(r"[01](?:[.,]0*)?(?:[eE][-+]?0+)?")
_EXPORT_RAW = (
    "Export the raw waveform, a column for each channel: in Saleae Logic 2, File > Export Raw Data; "
    "in Logic 1, Options > Export Data"
)


@dataclass(frozen=True)
class Column:
    index: int
    channel: Channel
    volt_exponent: int = 0


@dataclass(frozen=True)
class Plan:
    separator: bytes
    skipped_lines: int
    width: int  # cells past these must be empty
    shortest_last_cell: int  # tells a last row that was cut from one that only lacks its newline
    time: TimeColumn
    columns: dict[str, Column]
    rate_hz: Fraction | None
    start_s: Fraction
    has_text: bool


def find_plan(head: bytes) -> Plan:
    if _DECODED.search(b"\n".join(line for line in head.split(b"\n", 4)[:4] if not line.startswith(b"#"))):
        raise Unreadable(f"is a table of bytes that an analyzer has already decoded. {_EXPORT_RAW}")
    shape = find_shape(head, whole_file=len(head) < HEAD_BYTES)
    if shape is None:
        raise Unreadable(f"is not a capture: it has no samples. Export it again: {KNOWN_FORMATS}")
    headings = read_headings(shape)
    if 0 < headings.named_width < shape.width:
        raise Unreadable(
            f"line {len(shape.lines_above) + 1}: the rows have {shape.width} cells "
            f"under {headings.named_width} headings. "
            "Name every column; with decimal commas, separate the cells with semicolons"
        )
    cells = {i: [row[i] for row in shape.rows if i < len(row) and row[i]] for i in headings.columns}
    time = find_time_column(shape, headings, cells)
    candidates = {
        i: h for i, h in headings.columns.items() if i != time.index and not is_about_time(h, cells[i])
    }
    kinds = {index: _kind(heading, cells[index], headings) for index, heading in candidates.items()}
    columns = _columns({index: candidates[index] for index in kinds if kinds[index]}, kinds)
    if not columns:
        row = quoted(shape.separator.join(shape.rows[0]))
        raise Unreadable(f"has no column of levels or volts; its first row is {row}. {_EXPORT_RAW}")
    width = max(headings.columns) + 1
    return Plan(
        separator=shape.separator.encode(),
        skipped_lines=len(shape.lines_above),
        width=width,
        shortest_last_cell=_shortest_last_cell(shape, width),
        time=time,
        columns=columns,
        rate_hz=headings.rate_hz,
        start_s=headings.start_s,
        has_text=not all(kinds.values()) and not _has_bus_columns(headings),
    )


def looks_like_table(head: bytes) -> bool:
    """Stricter than reading: a folder may hold parts lists and results, too."""
    plan = find_plan(head)
    all_logic = not any(column.channel.analog for column in plan.columns.values())
    is_timed = plan.time.index is not None or plan.rate_hz is not None
    return not plan.has_text and (is_timed or (all_logic and len(plan.columns) > 1))


def _kind(heading: Heading, cells: list[str], headings: Headings) -> str | None:
    """`logic`, `analog`, or None for text. A few faulty cells must not change it: they are reported later."""
    if heading.unit in VOLTS and heading.unit != "voltage":
        return "analog"
    if _PACKED_BUS.search(heading.name):
        return None
    distinct = set(cells)
    others = {cell for cell in distinct if not LEVEL.fullmatch(cell)}
    if _has_bus_columns(headings) and not distinct <= {"0", "1"}:
        return "analog" if all(map(NUMBER.fullmatch, distinct)) else None
    if not cells:
        return "logic" if heading.name else None
    if not others or heading.unit == "logic":
        return "logic"
    if all(map(_ZERO_OR_ONE.fullmatch, others)) and {"0", "1"} <= {cell[0] for cell in distinct}:
        return "logic"
    words = {cell for cell in others if not NUMBER.fullmatch(cell) and not _NO_NUMBER.fullmatch(cell)}
    if 2 * sum(cell in words for cell in cells) > len(cells):
        return None
    mostly_levels = {"0", "1"} <= distinct and 4 * sum(cell in others for cell in cells) <= len(cells)
    has_fractions = any(NUMBER.fullmatch(cell) and not cell.isdecimal() for cell in others)
    return "logic" if words == others or (mostly_levels and not has_fractions) else "analog"


def _has_bus_columns(headings: Headings) -> bool:
    """WaveForms adds columns of decoded values, which hold X until there is one."""
    return "waveforms logic" in headings.preamble.lower()


def _columns(headings: dict[int, Heading], kinds: dict[int, str | None]) -> dict[str, Column]:
    names = [
        heading.name or (f"CH{number + 1}" if kinds[index] == "analog" else f"D{number}")
        for number, (index, heading) in enumerate(headings.items())
    ]
    return {
        name: Column(index, Channel(name, name, analog=kinds[index] == "analog"), VOLTS.get(heading.unit, 0))
        for name, (index, heading) in zip(unique_names(names), headings.items(), strict=True)
    }


def _shortest_last_cell(shape: Shape, width: int) -> int:
    rows = [trimmed(row) + [""] * width for row in shape.rows[:-1]]
    return min((len(row[width - 1].lstrip("+-")) for row in rows), default=0)
