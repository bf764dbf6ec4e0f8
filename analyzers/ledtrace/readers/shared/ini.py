"""The INI text that sigrok and DSView keep beside their samples."""

import re
from fractions import Fraction

from ledtrace_core.errors import SpecError
from ledtrace_core.units import parse_quantity

from .problems import Unreadable, quoted

_GLIB_ESCAPES = {"s": " ", "t": "\t", "\\": "\\"}


def parse_sections(text: str) -> dict[str, dict[str, str]]:
    """Parse INI text. configparser would join an indented `trigger2 = 0` to the value on the line above."""
    sections: dict[str, dict[str, str]] = {}
    section: dict[str, str] = {}
    for line in map(str.strip, text.split("\n")):
        if line.startswith("[") and line.endswith("]"):
            section = sections.setdefault(line[1:-1], {})
        elif "=" in line and not line.startswith("#"):
            key, _, value = line.partition("=")
            section[key.strip()] = re.sub(r"\\([st\\])", lambda m: _GLIB_ESCAPES[m[1]], value.strip())
    return sections


def whole_number(section: dict[str, str], key: str) -> int:
    value = section.get(key, "")
    if not re.fullmatch("[0-9]{1,18}", value):
        raise Unreadable(
            f"the setting `{key}` is {quoted(value)}, not a whole number. Save the capture again"
        )
    return int(value)


def numbered_names(section: dict[str, str], prefix: str) -> dict[int, str]:
    """`probe3=SDA` as {3: "SDA"}, in order of number."""
    matches = ((re.fullmatch(prefix + "([0-9]{1,9})", key), name) for key, name in section.items())
    return dict(sorted((int(match[1]), name or match[0]) for match, name in matches if match))


def parse_rate(text: str) -> Fraction | None:
    """Parse a sample rate. Return None if it is invalid, or 0, which means that the rate is unknown."""
    try:
        rate = parse_quantity(text, "Hz")
    except SpecError:
        return None
    return rate if Fraction(1, 10**6) <= rate <= 10**15 else None
