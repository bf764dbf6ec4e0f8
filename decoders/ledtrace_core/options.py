"""A device's options: the keys of a spec, of a board file and of PulseView's dialog."""

from fractions import Fraction

from .errors import SpecError, suggestion
from .units import format_quantity, parse_integer, parse_quantity

MYPY = False
if MYPY:
    from collections.abc import Sequence


class Option:
    """Defaults are text as a user would type it; an empty one leaves the option unset."""

    choices = ()  # type: Sequence[str]

    def __init__(self, key: str, default: str, help: str) -> None:
        self.key = key
        self.default = default
        self.help = help

    def parse(self, text: str) -> object:
        return text


class Choice(Option):
    def __init__(self, key: str, choices: "Sequence[str]", help: str, default: str = "") -> None:
        super().__init__(key, default or choices[0], help)
        self.choices = choices

    def parse(self, text: str) -> str:
        choice = text.strip().lower()
        if choice not in self.choices:
            listed = ", ".join(self.choices)
            raise SpecError("{!r} is not one of {}.{}".format(text, listed, suggestion(text, self.choices)))
        return choice


class Integer(Option):
    def __init__(self, key: str, default: str, help: str, least: int, most: int) -> None:
        super().__init__(key, default, help)
        self.least = least
        self.most = most

    def parse(self, text: str) -> int:
        value = parse_integer(text)
        if not self.least <= value <= self.most:
            raise SpecError(self._out_of_range(value))
        return value

    def _out_of_range(self, value: int) -> str:
        return "{} is outside {} to {}".format(value, self.least, self.most)


class Address(Integer):
    def _out_of_range(self, value: int) -> str:
        message = "0x{:02X} is outside 0x{:02X} to 0x{:02X}.".format(value, self.least, self.most)
        if self.least <= value >> 1 <= self.most:
            message += " It looks like an 8-bit address; the 7-bit one is 0x{:02X}.".format(value >> 1)
        return message


class AddressChoice(Address):
    """Selects one of the addresses that a chip can have."""

    def __init__(self, addresses: "Sequence[int]") -> None:
        self.addresses = sorted(addresses)
        least, most = self.addresses[0], self.addresses[-1]
        self.listed = ", ".join("0x{:02X}".format(address) for address in self.addresses)
        if 2 < len(self.addresses) == most - least + 1:
            self.listed = "0x{:02X} to 0x{:02X}".format(least, most)
        default = self.listed if least == most else "all of " + self.listed
        super().__init__("address", "", "7-bit address (default: {})".format(default), least, most)

    def parse(self, text: str) -> int:
        address = super().parse(text)
        if address not in self.addresses:
            raise SpecError("0x{:02X} is not one of {}.".format(address, self.listed))
        return address


class Quantity(Option):
    """A value with a unit, within the range where it makes sense."""

    def __init__(
        self, key: str, default: str, help: str, unit: str, least: str, most: str, bare: str = ""
    ) -> None:
        super().__init__(key, default, help)
        self.unit = unit
        self.least = least
        self.most = most
        self.bare = bare

    def parse(self, text: str) -> Fraction:
        value = parse_quantity(text, self.unit, self.bare)
        if not parse_quantity(self.least, self.unit) <= value <= parse_quantity(self.most, self.unit):
            raise SpecError(
                "{} is outside {} to {}. Check the value and its unit.".format(
                    format_quantity(value, self.unit), self.least, self.most
                )
            )
        return value


def duration(key: str, default: str, help: str) -> Quantity:
    return Quantity(key, default, help, "s", "0s", "500ms")


def voltage(key: str, default: str, help: str) -> Quantity:
    return Quantity(key, default, help, "V", "0V", "50V")


def vdd(default: str) -> Quantity:
    return Quantity("vdd", default, "Supply voltage", "V", "0.5V", "50V")


def rext(default: str) -> Quantity:
    return Quantity("rext", default, "Current-setting resistor", "Ω", "10ohm", "10Mohm")


def iref(help: str, default: str = "") -> Quantity:
    return Quantity("iref", default, help, "A", "1uA", "500mA")


def edge(default: str) -> Choice:
    return Choice("edge", ("rising", "falling"), "Clock edge that reads the data", default)


def latch_edge(default: str) -> Choice:
    return Choice("latch_edge", ("rising", "falling"), "Latch edge that loads the outputs", default)


def bit_order(default: str) -> Choice:
    return Choice("bit_order", ("msb", "lsb"), "Which end of a word is sent first", default)


class PinList(Option):
    def parse(self, text: str) -> "tuple[str, ...]":
        return tuple(sorted({key.strip().lower() for key in text.split(",")}))


INVERT = PinList("invert", "", "Pins probed ahead of an inverting level shifter, such as clk,data")
CHAIN = Integer("chain", "", "Chips in the chain (default: inferred)", 1, 10**9)
SAMPLERATE = Quantity("samplerate", "", "Sample rate", "Hz", "1Hz", "1000000GHz")
START_STATE = Choice("start", ("power-on", "running"), "State when the capture begins")
SPIKE = duration("spike", "50ns", "Widest pulse to ignore as a spike")
ANALOG_OPTIONS = (
    voltage("threshold", "", "Logic threshold for analog channels"),
    voltage("hysteresis", "", "Width of the band around the threshold"),
)
