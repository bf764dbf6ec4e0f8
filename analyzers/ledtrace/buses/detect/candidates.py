"""The results of a search for devices and pins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ledtrace.specs.grammar import format_spec
from ledtrace.specs.hints import either, listing
from ledtrace.specs.registry import built_in_chips
from ledtrace.specs.wiring import Pins
from ledtrace_core.chip import Chip

MOST_LISTED = 6


@dataclass(frozen=True)
class Suggestion:
    chip: str
    given: dict[str, str]
    reason: str
    rivals: Sequence[dict[str, str]] = ()  # other values of `given` that fit as well
    # The device that reads the same traffic without guessing the chip, if the bus has one.
    generic: "Suggestion | None" = None

    @property
    def spec(self) -> str:
        return format_spec(self.chip, self.given)

    @property
    def kind(self) -> type[Chip]:
        return built_in_chips()[self.chip]

    @property
    def pins(self) -> Pins:
        return {pin.key: self.given[pin.key] for pin in self.kind.pins if pin.key in self.given}

    @property
    def alternatives(self) -> list[str]:
        return [format_spec(self.chip, given) for given in self.rivals]


@dataclass(frozen=True)
class Placement:
    """One way to put a device's required pins on lines. Within one search, a greater `fit` is better."""

    pins: Pins
    fit: tuple[int, ...] = ()
    is_sure: bool = True  # if not, it is suggested to the user but not used


# For each required pin, the lines that it may be on.
Allowed = Mapping[str, Sequence[str]]


def generic_device(bus: str) -> type[Chip]:
    """The device that reads any traffic of a bus, and so has no outputs."""
    return next(kind for kind in built_in_chips().values() if kind.bus == bus and not kind.outputs)


def doubts(choices: Sequence[Pins]) -> list[str]:
    """A phrase such as "data is D1 or D2" for each pin on which the choices differ."""
    names = {pin: list(dict.fromkeys(choice[pin] for choice in choices)) for pin in choices[0]}
    return [f"{pin} is {either(each)}" for pin, each in names.items() if each[1:]]


def describe_spare(spare: Mapping[str, Sequence[str]]) -> str:
    pins = list(dict.fromkeys(pin for own in spare.values() for pin in own))
    return f"{listing(list(spare), MOST_LISTED)} may be pin {either(pins)}."
