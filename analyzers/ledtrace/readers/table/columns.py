"""Detect from its heading and first cells whether a column holds levels, volts, a bus, or none of these."""

import re
from dataclasses import dataclass, replace

from ledtrace.capture import Channel

from ..shared.request import unique_names
from ..shared.variables import name_and_bits
from .headings import BUS, POD, RADICES, SECONDS, VOLTS
from .shape import LEVEL, NUMBER, Heading
from .vectors import Packing, packing_of

UNNAMED_BITS = re.compile(r"\[(?:hex|dec|bin)\]", re.I)  # Logic 1 does not say which channels these are
_PADDED_HEX = re.compile(r"[0-9a-f]{2,}", re.I)
_NO_NUMBER = re.compile(r"[-+]?(?:nan|inf|infinity|\u221e)", re.I)
_ZERO_OR_ONE = re.compile(r"[01](?:[.,]0*)?(?:[eE][-+]?0+)?")


@dataclass(frozen=True)
class Column:
    index: int
    channel: Channel
    volt_exponent: int = 0
    packing: Packing | None = None
    bit: int = 0  # of a packed number, counted from the right
    gain: float = 1
    is_probe: bool = False  # of an analyzer inside an FPGA, which may write a state's name for its number


def find_columns(
    headings: dict[int, Heading], cells: dict[int, list[str]], preamble: str
) -> dict[str, Column]:
    """Return the columns by channel name. A pod gives several channels, and a column of text gives none."""
    # WaveForms adds columns of decoded values, which hold X until there is one.
    has_decoded = "waveforms logic" in preamble.lower()
    written = {heading.name for heading in headings.values()}
    found: list[Column] = []
    for index, heading in headings.items():
        if bus := BUS.fullmatch(heading.name):
            if f"{bus[1]}[{bus[2]}]" not in written:  # else its bits have columns of their own
                found += _bus(index, heading, cells[index], bus)
        elif pod := POD.fullmatch(heading.name):
            found += _pod(index, cells[index], *sorted(map(int, pod.groups())))
        elif kind := _kind(heading, cells[index], has_decoded):
            unnamed = f"CH{len(found) + 1}" if kind == "analog" else f"D{len(found)}"
            name = heading.written if heading.unit in SECONDS else heading.name  # `cs_s` is not a time
            channel = Channel(name or unnamed, "", analog=kind == "analog")
            found.append(Column(index, channel, VOLTS.get(heading.unit, 0), gain=heading.gain))
    names = unique_names([column.channel.name for column in found])
    return {
        name: replace(
            column,
            channel=replace(column.channel, name=name, net=name),
            is_probe=headings[column.index].unit in RADICES,
        )
        for name, column in zip(names, found, strict=True)
    }


def _bus(index: int, heading: Heading, cells: list[str], bus: re.Match[str]) -> list[Column]:
    width = abs(int(bus[2]) - int(bus[3])) + 1
    name, bits = name_and_bits(f"{bus[1]}[{bus[2]}:{bus[3]}]", width)
    packing = packing_of(cells, width, RADICES.get(heading.unit))
    return [Column(index, Channel(name, "", bits), packing=packing)] if packing else []


def _pod(index: int, cells: list[str], lowest: int, highest: int) -> list[Column]:
    """Split a pod into channels. The lowest channel is the lowest bit, whichever way the heading counts."""
    width = highest - lowest + 1
    packing = packing_of(cells, width, None) or packing_of(cells, width, 10)
    return [
        Column(index, Channel(f"D{lowest + bit}", ""), 0, packing, bit) for bit in range(width) if packing
    ]


def _kind(heading: Heading, cells: list[str], has_decoded: bool) -> str | None:
    """Return `logic`, `analog`, or None for text.

    A few invalid cells do not change the result; they are reported later.
    """
    if heading.unit in VOLTS and heading.unit != "voltage":
        return "analog"
    if UNNAMED_BITS.search(heading.name):
        return None
    distinct = set(cells)
    others = {cell for cell in distinct if not LEVEL.fullmatch(cell)}
    if has_decoded and not distinct <= {"0", "1"}:
        return "analog" if all(map(NUMBER.fullmatch, distinct)) else None
    if not cells:
        return "logic" if heading.name else None
    if not others or heading.unit == "logic":
        return "logic"
    if heading.unit in RADICES:  # a bus whose width is not given
        return None
    if all(map(_ZERO_OR_ONE.fullmatch, others)) and {"0", "1"} <= {cell[0] for cell in distinct}:
        return "logic"
    words = {cell for cell in others if not NUMBER.fullmatch(cell) and not _NO_NUMBER.fullmatch(cell)}
    is_hex = len(set(map(len, distinct))) == 1 and all(map(_PADDED_HEX.fullmatch, distinct))
    if is_hex and words:
        return None
    if 2 * sum(cell in words for cell in cells) > len(cells):
        return None
    mostly_levels = {"0", "1"} <= distinct and 4 * sum(cell in others for cell in cells) <= len(cells)
    has_fractions = any(NUMBER.fullmatch(cell) and not cell.isdecimal() for cell in others)
    return "logic" if words == others or (mostly_levels and not has_fractions) else "analog"
