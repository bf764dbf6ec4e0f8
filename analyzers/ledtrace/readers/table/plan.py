"""Decide, from a table's first rows, which column is time and which are signals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..shared.problems import UNKNOWN_FORMAT, Unreadable, quoted
from ..shared.text import HEAD_BYTES, TextStream
from .columns import Column, find_columns
from .decoded import EXPORT_RAW, IS_DECODED, has_decoded_header, has_only_bytes
from .headings import POD, RADICES, SPICE_VOLTAGE, Headings, read_headings
from .shape import Shape, find_shape, greatest_count, trimmed
from .time_column import TimeColumn, find_time_column, is_about_time, keeps_other_times

_FEW_ROWS = 16
_MOST_VOLTS = 50
_STATED_ROWS = re.compile(r"^#CHANNEL:.*?^#SIZE=([0-9]{1,12})", re.M | re.S)  # Hantek
_WIDE_HEAD_BYTES = 1 << 20


@dataclass(frozen=True)
class Plan:
    separator: bytes
    skipped_lines: int
    width: int  # cells past these must be empty
    shortest_last_cell: int  # distinguishes a truncated last row from one that only lacks its newline
    time: TimeColumn
    columns: dict[str, Column]
    rate_hz: Fraction | None
    start_s: Fraction = Fraction(0)
    unread: Sequence[str] = ()  # the headings of columns that are left out
    about_time: Sequence[str] = ()  # the headings of further columns of times or row numbers
    counts: Sequence[str] = ()  # the channels with no unit whose cells look like an ADC's
    stated_rows: int | None = None  # of each channel, where one channel may follow another
    window_index: int | None = None  # of a column that counts from 0 again at each trigger
    volts_per_division: float | None = None  # stated where the samples' unit is not
    is_named: bool = True
    has_pods: bool = False
    has_text: bool = False
    is_from_spice: bool = False


def find_plan(stream: TextStream) -> Plan:
    shape = _checked_shape(stream)
    headings = read_headings(shape)
    if 0 < headings.named_width < shape.width:
        raise Unreadable(
            f"line {len(shape.lines_above) + 1}: the rows have {shape.width} cells "
            f"under {headings.named_width} headings. "
            "Name every column; with decimal commas, separate the cells with semicolons"
        )
    cells = {i: [row[i] for row in shape.rows if i < len(row) and row[i]] for i in headings.columns}
    time = find_time_column(shape, headings, cells)
    others = {i: h for i, h in headings.columns.items() if i != time.index and (cells[i] or h.name)}
    times = [] if time.index is None else cells[time.index]
    if time.index is not None:
        first = headings.columns[time.index]
        if any(keeps_other_times(h, cells[i], first, times) for i, h in others.items() if i + 1 in others):
            raise Unreadable(
                "has different columns of times for its channels. Export them with one time column: "
                "in Saleae Logic 1, the digital channels alone or the analog ones alone"
            )
    candidates = {i: h for i, h in others.items() if not is_about_time(h, cells[i], times)}
    columns = find_columns(candidates, cells, headings.preamble)
    used = {column.index for column in columns.values()}
    unused = [index for index in candidates if index not in used]
    if has_only_bytes(headings, cells, used, unused):
        raise Unreadable(IS_DECODED)
    if not columns:
        row = quoted(shape.separator.join(shape.rows[0]))
        raise Unreadable(f"has no column of levels or volts; its first row is {row}. {EXPORT_RAW}")
    titles = {index: heading.written or f"column {index + 1}" for index, heading in others.items()}
    names = [heading.name for heading in others.values()]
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
        unread=[titles[index] for index in unused],
        about_time=[titles[index] for index in others if index not in candidates],
        counts=[name for name, each in columns.items() if _has_counts(each, headings, cells[each.index])],
        stated_rows=int(size[1]) if (size := _STATED_ROWS.search(headings.preamble)) else None,
        window_index=next((i for i, h in others.items() if h.name.lower() == "sample in window"), None),
        volts_per_division=headings.volts_per_division,
        is_named=all(headings.columns[index].name for index in used),
        has_pods=any(map(POD.fullmatch, names)),
        has_text=bool(unused) and not _is_from_analyzer(headings),
        is_from_spice=any(map(SPICE_VOLTAGE.fullmatch, names)),
    )


def looks_like_table(plan: Plan) -> bool:
    """Return whether a file found in a folder is a capture.

    This is stricter than reading, because a folder may also contain parts lists and results.
    """
    all_logic = not any(column.channel.analog for column in plan.columns.values())
    is_timed = plan.time.index is not None or plan.rate_hz is not None
    return not plan.has_text and (is_timed or (all_logic and len(plan.columns) > 1))


def _checked_shape(stream: TextStream) -> Shape:
    head = stream.head
    if has_decoded_header(head):
        raise Unreadable(IS_DECODED)
    if b"\nStep Information:" in head:
        raise Unreadable("holds several runs of a stepped simulation. Export one step alone")
    if len(head) == HEAD_BYTES and not re.search(rb"[\s,;|]", head):  # raw samples may pass for text
        raise Unreadable(UNKNOWN_FORMAT)
    shape = find_shape(head, whole_file=len(head) < HEAD_BYTES)
    if len(head) == HEAD_BYTES and (shape is None or len(shape.rows) < _FEW_ROWS):  # as with 1,000 probes
        head = stream.peek(_WIDE_HEAD_BYTES)
        shape = find_shape(head, whole_file=len(head) < _WIDE_HEAD_BYTES)
    if shape is None:
        raise Unreadable(f"has no rows of samples, so it {UNKNOWN_FORMAT}")
    return shape


def _has_counts(column: Column, headings: Headings, cells: list[str]) -> bool:
    has_unit = bool(headings.columns[column.index].unit or headings.volts_per_division)
    return column.channel.analog and not has_unit and greatest_count(cells) > _MOST_VOLTS


def _is_from_analyzer(headings: Headings) -> bool:
    """Return whether WaveForms or an analyzer inside an FPGA wrote the table. Both add columns of text."""
    return "waveforms logic" in headings.preamble.lower() or any(
        heading.unit in RADICES or heading.name.lower() in ("sample in buffer", "time unit")
        for heading in headings.columns.values()
    )


def _shortest_last_cell(shape: Shape, width: int) -> int:
    rows = [trimmed(row) + [""] * width for row in shape.rows[:-1]]
    return min((len(row[width - 1].lstrip("+-")) for row in rows), default=0)
