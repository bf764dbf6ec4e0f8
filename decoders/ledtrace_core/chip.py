"""What every device declares. The class describes a kind; an instance is one device, configured."""

from . import options as option_kinds
from .drive import SEEN, Drive
from .errors import SpecError, suggestion
from .findings import ERROR, NOTICE, WARNING, Remark
from .layout import LAYOUT
from .limits import Limit
from .options import Option
from .pins import Pin
from .rules import Measure
from .units import format_current, format_duration, format_quantity

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence
    from typing import Any  # novermin (only mypy runs this)

RED = "red"
GREEN = "green"
BLUE = "blue"
WHITE = "white"


class Output:
    """One LED pin. On a shift chip, `bits` are the lowest and highest bit of its code in the word."""

    def __init__(self, name: str, colour: str = "", bits: "tuple[int, int]" = (0, 0)) -> None:
        self.name = name
        self.colour = colour
        self.low_bit = bits[0]
        self.width = bits[1] - bits[0] + 1
        self.mask = (1 << self.width) - 1

    def code(self, word: int) -> int:
        return word >> self.low_bit & self.mask


class Rating:
    """An operating range, and the absolute maximum above it. `names` has the datasheet's for the two."""

    def __init__(
        self, least: float, most: float, absolute: float, names: "tuple[str, str]" = ("operating", "absolute")
    ) -> None:
        self.names = names
        self.least = least
        self.most = most
        self.absolute = absolute


def _excess(rating: "Rating | None", subject: str, mA: "float | None", remedy: str) -> "Remark | None":
    if rating is None or mA is None or mA <= rating.most:
        return None
    severity, name, bound = (
        (ERROR, rating.names[1], rating.absolute)
        if mA > rating.absolute
        else (WARNING, rating.names[0], rating.most)
    )
    message = "{} {}, above the {} maximum of {}. {}"
    return Remark(
        "over-current",
        severity,
        message.format(subject, format_current(mA), name, format_current(bound), remedy),
    )


class Register:
    def __init__(self, name: str, title: str, reset: int) -> None:
        self.name = name
        self.title = title
        self.reset = reset


class Gate:
    """A pin that turns every output off unless it is at `on_level`. Absent, it is taken as on."""

    def __init__(self, pin: str, on_level: int, reason: str) -> None:
        self.pin = pin
        self.on_level = on_level
        self.dark = Drive(0.0, SEEN, reason)


