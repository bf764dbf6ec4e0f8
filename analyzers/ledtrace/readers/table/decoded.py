"""Recognise a table of bytes that an analyzer has already decoded. It contains no waveform."""

import re
from collections.abc import Collection

from .columns import UNNAMED_BITS
from .headings import Headings
from .shape import BYTE, greatest_count

EXPORT_RAW = (
    "Export the raw waveform, a column for each channel: in Saleae Logic 2, File > Export Raw Data; "
    "in Logic 1, Options > Export Data"
)
IS_DECODED = f"is a table of bytes that an analyzer has already decoded. {EXPORT_RAW}"

_HEADER = re.compile(
    rb"packet ?id|ack/nak|start_time\W+duration|(parity|framing) error|,\W?[01]:(I\S{1,2}C|SPI|UART):", re.I
)
_NO_LINE = re.compile(r"|id|(?:packet|frame|ack|nack|r/?w|read|error|duration|length)s?(?:[\W_].*)?", re.I)
_SPELLED_BYTE = re.compile(rf"{BYTE.pattern}|[0-9a-f]{{2}}", re.I)
_HEADING_OF_BYTES = re.compile(r"mosi|miso|address|bytes?", re.I)


def has_decoded_header(head: bytes) -> bool:
    lines = (line for line in head.split(b"\n", 4)[:4] if not line.startswith(b"#"))
    return any(map(_HEADER.search, lines))


def has_only_bytes(
    headings: Headings, cells: dict[int, list[str]], used: set[int], unused: Collection[int]
) -> bool:
    """Return whether the table has a column of bytes, and none of the `used` columns can be a signal."""
    names = {index: heading.name for index, heading in headings.columns.items()}
    has_spelled = any(
        cells[i] and all(map(_SPELLED_BYTE.fullmatch, cells[i])) and not UNNAMED_BITS.search(names[i])
        for i in unused
    )
    decimal = {
        i for i in used if _HEADING_OF_BYTES.fullmatch(names[i]) and 1 < greatest_count(cells[i]) < 256
    }
    return bool(has_spelled or decimal) and all(_NO_LINE.fullmatch(names[i]) for i in used - decimal)
