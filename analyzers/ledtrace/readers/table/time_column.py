"""Find the column that places a table's rows in time."""

import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from ..shared.problems import Unreadable, quoted
from .headings import COUNTS, SECONDS, VOLTS, Heading, Headings
from .shape import DATE_TIME, NUMBER, Shape

_TIME = re.compile(
    r"(?:\w+ )?(?:time|timestamp|zeit|temps|tiempo|tempo|\u65f6\u95f4)(?:[\W_].*)?|t|x-axis", re.I
)
_COUNT = re.compile(r"(?:sample|index|row|point)s?(?:[ _]?(?:number|num|no\.?|index|#))?|n|no\.?|#|x|", re.I)
_BRACKETED = re.compile(r".*[(\[](.{1,20})[)\]]")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}(?:,[0-9]{3})+")
_CALENDAR_FROM_S = 10**6


@dataclass(frozen=True)
class TimeColumn:
    """Without a column, each row is a sample."""

    index: int | None = None
    kind: Literal["samples", "seconds", "dates"] = "samples"
    exponent: int = 0  # a unit of the column is 10**exponent seconds
    zero: str = ""  # for calendar times, the first: it becomes time zero
    sigrok_step: int = 0
    lacks_unit: bool = False


def find_time_column(shape: Shape, headings: Headings, cells: dict[int, list[str]]) -> TimeColumn:
    columns = {index: heading for index, heading in headings.columns.items() if cells[index]}
    times = [index for index, heading in columns.items() if _is_time(heading, cells[index])]
    times.sort(key=lambda index: "trigger" in columns[index].name.lower())
    if times:
        return _timed_column(times[0], shape, headings, cells[times[0]])
    for index, heading in columns.items():
        if _is_count(heading, cells[index]) and _rises(cells[index]):
            return TimeColumn(index)
    if 0 in columns and len(columns) > 1 and columns[0].unit not in VOLTS and _rises(cells[0]):
        return _timed_column(0, shape, headings, cells[0])
    return TimeColumn()


def is_about_time(heading: Heading, cells: list[str]) -> bool:
    """Such a column is no signal, even if another one gives the time."""
    return _is_time(heading, cells) or (
        _is_count(heading, cells) and (heading.unit in COUNTS or _rises(cells))
    )


def _is_time(heading: Heading, cells: list[str]) -> bool:
    if cells and DATE_TIME.fullmatch(cells[0]):
        return True
    named = heading.unit in SECONDS or heading.name.lower() in SECONDS or _TIME.fullmatch(heading.name)
    only_levels = len(cells) > 2 and set(cells) <= {"0", "1"}  # a pin may be called T or MS
    return bool(named) and not only_levels and heading.unit not in COUNTS


def _is_count(heading: Heading, cells: list[str]) -> bool:
    named = heading.unit in COUNTS or (heading.unit not in VOLTS and _COUNT.fullmatch(heading.name))
    return bool(named) and all(map(str.isdecimal, cells))


def _rises(cells: list[str]) -> bool:
    """Mostly: a step backwards is an error, to be reported with its line."""
    values = [_value(cell) for cell in cells if NUMBER.fullmatch(cell)]
    rises = sum(later > earlier for earlier, later in pairwise(values))
    return len(set(values)) > 2 and rises >= 0.8 * (len(values) - 1)


def _value(number: str) -> float:
    return float(number.replace(",", ".").replace("\u2212", "-"))


def _timed_column(index: int, shape: Shape, headings: Headings, cells: list[str]) -> TimeColumn:
    heading = headings.columns[index]
    if DATE_TIME.fullmatch(cells[0]):
        return TimeColumn(index, "dates", zero=cells[0])
    with_comma = [cell for cell in cells if "," in cell]
    if with_comma and shape.separator != ";" and all(map(_THOUSANDS.fullmatch, with_comma)):
        raise Unreadable(
            f"the comma in the time {quoted(with_comma[0])} may mark decimals or thousands. "
            "Save the table with decimal points and without thousands separators"
        )
    exponent = SECONDS.get(heading.unit, SECONDS.get(heading.name.lower()))
    bracketed = _BRACKETED.fullmatch(heading.name)
    if exponent is None and (unit := heading.unit or (bracketed[1] if bracketed else "")):
        if unit.lower() in ("sample", "samples"):
            return TimeColumn(index)
        raise Unreadable(f"the time's unit {quoted(unit)} is unknown. Give the times in s, ms, us, ns or ps")
    if headings.rate_hz and heading.unit != "s" and re.search(r"libsigrok\b", headings.preamble, re.I):
        return _sigrok_column(index, headings.rate_hz, cells[0])
    if exponent is None and all(re.fullmatch(r"[-+]?[0-9]+", cell) for cell in cells):
        return TimeColumn(index, lacks_unit=True)
    first = _value(cells[0]) if re.fullmatch(r"[0-9]{1,19}([.,][0-9]*)?", cells[0]) else 0
    is_calendar = first * 10.0 ** (exponent or 0) >= _CALENDAR_FROM_S
    return TimeColumn(index, "seconds", exponent or 0, zero=cells[0] if is_calendar else "")


def _sigrok_column(index: int, rate_hz: Fraction, first: str) -> TimeColumn:
    """sigrok counts in the largest unit that is no longer than a sample, and may not name it.

    Version 0.5 adds a truncated period for each sample, 41 ns at 24 MHz, so its times are really counts.
    """
    exponent = next((exponent for exponent in (0, 3, 6, 9) if 10**exponent >= rate_hz), 12)
    step = max(int(10**exponent / rate_hz), 1)
    begins_with_step = NUMBER.fullmatch(first) and _value(first) == step
    return (
        TimeColumn(index, sigrok_step=step) if begins_with_step else TimeColumn(index, "seconds", -exponent)
    )