class Chip:
    id = ""
    title = ""
    bus = ""  # the folder that holds its engines
    source = ""  # the document that the facts come from
    pins = ()  # type: Sequence[Pin]
    options = ()  # type: Sequence[Option]
    outputs = ()  # type: Sequence[Output]
    limits = ()  # type: Sequence[Limit]
    assumptions = ()  # type: Sequence[str]
    registers = ()  # type: Sequence[Register]
    gates = ()  # type: Sequence[Gate]
    bits = 0  # in the word that a frame has for each chip; 0 if it is sent no frames
    chain = None  # type: int | None  # how many chips the frames are for, once that is known
    accuracy = None  # type: float | None
    supply_V = None  # type: Rating | None
    output_mA = None  # type: Rating | None
    total_mA = None  # type: Rating | None  # of all of one chip's outputs together
    measures = {}  # type: Mapping[str, Measure]
    bus_options = ()  # type: Sequence[Option]

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        """`given` holds a spec's keys, with the values as typed."""
        self.given = dict(given or {})
        self._refuse_unknown_keys()
        self.name = self.given.get("name") or self.id
        self.signal_names = {pin.key: self.given[pin.key] for pin in self.pins if pin.key in self.given}
        known = self._every_option()
        self.settings = {option.key: self._parse(option) for option in known}  # type: dict[str, Any]
        self.remarks = []  # type: list[Remark]
        self._check_supply()
        self.configure()

    def configure(self) -> None:
        """Work out what follows from `settings`; anything worth saying goes to `remarks`."""

    @classmethod
    def all_options(cls) -> "list[Option]":
        return list(cls.options) + list(cls.bus_options)

    @classmethod
    def limit_options(cls) -> "list[Option]":
        """Every rule is a key too, which replaces its limit."""
        return [
            option_kinds.duration(limit.rule.replace("-", "_"), "", "Limit of " + limit.rule)
            for limit in cls.limits
        ]

    @classmethod
    def keys(cls) -> "list[str]":
        return [pin.key for pin in cls.pins] + [option.key for option in cls._every_option()] + ["name"]

    @classmethod
    def _every_option(cls) -> "list[Option]":
        return cls.all_options() + list(option_kinds.ANALOG_OPTIONS) + [LAYOUT] + cls.limit_options()

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        """The highest voltage that is surely low, and the lowest that is surely high."""
        return 0.3 * vdd, 0.7 * vdd

    def input_range_V(self, vdd: float) -> "tuple[float, float]":
        """The voltages that an input may be held at without harm."""
        return -0.5, vdd + 0.5

    def meaning(self, register: int, value: int) -> str:
        """A register's value in words."""
        raise NotImplementedError

    def describe(self, register: int, value: "int | None") -> "tuple[str, str]":
        """A register's name and what the value means."""
        if register >= len(self.registers):
            return "Reg{}".format(register), "no such register"
        return self.registers[register].name, "unknown" if value is None else self.meaning(register, value)

    def format_word(self, word: "int | None") -> str:
        return "?" if word is None else "{:0{}X}".format(word, (self.bits + 3) // 4)

    def word_drives(self, word: "int | None") -> "Sequence[Drive]":
        """What each output does while the chip shows this word; empty if a word alone does not say."""
        return ()

    def word_meaning(self, word: "int | None") -> str:
        """The currents that a word asks for, whatever the control pins make of them."""
        drives = self.word_drives(word)
        if not drives or word is None:
            return "unknown" if drives else ""
        currents = [drive.mA for drive in drives]
        lit = [
            " ".join(
                [self.outputs[index].name for index, own in enumerate(currents) if own == mA]
                + [format_current(mA)]
            )
            for mA in sorted(set(currents) - {0}, key=currents.index)
        ]
        return ", ".join(lit) or "all off"

    def is_command(self, register: int, value: "int | None") -> bool:
        """Whether a write does more than store its value, so that a repeat of it counts."""
        return False

    def datasheet_limits(self) -> "Sequence[Limit]":
        """The limits for this device's settings."""
        return self.limits

    def limits_in_force(self) -> "list[Limit]":
        """The datasheet's limits, with those that the user replaced."""
        return [
            limit if self._override(limit) is None else limit.moved_to(self._override(limit))
            for limit in self.datasheet_limits()
        ]

    def override_remarks(self) -> "list[Remark]":
        message = "The {} limit is overridden: {} in place of the datasheet's {}."
        return [
            Remark(
                "limit-override",
                NOTICE,
                message.format(
                    limit.rule, format_duration(self._override(limit)), format_duration(limit.seconds)
                ),
                kind=limit.rule,
            )
            for limit in self.datasheet_limits()
            if self._override(limit) not in (None, limit.seconds)
        ]

    def most_mA(self) -> "float | None":
        """The highest pulse that any output can carry with these settings; None if that is not known."""
        return None

    def over_current(self, output: str, mA: "float | None") -> "Remark | None":
        """`mA` is a drive's `pulse_mA`: under PWM, a rating bounds the pulse."""
        return _excess(self.output_mA, output + " carries", mA, "Lower the reference current: rext or iref.")

    def over_total(self, mA: float) -> "Remark | None":
        excess = _excess(
            self.total_mA, "The outputs together carry", mA, "Light fewer at once, or add drivers."
        )
        return excess and Remark(excess.rule, excess.severity, excess.message, kind="total")

    def _override(self, limit: Limit) -> "Any":
        return self.settings.get(limit.rule.replace("-", "_"))

    def _refuse_unknown_keys(self) -> None:
        known = self.keys()
        for key in sorted(self.given):
            if key not in known:
                usual = [pin.key for pin in self.pins] + [option.key for option in self.all_options()]
                hint = suggestion(key, known) or " It takes {}.".format(", ".join(usual))
                raise SpecError("{} has no pin or option {!r}.{}".format(self.id, key, hint))
            if not self.given[key].strip():
                raise SpecError("{}: {}= has no value. Give one, or leave the key out.".format(self.id, key))

    def _parse(self, option: Option) -> object:
        text = self.given.get(option.key, option.default)
        try:
            return option.parse(text) if text else None
        except SpecError as error:
            raise SpecError("{}: option {}: {}".format(self.id, option.key, error)) from None

    def _check_supply(self) -> None:
        rating, vdd = self.supply_V, self.settings.get("vdd")
        if rating is None or vdd is None or rating.least <= float(vdd) <= rating.most:
            return
        shown = format_quantity(vdd, "V")
        if vdd > rating.absolute:
            message = "vdd={} is above the absolute maximum of {:g} V.".format(shown, rating.absolute)
            self.remarks.append(Remark("supply", ERROR, message))
        else:
            message = "vdd={} is outside the supply range of {:g} to {:g} V."
            self.remarks.append(Remark("supply", WARNING, message.format(shown, rating.least, rating.most)))
