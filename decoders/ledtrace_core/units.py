"""Quantities as engineers type and read them."""

import math
import re
from fractions import Fraction
from functools import lru_cache

from .errors import SpecError

_EXPONENTS = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_SPELLINGS = {
    "s": ("s", "sec"),
    "Hz": ("hz", "s/s", "sa/s", "sps"),
    "A": ("a",),
    "V": ("v",),
    "F": ("f",),
    "Ω": ("ω", "ohm", "ohms", "r"),
}
_EXAMPLES = {
    "s": "a time such as 20ns or 1.5ms",
    "Hz": "a frequency such as 24MHz",
    "A": "a current such as 20mA",
    "V": "a voltage such as 3.3V",
    "F": "a capacitance such as 100pF",
    "Ω": "a resistance such as 6.2k, 6k2 or 6200",
}
_LONG_TIMES_S = {"min": 60, "h": 3600}
_NUMBER = re.compile(r"([-+]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,2})?)\s*(.*)$")
_LETTER_AS_POINT = re.compile(r"([0-9]+)([kKMRV])([0-9]+)(\D*)$")


def parse_quantity(text: str, unit: str, bare: str = "") -> Fraction:
    """Read `6k2`, `20mA` or `1.5 ms` exactly, in `unit`. A bare number has the prefix `bare`."""
    typed = text.strip().replace("\u00b5", "u").replace("\u03bc", "u")
    match = _NUMBER.match(_LETTER_AS_POINT.sub(r"\1.\3\2\4", typed))
    scale = _scale(match.group(2) or bare, unit) if match else None
    if match is None or scale is None:
        raise SpecError("{!r} is not {}".format(text, _EXAMPLES[unit]))
    return Fraction(match.group(1)) * scale


def _scale(suffix: str, unit: str) -> "Fraction | None":
    if unit == "s" and suffix in _LONG_TIMES_S:
        return Fraction(_LONG_TIMES_S[suffix])
    for spelling in _SPELLINGS[unit] + ("",):
        if suffix.lower().endswith(spelling):
            prefix = suffix[: len(suffix) - len(spelling)].strip()
            if unit == "Hz":
                prefix = prefix.upper()  # nobody samples in millihertz
            elif unit in ("s", "A", "F"):
                prefix = prefix.lower()  # nor times in megaseconds
            if prefix in _EXPONENTS:
                return Fraction(10) ** _EXPONENTS[prefix]
    return None


def parse_integer(text: str) -> int:
    """Read a decimal, `0x` or `0b` integer."""
    typed = text.strip()
    try:
        return int(typed, 10 if typed.isdigit() else 0)
    except ValueError:
        raise SpecError("{!r} is not a whole number such as 2 or 0x21".format(text)) from None


@lru_cache(maxsize=1024)
def format_quantity(value: "float | Fraction", unit: str, digits: int = 4) -> str:
    """Write 1.25e-6 as `1.25 µs`."""
    rounded = float("{:.{}g}".format(float(value), digits))
    if rounded == 0:
        return "0 " + unit
    exponent = 3 * math.floor(math.log10(abs(rounded)) / 3 + 1e-12)
    exponent = max(-15, min(0 if unit == "s" else 9, exponent))
    scaled = rounded / 10.0**exponent
    return "{:.{}g} {}{}".format(scaled, max(digits, 7), _PREFIXES[exponent], unit)


def format_duration(seconds: "float | Fraction") -> str:
    return format_quantity(seconds, "s")


def format_beside(seconds: "float | Fraction", limit_s: "float | Fraction") -> str:
    """A duration with as many digits as it takes to distinguish it from a limit."""
    for digits in range(4, 10):
        if format_quantity(seconds, "s", digits) != format_quantity(limit_s, "s", digits):
            return format_quantity(seconds, "s", digits)
    return format_duration(seconds)


def format_time(seconds: "float | Fraction") -> str:
    """A place in a capture, with enough digits to find the edge in a viewer."""
    return format_quantity(round(float(seconds), 9 if abs(float(seconds)) >= 1e-6 else 15), "s", digits=12)


def format_current(mA: "float | None") -> str:
    if mA is None:
        return "unknown"
    return "{:.5g} mA".format(round(mA, 3)) if mA < 99999 else "{:.0f} mA".format(mA)


def plural(count: int, noun: str) -> str:
    return "{:,} {}{}".format(count, noun, "" if count == 1 else "s")
