"""Read a TOML file in any common encoding, and find the line number of each key."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Container
from typing import Any

from ledtrace.checks.syntax.section import KeyPath, Section
from ledtrace_core.errors import SpecError

_MOST_BYTES = 4 << 20
_NAME = r"""[\w-]+|"[^"\n]*"|'[^'\n]*'"""
_DOTTED = rf"(?:{_NAME})(?:[ \t]*\.[ \t]*(?:{_NAME}))*"
_HEADER = re.compile(rf"\s*\[(\[?)\s*({_DOTTED})\s*\]")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=")
_ERROR_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
# Patterns for a line that is not valid TOML, each with its advice.
_REMEDIES = (
    ("[\u2018\u2019\u201c-\u201e]", "Type plain quotes in place of the curly ones."),
    ("[\u00a0\u2000-\u200b\u202f\u3000\ufeff]", "The line contains an invisible character. Type it again."),
    (r"\\", "Write paths with forward slashes."),
    (r"^\s*\[[^\[]", "Declare each table once; expect and waive take double brackets."),
    (r"""^[^=]*=\s*[^"'\[{\s]""", 'Put quotes around text and around a value with a unit, as in "6.2k".'),
    ("", "Write each key once, as key = value."),
)


def read_toml(path: str) -> Section:
    try:
        with open(path, "rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise SpecError(f"{path}: cannot be read ({cause}). Give the path of a board file.") from None
    if len(raw) > _MOST_BYTES:
        raise SpecError(f"{path}: is over {_MOST_BYTES >> 20} MB. Give the path of a board file.")
    text = _decode(raw, "replace")
    if "\0" in text:
        raise SpecError(f"{path}: is not text. Give the path of a board file, which `ledtrace init` drafts.")
    values = _parse(path, text)
    # A legacy code page cannot be detected from the bytes, so such text is allowed only in comments.
    if (legible := _decode(raw, "ignore")) != text and _parse(path, legible) != values:
        lines = [line.lstrip() for line in text.split("\n")]
        number = next((n for n, line in enumerate(lines, 1) if "\ufffd" in line and line[0] != "#"), 1)
        raise SpecError(f"{path}: line {number}: is not UTF-8 text. Save the file as UTF-8.")
    return Section(values, path, _lines_of_keys(text, values))


def _decode(raw: bytes, errors: str) -> str:
    text = raw.decode(json.detect_encoding(raw), errors)
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _parse(path: str, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise SpecError(f"{path}: its brackets nest too deeply. No key takes more than two levels.") from None
    except ValueError as error:
        found = _ERROR_PLACE.fullmatch(str(error))
    if found is None:
        raise SpecError(f"{path}: holds a number with thousands of digits. Shorten it.")
    if found[2] is None and text.endswith("\n"):
        raise SpecError(f"{path}: at its end: not TOML ({found[1]}). Close every bracket and quote.")
    lines = text.split("\n")
    number = int(found[2] or len(lines))
    line = lines[number - 1]
    remedies = _REMEDIES[-1:] if found[1].startswith("Cannot overwrite") else _REMEDIES
    remedy = next(remedy for sign, remedy in remedies if re.search(sign, line))
    raise SpecError(f"{path}: line {number}: `{line.strip()[:60]}` is not TOML ({found[1]}). {remedy}")


def _lines_of_keys(text: str, top_keys: Container[str]) -> dict[KeyPath, int]:
    """tomllib reports no line numbers. A key in an inline table gets the line of its parent."""
    lines: dict[KeyPath, int] = {}
    entries: Counter[KeyPath] = Counter()
    table: KeyPath = ()
    for number, line in enumerate(text.split("\n"), 1):
        if (header := _HEADER.match(line)) and _names(header[2])[0] in top_keys:
            table = _names(header[2])
            if header[1]:
                entries[table] += 1
                table = (*table, entries[table] - 1)
            keys = table
        elif assignment := _ASSIGNMENT.match(line):
            keys = table + _names(assignment[1])
        else:
            continue
        for depth in range(1, len(keys) + 1):
            lines.setdefault(keys[:depth], number)
    return lines


def _names(dotted: str) -> tuple[str, ...]:
    return tuple(name[1:-1] if name[0] in "\"'" else name for name in re.findall(_NAME, dotted))
