"""Parsers for the values in a board file."""

import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Self, TypeVar

from ledtrace.capture.axis import END, Time
from ledtrace.checks.syntax.places import Glob
from ledtrace.checks.syntax.section import Section
from ledtrace_core.errors import SpecError, suggestion
from ledtrace_core.units import format_current, format_duration, format_time, parse_integer, parse_quantity

Value = TypeVar("Value")

_WIDEST_BITS = 4096
_PERCENT = re.compile(r"([0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9})\s*%")
_USUAL_UNIT = {"s": "ms", "A": "mA"}


def _described(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and value.bit_length() > 64:
        return "a number this long"
    if isinstance(value, dict | list | tuple):
        return "a table" if isinstance(value, dict) else "a list"
    return repr(value) if isinstance(value, str) else str(value)


def text(value: object) -> str:
    if not isinstance(value, str):
        raise SpecError(f"{_described(value)} is not text. Put text in quotes")
    if not value.strip():
        raise SpecError("it is empty. Fill it in")
    return value


def label(value: object) -> str:
    """The name of a device or an LED. Unicode has two forms of an accented letter, so normalize it."""
    return unicodedata.normalize("NFC", text(value))


def typed(value: object) -> str:
    """Text or a number, as it would be typed in a spec."""
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 2**64:
        return text(value).strip()
    return str(value)


def whole(value: object) -> int:
    number = parse_integer(value) if isinstance(value, str) else value
    if isinstance(number, bool) or not isinstance(number, int) or not 0 <= number < 1 << _WIDEST_BITS:
        raise SpecError(f"{_described(value)} is not a whole number such as 2 or 0x21")
    return number


def one_of(choices: Collection[str]) -> Callable[[object], str]:
    def parse(value: object) -> str:
        if (choice := text(value).strip().lower()) not in choices:
            raise SpecError(f"{value!r} is not one of {', '.join(choices)}.{suggestion(choice, choices)}")
        return choice

    return parse


def several(parse: Callable[[object], Value]) -> Callable[[object], list[Value]]:
    """One value, or a list of them."""

    def parse_each(value: object) -> list[Value]:
        if not isinstance(value, list | tuple):
            return [parse(value)]
        if not value:
            raise SpecError("the list is empty. Fill it in")
        return [parse(each) for each in value]

    return parse_each


def _quantity(value: object, unit: str) -> Fraction:
    """Every value except 0 needs a unit, because a bare 20 could mean A or mA."""
    written = typed(value).lstrip("±")
    quantity = parse_quantity(written, unit)
    if quantity and written[-1] in "0123456789.":
        raise SpecError(f'{written} has no unit. Write it as in "{written}{_USUAL_UNIT[unit]}"')
    return quantity


def _size(value: object, unit: str) -> Fraction:
    if (size := _quantity(value, unit)) < 0:
        raise SpecError(f"{value} is negative. Leave out the sign")
    return size


def duration_s(value: object) -> Fraction:
    return _size(value, "s")


def current_mA(value: object) -> float:
    return float(_size(value, "A") * 1000)


def time_s(value: object) -> Fraction:
    return _quantity(value, "s")


def time_or_end(value: object) -> Time:
    return END if typed(value).lower() == END else time_s(value)


def describe_time(time: Time) -> str:
    return "the end" if isinstance(time, str) else format_time(time)


def share(value: object) -> Fraction:
    found = _PERCENT.fullmatch(typed(value).lstrip("±"))
    if found is None:
        raise SpecError(f'{_described(value)} is not a percentage such as "2.5%"')
    return Fraction(found[1]) / 100


@dataclass(frozen=True)
class Allowance:
    """A tolerance or a margin: a percentage, or an absolute amount in seconds or amperes."""

    size: Fraction
    unit: str = "%"

    @classmethod
    def parser(cls, unit: str) -> "Callable[[object], Allowance]":
        def parse(value: object) -> Allowance:
            if typed(value).endswith("%"):
                return cls(share(value))
            try:
                return cls(_size(value, unit), unit)
            except SpecError as error:
                raise SpecError(f'{error}, or give a percentage such as "5%"') from None

        return parse

    def of(self, value: Fraction) -> Fraction:
        return self.size * value if self.unit == "%" else self.size

    def __str__(self) -> str:
        if self.unit == "%":
            return f"{float(self.size * 100):g} %"
        return format_duration(self.size) if self.unit == "s" else format_current(float(self.size * 1000))


@dataclass(frozen=True)
class Window:
    """The keys `from` and `to`; both ends are included."""

    start: Time | None = None
    stop: Time | None = None

    @classmethod
    def parse(cls, section: Section, time: Callable[[object], Time] = time_or_end) -> Self:
        start, stop = section.get("from", time), section.get("to", time)
        if isinstance(start, Fraction) and isinstance(stop, Fraction) and start > stop:
            raise section.error(
                "from", f"the window begins at {format_time(start)}, after its end. Swap them"
            )
        return cls(start, stop)

    def __bool__(self) -> bool:
        return self.start is not None or self.stop is not None

    def __str__(self) -> str:
        if self.start is None:
            return "" if self.stop is None else f"up to {describe_time(self.stop)}"
        end = "on" if self.stop is None else f"to {describe_time(self.stop)}"
        return f"from {describe_time(self.start)} {end}"


def globs(section: Section) -> list[Glob]:
    patterns = section.get("captures", several(_pattern)) or []
    return [Glob(pattern, section.line("captures")) for pattern in patterns]


def _pattern(value: object) -> str:
    if "\0" in (pattern := text(value)):
        raise SpecError("a path cannot contain a NUL character. Remove it")
    return pattern.replace("\\", "/")
