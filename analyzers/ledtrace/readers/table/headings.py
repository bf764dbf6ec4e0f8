"""Read the names and units of the columns from the rows above the samples."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

from .settings import columns_from_settings
from .shape import COMMENT_MARKS, TIME_HEADING, Heading, Row, Shape, trimmed
from .stated_clock import stated_clock

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), -3),
    **dict.fromkeys(("us", "usec", "\u00b5s", "\u03bcs", "microseconds"), -6),
    **dict.fromkeys(("ns", "nsec", "nanoseconds"), -9),
    **dict.fromkeys(("ps", "picoseconds"), -12),
}
VOLTS = {
    **dict.fromkeys(("v", "volt", "volts", "voltage", "v dc"), 0),
    "mv": -3,
    **dict.fromkeys(("uv", "\u00b5v", "\u03bcv"), -6),
    "kv": 3,
}
COUNTS = {"sequence", "samples", "counter"}
RADICES = {"binary": 2, "octal": 8, "unsigned": 10, "signed": 10, "hex": 16, "ascii": 0}

BUS = re.compile(r"(.+?) ?\[([0-9]{1,4})(?::|\.\.)([0-9]{1,4})\]")
POD = re.compile(r"D([0-9]{1,2}) ?- ?D([0-9]{1,2})", re.I)
SPICE_VOLTAGE = re.compile(r"v\((?!(?:[mu\u00b5k]?v|volts?)\)).+\)", re.I)

_UNITS = {*SECONDS, *VOLTS, *COUNTS, *RADICES, "logic", "value"}
_NAME_AND_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*([^()\[\]]*?)\s*[)\]]|(?:\bin |[_/ ])(\w+)|(?<=\d)(V))")
_SIGROK_NAMES = re.compile(r"Channels \([0-9]+/[0-9]+\): *(.+)", re.I)
_PLAIN = str.maketrans("\uff08\uff09\uff3b\uff3d\uff1a\u00a0", "()[]: ")  # as typed on a Chinese keyboard
_TIME_UNIT = re.compile(r"time unit: *(\w+)", re.I)  # Signal Tap
_GROUP_RADIX = re.compile(rf"^\W?(\S+) =\W.*\b({'|'.join(RADICES)})\b[a-z ]*\W*$", re.M)
_STATED_UNIT = re.compile(r"\bunits?\W{1,5}(m?V)\b", re.I)
_VOLTS_PER_DIVISION = re.compile(r"volt ?base ?= ?([0-9]{1,12})", re.I)  # Hantek, always in microvolts
_WAVEFORMS_RAW = re.compile(r"WaveForms Logic Analyzer Raw Data", re.I)  # one number holds all the lines
_DIGITAL_DISCOVERY = re.compile(r"\bD(?:igital ?)?Discovery", re.I)  # the model with more than 16 lines
_MEASURED = re.compile(r"(?:\w+=)?[-+]?[0-9][0-9.,]* ?[num\u00b5k]?(?:s|v|hz)|\?", re.I)


@dataclass(frozen=True)
class Headings:
    columns: dict[int, Heading]
    named_width: int  # 0 if there is no header row
    rate_hz: Fraction | None
    start_s: Fraction
    preamble: str
    volts_per_division: float | None = None


def read_headings(shape: Shape) -> Headings:
    preamble = "\n".join(shape.lines_above).translate(_PLAIN)
    if columns := columns_from_settings(shape):
        return Headings(columns, 0, *stated_clock([], [], preamble), preamble)
    names, units = _header_rows(shape)
    rate, start = stated_clock(names, units, preamble)
    fullest = max(len(trimmed(row)) for row in shape.rows)
    width = max(shape.width, min(fullest, max(len(names), len(units))))
    if not names and (listed := _SIGROK_NAMES.search(preamble)):
        names = trimmed([name.strip() for name in re.split("[,;\t]", listed[1].strip('"'))])
        names = [""] * (width - len(names)) + names
    filled = [i for i in range(width) if any(row[i : i + 1] not in ([], [""]) for row in shape.rows[:32])]
    if shape.separator == "\t" and not units and len(filled) == len(names) < shape.width:  # aligned with tabs
        names = [dict(zip(filled, names, strict=True)).get(index, "") for index in range(width)]
    named_width = max(len(names), len(units))
    names, units = (row + [""] * width for row in (names, units))
    if "Start" in names and "LA" in names:  # the logic channels of a Rigol MSO
        names[names.index("LA")] = "D15-D0"
    if "#threshold=" in preamble and width == 2 and not named_width:  # the logic channels of a Hantek MSO
        names[1] = "D15-D0"
    if _WAVEFORMS_RAW.search(preamble):
        pod = "D31-D0" if _DIGITAL_DISCOVERY.search(preamble) else "D15-D0"
        names = [pod if name.lower() == "data" else name for name in names]
    radices = dict(_GROUP_RADIX.findall(preamble)) if preamble.startswith("Groups:") else {}
    columns = {
        i: _heading(names[i], units[i] or radices.get(names[i], "")) for i in range(shape.first_column, width)
    }
    if stated := _STATED_UNIT.search(preamble):
        columns |= {
            i: replace(h, unit=stated[1].lower()) for i, h in columns.items() if i and _is_bare_channel(h)
        }
    division = _VOLTS_PER_DIVISION.search(preamble)
    return Headings(columns, named_width, rate, start, preamble, int(division[1]) / 1e6 if division else None)


def _is_bare_channel(heading: Heading) -> bool:
    return not heading.unit and re.fullmatch("CH[0-9]", heading.name, re.I) is not None


def _header_rows(shape: Shape) -> tuple[Row, Row]:
    """The row of names and the row of units. Either may be missing."""
    above = [row for row in shape.rows_above if not _is_aside(row)]
    if above and shape.separator == "\t" and len(above[-1]) == 1 and len(above[-1][0].split()) == shape.width:
        above[-1] = above[-1][0].split()  # ngspice aligns its headings with blanks
    rows = [row for row in above[-2:] if len(row) >= shape.width or len(trimmed(row)) > 1]
    if not above:
        return _commented_header(shape), []
    if not rows or rows[-1] is not above[-1]:
        return [], []
    last = rows[-1]
    if shape.separator == " ":
        last = re.findall(r"\S+(?: [(\[]\S+| [0-9]+\b)?", " ".join(last)) if len(last) > shape.width else last
    bare = [
        cell.translate(_PLAIN).strip("()[] ").lower().removeprefix("radix - ").removesuffix("-")
        for cell in last
    ]
    cells = [cell for cell in bare[: shape.width] if cell]
    names_time = [any(map(TIME_HEADING.fullmatch, row)) for row in rows]
    units = sum(cell in _UNITS for cell in cells)
    is_units = units == len(cells) > 0 or (len(rows) == 2 and 2 * units > len(cells))
    if names_time != [True, False] and not is_units:
        return last, []
    has_names = len(rows) == 2 and not any(": " in cell and not _TIME_UNIT.match(cell) for cell in rows[0])
    return rows[0] if has_names else [], bare


def _is_aside(row: Row) -> bool:
    """Return whether this row is a line of dashes, or a measurement such as `Period,1.154 ms`.

    Such rows can come between the names and the samples.
    """
    label, *values = trimmed(row)
    is_measurement = re.match("freq|period|pk-pk", label, re.I) and all(map(_MEASURED.fullmatch, values))
    return bool(values and is_measurement) or re.fullmatch("-{4,}", "".join(row)) is not None


def _commented_header(shape: Shape) -> Row:
    """NumPy and Matlab write the header as a comment."""
    last = next((line for line in reversed(shape.lines_above) if line.strip()), "").lstrip(
        COMMENT_MARKS + " "
    )
    cells = [cell.strip() for cell in last.split(shape.separator.strip() or shape.separator)]
    return cells if len(cells) == shape.width > 1 and not re.search("[:=]", last) else []


def _heading(name: str, unit: str) -> Heading:
    if time_unit := _TIME_UNIT.fullmatch(name):
        return Heading("time unit", time_unit[1].lower(), name)
    if name.lower() in ("sample in buffer", "sample in window"):
        return Heading(name, "samples", name)
    if SPICE_VOLTAGE.fullmatch(name.translate(_PLAIN)):
        return Heading(name, unit or "v", name)
    match = (
        _NAME_AND_UNIT.fullmatch(name.translate(_PLAIN)) if len(name) < 200 and unit not in RADICES else None
    )
    own_unit = "".join(filter(None, match.groups()[1:])).lower().replace(" ", "") if match else ""
    if match and (own_unit in SECONDS or own_unit in VOLTS):
        # `SCL_V` may be the signal's real name, so keep the suffix. Only a time column loses its suffix,
        # because nobody selects it by name.
        is_ending = match[3] is not None and " in " not in name and own_unit in VOLTS
        return Heading(name if is_ending else match[1], unit or own_unit, name)
    return Heading(name, unit, name)
