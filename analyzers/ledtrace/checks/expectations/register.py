"""The expectation on a register's value."""

from collections.abc import Sequence

from ledtrace.buses.device import Device
from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations.condition import (
    Condition,
    Observation,
    Unprovable,
    at_time,
    first_unmet,
    sentence,
)
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part, refuse_unknown
from ledtrace.checks.syntax.section import Section
from ledtrace_core.chip import Chip
from ledtrace_core.drive import ASSUMED
from ledtrace_core.errors import SpecError

# A number, or the datasheet's name.
Register = int | str


def register(value: object) -> Register:
    is_name = isinstance(value, str) and not value.strip()[:1].isdigit()
    return values.text(value).strip() if is_name else byte(value)


def byte(value: object) -> int:
    if (number := values.whole(value)) > 0xFF:
        raise SpecError("it is over 0xFF. Use one byte")
    return number


def number_of(chip: Chip, wanted: Register) -> int | None:
    names = [each.name.lower() for each in chip.registers]
    if isinstance(wanted, int):
        return wanted if wanted < len(names) else None
    return names.index(wanted.lower()) if wanted.lower() in names else None


def describe_register(wanted: Register) -> str:
    return wanted if isinstance(wanted, str) else f"register {wanted}"


class OnRegisters(Condition):
    needs = "registers"

    def applies_to(self, chip: Chip) -> bool:
        return bool(chip.registers)

    def refuse_unknown(self, section: Section, key: str, wanted: Register) -> None:
        chips = self.chips
        if chips and all(number_of(chip, wanted) is None for chip in chips):
            names = dict.fromkeys(each.name for chip in chips for each in chip.registers if each.name)
            refuse_unknown(section, key, str(wanted), names, "register")

    def number(self, device: Device, wanted: Register) -> int:
        if (number := number_of(device.chip, wanted)) is None:
            raise Unprovable(f"no answer: {device.chip.id} has no {describe_register(wanted)}")
        return number


class RegisterValue(OnRegisters):
    marks = ("register",)
    keys = ("value", "mask", "position", "at")

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.register = section.need("register", register, "")
        self.refuse_unknown(section, "register", self.register)
        self.value = section.need("value", byte, "0x15")
        self.mask = section.need("mask", byte, "") if "mask" in section else 0xFF
        if not self.mask or self.value & ~self.mask:
            raise section.error("mask", "mask: it must not be 0, and it must include every bit of value")

    def expected(self) -> str:
        mask = "" if self.mask == 0xFF else f"& 0x{self.mask:02X}"
        name = describe_register(self.register)
        return sentence(str(self.target), name, mask, f"= 0x{self.value:02X}", self.when())

    def judge(self, analysis: Checked) -> Observation:
        device, prediction = self.one_device(analysis), analysis.prediction
        number = self.number(device, self.register)
        tick, time_s = prediction.tick_at(self.at), prediction.time_s(self.at)
        results = []
        for position in self.positions(device):
            held = device.held(position, tick)[number]
            value, early = held.value, tick < analysis.capture.start_tick
            where = sentence("in", device.label(position), at_time(time_s))
            if value is None or early:
                why = "that is before the capture begins" if early else "the capture does not show it"
                raise Unprovable(f"an unknown value {where}: {why}", time_s, device.name)
            by_default = value == device.chip.registers[number].reset
            basis = "(assuming its power-on value)" if by_default else "(assumed)"
            basis *= held.basis == ASSUMED
            actual = sentence(f"0x{value:02X} ({held.meaning})", where, basis)
            results.append(
                Observation(value & self.mask == self.value, actual, time_s, device.name, held.basis)
            )
        return first_unmet(results)
