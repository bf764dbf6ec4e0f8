"""Checks that two tools found the same thing. Files are read by line, to keep this process small."""

import csv
import json
import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path


def decoded_values(table: Path) -> Iterator[int]:
    """The data bytes or the words of `ledtrace decode --format csv`, in the order sent."""
    with table.open(newline="") as file:
        for row in csv.DictReader(file):
            yield from json.loads(row["data"]) if "data" in row else json.loads(row["words"])[::-1]


def annotated_values(annotations: Path) -> Iterator[int]:
    """The number that ends each of sigrok-cli's lines."""
    with annotations.open() as file:
        for line in file:
            yield int(line.rpartition(" ")[2], 16)


def register_writes(annotations: Path) -> Iterator[int]:
    """The register and the value in each `Reg4 = 2A` of our decoder."""
    with annotations.open() as file:
        for line in file:
            if write := re.search(r"Reg(\d) \(.*\) = (\w\w):", line):
                yield from (int(write[1]), int(write[2], 16))


def decoded_colours(table: Path) -> Iterator[int]:
    """The pixels of `ledtrace decode --format csv`, as 0xRRGGBB."""
    with table.open(newline="") as file:
        for row in csv.DictReader(file):
            yield from map(_rgb, json.loads(row["words"])[: int(row["clocks"]) // 24])


def annotated_colours(annotations: Path) -> Iterator[int]:
    """The `#rrggbb` of the stock decoder."""
    with annotations.open() as file:
        yield from (int(line.rpartition("#")[2], 16) for line in file)


def annotated_words(annotations: Path) -> Iterator[int]:
    """The pixels of our decoder, as 0xRRGGBB."""
    with annotations.open() as file:
        yield from (_rgb(int(word[0], 16)) for line in file if (word := re.search(r"\b[0-9A-F]{6}\b", line)))


def _rgb(grb: int) -> int:
    return (grb & 0xFF00) << 8 | grb >> 8 & 0xFF00 | grb & 0xFF


def require_within(ours: Iterator[int], theirs: Iterator[int]) -> str:
    """The stock decoder also reports the pixels of a frame that the capture cuts off."""
    own, others = ("".join(f"{value:06X} " for value in values) for values in (ours, theirs))
    if len(own) < 0.99 * len(others) or not own or own not in others:
        raise SystemExit("the tools disagree on the colours")
    return f"{own.count(' '):,} values agree"


def require_equal(ours: Iterator[int], theirs: Iterator[int]) -> str:
    count = 0
    for count, (our, their) in enumerate(zip_longest(ours, theirs), 1):
        if our != their:
            raise SystemExit(f"the tools disagree at value {count}: {our} against {their}")
    if not count:
        raise SystemExit("neither tool decoded anything")
    return f"{count:,} values agree"


def require_count(found: int, expected: int, what: str) -> str:
    if found != expected:
        raise SystemExit(f"found {found:,} {what}, expected {expected:,}")
    return f"{found:,} {what}"
