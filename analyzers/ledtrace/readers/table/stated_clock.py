"""The sample rate and the first sample's time, where the rows above a table state them."""

import re
from fractions import Fraction

from ledtrace_core.errors import SpecError
from ledtrace_core.units import parse_quantity

from ..shared.ini import parse_rate
from .shape import NUMBER, Row

_VALUE = r"[-+]?[0-9][0-9.,]{0,30}(?:e[-+]?[0-9]{1,2})?(?:[ \t]?[a-z\u00b5\u03bc/]{1,5}(?![a-z]))?"
_LEAD = r"[ \t]{0,40}(?:[(\[](\w{1,5})[)\]])?[\"' \t:=,;|]{1,40}(?:ch\w:|analog:)?"
_STATED_RATE = re.compile(rf"sampl(?:e|ing) ?(?:rate|frequency){_LEAD}({_VALUE})", re.I)
_STATED_STEP = re.compile(
    rf"(?:sampl(?:e|ing) ?(?:interval|period)|time interval|\btInc|\bx ?increment){_LEAD}({_VALUE})", re.I
)
_STATED_START = re.compile(rf"(?:\bt0|\bx ?origin){_LEAD}({_VALUE})", re.I)


def stated_clock(names: Row, units: Row, preamble: str) -> tuple[Fraction | None, Fraction]:
    return _rigol_clock(names, units) or _preambles_clock(preamble)


def _rigol_clock(names: Row, units: Row) -> tuple[Fraction | None, Fraction] | None:
    """`Start` and `Increment` are column names, and their values are in the row of units."""
    stated = dict(zip((name.lower() for name in names), units, strict=False))
    start, step = (stated.get(key, "") for key in ("start", "increment"))
    if not (NUMBER.fullmatch(start) and NUMBER.fullmatch(step)):
        return None
    return _rate_of(_seconds(step)), _seconds(start) or Fraction(0)


def _preambles_clock(preamble: str) -> tuple[Fraction | None, Fraction]:
    rate, step, start = (
        _stated(pattern, preamble) for pattern in (_STATED_RATE, _STATED_STEP, _STATED_START)
    )
    return parse_rate(rate) or _rate_of(_seconds(step)), _seconds(start) or Fraction(0)


def _stated(pattern: re.Pattern[str], preamble: str) -> str:
    match = pattern.search(preamble)
    if not match:
        return ""
    value = match[2].split(",")[0] if "." in match[2] or match[2].count(",") > 1 else match[2].rstrip(",")
    return value.replace(",", ".") + (match[1] or "")


def _seconds(text: str) -> Fraction | None:
    try:
        return parse_quantity(text.replace(",", "."), "s")
    except SpecError:
        return None


def _rate_of(step_s: Fraction | None) -> Fraction | None:
    return 1 / step_s if step_s and Fraction(1, 10**15) <= step_s <= 10**6 else None
