"""Build a Board from a board file's tables. Unknown keys are rejected, so that typos are caught."""

from collections.abc import Sequence
from dataclasses import replace

from ledtrace.checks.board.model import Board
from ledtrace.checks.expectations import parse_expectation
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.section import Section
from ledtrace.checks.waivers import parse_waiver
from ledtrace.specs.registry import find_chip
from ledtrace_core.chip import Chip
from ledtrace_core.errors import SpecError, suggestion
from ledtrace_core.options import SAMPLERATE

VERSION = 1
_TOP_KEYS = ("version", "captures", "samplerate", "devices", "expect", "waive")
_OWN_DEVICE_KEYS = ("chip", "captures", "leds")


def parse_board(top: Section) -> Board:
    _check_version(top)
    top.allow(_TOP_KEYS, "a board file")
    devices = top.table("devices", "[devices.status], with a name of your choice")
    board = Board(
        top.file,
        [_part(name, devices) for name in devices.values],
        captures=values.globs(top),
        samplerate_hz=top.get("samplerate", lambda value: SAMPLERATE.parse(values.typed(value))),
    )
    return with_entries(board, top, board.parts)


def with_entries(board: Board, top: Section, parts: Sequence[Part]) -> Board:
    """Add the expectations and waivers of `top`. Check their names against `parts`, unless that is empty."""
    expectations = [parse_expectation(section, parts) for section in top.entries("expect")]
    waivers = [parse_waiver(section, parts) for section in top.entries("waive")]
    return replace(
        board, expectations=[*board.expectations, *expectations], waivers=[*board.waivers, *waivers]
    )


def _check_version(top: Section) -> None:
    if "version" not in top:
        top.allow(_TOP_KEYS, "a board file")
        raise top.error(None, f"version is missing. Add version = {VERSION} as the first line")
    if (version := top.need("version", values.whole, "")) != VERSION:
        raise top.error(
            "version", f"this ledtrace reads version {VERSION}, not {version}. Upgrade it, or fix the number"
        )


def _part(name: str, devices: Section) -> Part:
    if not name.strip() or not isinstance(devices.values[name], dict):
        raise devices.error(name, "each device needs a table with a name, such as [devices.status]")
    section = devices.table(name, "")
    if "chip" not in section and (near := [key for key in section.values if suggestion(key, ["chip"])]):
        # `chain` is also close to `chip`, but it is a valid key.
        replace(section, values=dict.fromkeys(near)).allow(["chip", "chain"], "a device")
    kind = section.need("chip", lambda value: find_chip(values.text(value)), '"sgm31323"')
    chip = _configure(kind, values.label(name), section)
    leds = _led_names(chip, section.table("leds", 'leds = { OUT1 = "status" }'))
    return Part(chip, leds, values.globs(section), section.line())


def _configure(kind: type[Chip], name: str, section: Section) -> Chip:
    spec_keys = [key for key in kind.keys() if key != "name"]  # noqa: SIM118 (not a dict)
    given: dict[str, str] = {}
    for written in section.values:
        if written in _OWN_DEVICE_KEYS:
            continue
        key = written.lower().replace("-", "_")
        if key in given:
            raise section.error(written, f"{key} is given twice. Keep one")
        if key not in spec_keys:
            hint = suggestion(key, [*spec_keys, *_OWN_DEVICE_KEYS]) if key != "name" else ""
            hint = hint or f" `ledtrace chips {kind.id}` lists its keys."
            raise section.error(written, f"{kind.id} has no pin or option {written!r}.{hint}")
        given[key] = section.need(written, values.typed, "")
    try:
        return kind(given | {"name": name})
    except SpecError as error:
        culprits = (key for key in section.values if f"option {key.lower().replace('-', '_')}:" in str(error))
        raise section.error(next(culprits, None), str(error)) from None


def _led_names(chip: Chip, leds: Section) -> dict[tuple[int | None, str], str]:
    """`OUT1 = "red"` names that output on every chip, and `2.OUT1 = "red"` on one chip."""
    names: dict[tuple[int | None, str], str] = {}
    outputs = {output.name.lower(): output.name for output in chip.outputs}
    position: int | None
    for key, value in leds.values.items():
        if isinstance(value, dict):
            section, keys, position = leds.table(key, ""), list(value), _position(chip, leds, key, key)
        else:  # in quotes, a dotted key stays one key
            before, dot, _ = key.rpartition(".")
            section, keys, position = leds, [key], _position(chip, leds, key, before) if dot else None
        for written in keys:
            if (output := outputs.get(written.rpartition(".")[2].lower())) is None:
                known = ", ".join(outputs.values()) or "none"
                hint = suggestion(written, outputs.values()) or f" Write output = name; its outputs: {known}."
                raise section.error(written, f"{chip.id} has no output {written!r}.{hint}")
            if (position, output) in names:
                raise section.error(written, f"{output} is named twice. Keep one")
            names[position, output] = section.need(written, values.label, "")
    return names


def _position(chip: Chip, leds: Section, key: str, written: str) -> int:
    if not (written.isascii() and written.isdigit() and len(written) < 10):
        raise leds.error(
            key, f'{written!r} is not a position. Start with the chip\'s number: 0.OUT1 = "status"'
        )
    if chip.chain is not None and int(written) >= chip.chain:
        raise leds.error(key, f"a chain of {chip.chain} has no position {written}. Count from 0")
    return int(written)
