"""Find the column that places a table's rows in time."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from ..shared.problems import Unreadable, quoted
from .headings import BUS, COUNTS, RADICES, SECONDS, VOLTS, Headings
from .shape import DATE_TIME, NUMBER, Heading, Shape, number_in

_TIME = re.compile(
    r"(?:\w+ )?(?:time|timestamp|zeit|temps|tiempo|tempo|\u65f6\u95f4)(?:[\W_].*)?|t|x-axis", re.I
)
_COUNT = re.compile(r"(?:sample|index|row|point)s?(?:[ _]?(?:number|num|no\.?|index|#))?|n|no\.?|#|x|", re.I)
_BRACKETED = re.compile(r".*[(\[](.{1,20})[)\]]")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}(?:,[0-9]{3})+")
_WHOLE = re.compile(r"[0-9]+(?:[.,]0*)?")
_CALENDAR_FROM_S = 10**6
_LONG_COUNT = 16  # this many rows, one second apart, are read as sample numbers


@dataclass(frozen=True)
class TimeColumn:
    """Without a column, each row is a sample."""

    index: int | None = None
    kind: Literal["samples", "seconds", "dates"] = "samples"
    exponent: int = 0  # a unit of the column is 10**exponent seconds
    zero: str = ""  # for calendar times, the first: it becomes time zero
    step: int = 1  # the increment per sample, in a column of sample numbers
    step_s: Fraction | None = None  # the stated duration of one sample
    first_sample: int = 0
    counts_down: bool = False
    lacks_unit: bool = False


def find_time_column(shape: Shape, headings: Headings, cells: dict[int, list[str]]) -> TimeColumn:
    columns = {index: heading for index, heading in headings.columns.items() if cells[index]}
    times = [index for index, heading in columns.items() if _is_time(heading, cells[index])]
    times.sort(key=lambda index: "trigger" in columns[index].name.lower())
    if times:
        time = _timed_column(times[0], shape, headings, cells[times[0]])
        # Owon's software numbers the rows in their true order, and gives their times the wrong sign.
        is_numbered = any(h.name and _is_count(h, cells[i]) and _rises(cells[i]) for i, h in columns.items())
        return replace(time, counts_down=is_numbered and _rises(cells[times[0]][::-1]))
    for index, heading in columns.items():
        if (heading.name or not index) and _is_count(heading, cells[index]) and _rises(cells[index]):
            return TimeColumn(index)
    first = shape.first_column
    if first in columns and len(columns) > 1 and columns[first].unit not in VOLTS and _rises(cells[first]):
        return _timed_column(first, shape, headings, cells[first])
    return TimeColumn()


def is_about_time(heading: Heading, cells: list[str], times: list[str]) -> bool:
    """Return whether a column holds times or row numbers. It is then not a signal, even if it is unused."""
    if cells == times and len(set(cells)) > 2:  # ngspice repeats them beside each voltage
        return True
    return _is_time(heading, cells) or heading.unit in COUNTS or (_is_count(heading, cells) and _rises(cells))


def keeps_other_times(heading: Heading, cells: list[str], first: Heading, times: list[str]) -> bool:
    """Return whether a second time column with the same heading differs by half a row or more."""
    if cells == times or (heading.name, heading.unit) != (first.name, first.unit):
        return False
    own, others = ([number_in(cell) for cell in each if NUMBER.fullmatch(cell)] for each in (cells, times))
    shortest = min((later - earlier for earlier, later in pairwise(others) if later > earlier), default=0)
    return _is_time(heading, cells) and any(
        2 * abs(a - b) > shortest for a, b in zip(own, others, strict=False)
    )


def _is_time(heading: Heading, cells: list[str]) -> bool:
    if cells and DATE_TIME.fullmatch(cells[0]):
        return True
    named = heading.unit in SECONDS or heading.name.lower() in SECONDS or _TIME.fullmatch(heading.name)
    only_levels = len(cells) > 2 and set(cells) <= {"0", "1", "X"}  # a pin may be called T or MS
    is_probe = heading.unit in RADICES or BUS.fullmatch(heading.name)
    return bool(named) and not (only_levels or is_probe) and heading.unit not in COUNTS


def _is_count(heading: Heading, cells: list[str]) -> bool:
    named = heading.unit in COUNTS or (heading.unit not in VOLTS and _COUNT.fullmatch(heading.name))
    return bool(named) and all(map(_WHOLE.fullmatch, cells))


def _rises(cells: list[str]) -> bool:
    """Return whether most values rise.

    A single step backwards is an error that is reported later, with its line.
    """
    values = [number_in(cell) for cell in cells if NUMBER.fullmatch(cell)]
    rises = sum(later > earlier for earlier, later in pairwise(values))
    return len(set(values)) > 2 and rises >= 0.8 * (len(values) - 1)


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
        raise Unreadable(f"the time's unit {quoted(unit)} is unknown. Write the times in s, ms, us, ns or ps")
    if headings.rate_hz and heading.unit != "s" and re.search(r"libsigrok\b", headings.preamble, re.I):
        return _sigrok_column(index, headings.rate_hz, cells[0])
    if exponent is None and all(re.fullmatch(r"[-+]?[0-9]+", cell) for cell in cells):
        return TimeColumn(index, lacks_unit=True)
    step = _whole_step(cells)
    if step and (heading.name == "time unit" or (step == 1 and not exponent and len(cells) >= _LONG_COUNT)):
        return TimeColumn(index, step=step, step_s=step * Fraction(10) ** (exponent or 0))
    first = number_in(cells[0]) if re.fullmatch(r"[0-9]{1,19}([.,][0-9]*)?", cells[0]) else 0
    is_calendar = first * 10.0 ** (exponent or 0) >= _CALENDAR_FROM_S
    return TimeColumn(index, "seconds", exponent or 0, zero=cells[0] if is_calendar else "")


def _whole_step(cells: list[str]) -> int:
    """The step by which the cells count, or 0 if they do not."""
    values = [number_in(cell) for cell in cells if NUMBER.fullmatch(cell)]  # other cells are reported later
    if not all(value.is_integer() and abs(value) < 2**53 for value in values):
        return 0
    counts = list(map(int, values))
    step = math.gcd(*counts)
    return (
        step
        if sum(later - earlier == step for earlier, later in pairwise(counts)) >= 0.9 * (len(counts) - 1)
        else 0
    )


def _sigrok_column(index: int, rate_hz: Fraction, first: str) -> TimeColumn:
    """sigrok counts in the largest unit that is no longer than a sample, and may not name it.

    Version 0.5 adds a truncated period for each sample, 41 ns at 24 MHz, so its times are really counts.
    """
    exponent = next((exponent for exponent in (0, 3, 6, 9) if 10**exponent >= rate_hz), 12)
    step = max(int(10**exponent / rate_hz), 1)
    begins_with_step = NUMBER.fullmatch(first) and number_in(first) == step
    return (
        TimeColumn(index, step=step, first_sample=1)
        if begins_with_step
        else TimeColumn(index, "seconds", -exponent)
    )
