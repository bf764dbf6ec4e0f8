"""The first draft of a board file."""

import math
import re
from collections.abc import Iterator, Sequence

from ledtrace.api import Analysis
from ledtrace.buses.device import Device
from ledtrace.checks.board.parse import VERSION
from ledtrace.safe_text import printable
from ledtrace_core.units import format_quantity


def draft_board(analysis: Analysis, reasons: Sequence[str]) -> str:
    """`reasons` say why each device was chosen. Settings for the user to fill in are commented out."""
    capture = analysis.capture
    lines = [f"# Drafted from {printable(capture.name)}.", f"version = {VERSION}"]
    if capture.rate_source == "option" and capture.samplerate_hz:
        lines.append(f"samplerate = {_quoted(format_quantity(capture.samplerate_hz, 'Hz', 15))}")
    for device, reason in zip(analysis.devices, reasons, strict=True):
        lines += ["", *([f"# {printable(reason)}"] if reason else []), *_device(device)]
    lines += ["", "# [[expect]]", '# margin = "10%"', *_example_current(analysis)]
    rules = (limit.rule for device in analysis.devices for limit in device.chip.limits_in_force())
    rule = next(rules, "frame-length")
    lines += ["", "# [[waive]]", f"# rule = {_quoted(rule)}", '# reason = "why this does no harm"', ""]
    return "\n".join(lines)


def _device(device: Device) -> Iterator[str]:
    chip = device.chip
    given = {**chip.given, **device.wiring}
    given.pop("name", None)
    if device.frames is not None and device.frames.clocks.any():
        given["chain"] = str(len(device.positions))
    yield f"[devices.{_key(device.name)}]"
    yield f"chip = {_quoted(chip.id)}"
    for key, value in given.items():
        is_number = key not in device.wiring and re.fullmatch("0|[1-9][0-9]{0,9}|0x[0-9A-Fa-f]{1,8}", value)
        yield f"{key} = {value if is_number else _quoted(value)}"
    for option in chip.options:
        if option.key not in given and option.default:
            yield f"# {option.key} = {_quoted(option.default)}  # {option.help}"
    if chip.outputs:
        names = (f"{_key(each.name)} = {_quoted(each.colour or 'a name')}" for each in chip.outputs[:3])
        yield f"# leds = {{ {', '.join(names)} }}"


def _example_current(analysis: Analysis) -> list[str]:
    """An example expectation that this capture meets."""
    for device in analysis.prediction.devices:
        for column, (drive, mA) in enumerate(zip(*analysis.prediction.readings(device, "end"), strict=True)):
            if math.isnan(mA) or not drive.mA:
                continue
            position, output = device.output_at(column)
            place = [f"device = {_quoted(device.name)}", f"output = {_quoted(output.name)}"]
            place += [f"position = {position}"] if len(device.positions) > 1 else []
            value = [f'current = "{mA:.4g}mA"', 'at = "end"']
            if drive.pattern:
                value = [f'period = "{drive.pattern.period_s:g}s"']
            return ["", *(f"# {line}" for line in ("[[expect]]", *place, *value))]
    return []


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def _quoted(text: str) -> str:
    def escaped(char: str) -> str:
        if char in '"\\':
            return "\\" + char
        return char if char.isprintable() else f"\\U{ord(char):08X}"

    return f'"{"".join(map(escaped, text))}"'
