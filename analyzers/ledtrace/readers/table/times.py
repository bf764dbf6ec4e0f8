"""Read a table's time column: sample numbers as they are, anything else as picoseconds."""

from datetime import UTC, datetime, timedelta

import numpy as np

from ledtrace.capture import Ticks

from ..shared.assemble import LONGEST_S
from ..shared.byte_arrays import Text
from .cells import Cells
from .numbers import parse_fractions, parse_numbers, scaled_fraction
from .shape import DATE_TIME
from .time_column import TimeColumn

_PICO = 12
_LONGEST_PS = LONGEST_S * 10**_PICO
_NO_TIME = "is not a time. Fix or remove this row"
_TOO_FAR = (
    f"lies more than {LONGEST_S:,} s from time zero. Fix the row, or name the column's unit: `Time [ns]`"
)
_DATE_BYTES = len("2026-01-3014:06:09")


def parse_times(cells: Cells, time: TimeColumn) -> Ticks:
    if time.kind == "dates":
        return _parse_dates(cells, time.zero)
    numbers = parse_numbers(cells)
    if numbers.bad.any():
        raise cells.fault(numbers.bad.argmax(), _NO_TIME)
    shift = _PICO + time.exponent if time.kind == "seconds" else 0
    whole_zero, _, decimals = time.zero.replace(",", ".").partition(".")
    ticks, too_far = numbers.rounded(shift, int(whole_zero or 0), _LONGEST_PS)
    if too_far.any():
        raise cells.fault(too_far.argmax(), _TOO_FAR)
    if time.kind == "samples":
        between = np.abs(numbers.floats() - ticks) > 1e-3
        if time.step > 1 or time.first_sample:
            between |= ticks % time.step != 0
            ticks = ticks // time.step - time.first_sample
        if between.any():
            raise cells.fault(between.argmax(), "is not a whole sample. Name the column's unit: `Time [s]`")
    if decimals:
        ticks -= _scaled(decimals, shift)
    return -ticks if time.counts_down else ticks


def _scaled(decimals: str, shift: int) -> int:
    return int(decimals[:shift].ljust(shift, "0") or 0)


def _parse_dates(cells: Cells, first: str) -> Ticks:
    """Parse ISO 8601 times.

    `datetime` parses each distinct second once. The decimals are parsed here, because it would round them.
    """
    match = DATE_TIME.fullmatch(first)
    assert match
    date_bytes = _DATE_BYTES + ("T" in match[1])  # a blank in its place has been dropped
    zone_bytes = len(match[3].replace(" ", "").encode())
    text, points, zones = cells.text, cells.starts + date_bytes, cells.ends - zone_bytes
    if (zones < points).any():
        raise cells.fault((zones < points).argmax(), _NO_TIME)
    fraction, decimals, bad = parse_fractions(text, points, zones)
    bad |= (zones > points) & (text.bytes[points] != ord("."))
    if bad.any():
        raise cells.fault(bad.argmax(), _NO_TIME)

    zero = _instant((match[1] + match[3]).replace(" ", "").encode(), date_bytes)
    firsts = _first_rows_of_seconds(
        text, [(points - n, date_bytes - n) for n in (0, 8, 16)] + [(cells.ends, zone_bytes)]
    )
    seconds = []
    for row in firsts:
        instant = _instant(cells[row][:date_bytes] + text.raw[zones[row] : cells.ends[row]], date_bytes)
        if instant is None or zero is None:
            raise cells.fault(row, _NO_TIME)
        seconds.append((instant - zero) // timedelta(seconds=1))
        if abs(seconds[-1]) > LONGEST_S:
            raise cells.fault(row, _TOO_FAR)
    ticks: Ticks = np.repeat(np.array(seconds, np.int64) * 10**_PICO, np.diff(firsts, append=len(points)))
    return ticks + scaled_fraction(fraction, decimals, _PICO) - _scaled((match[2] or "")[1:], _PICO)


def _first_rows_of_seconds(text: Text, parts: list[tuple[Ticks, int]]) -> Ticks:
    """Rows in which a part, given by its ends and its length, differs from the row before."""
    differs = np.zeros(len(parts[0][0]), np.bool_)
    differs[:1] = True
    for ends, length in parts:
        words = text.tails(ends, np.array([length]))
        differs[1:] |= words[1:] != words[:-1]
    return np.flatnonzero(differs)


def _instant(written: bytes, date_bytes: int) -> datetime | None:
    date, clock, zone = written[:10], written[date_bytes - 8 : date_bytes], written[date_bytes:]
    try:
        instant = datetime.fromisoformat((date + b"T" + clock + zone.replace(b"UTC", b"Z")).decode())
    except ValueError:
        return None
    return instant if instant.tzinfo else instant.replace(tzinfo=UTC)
