"""What a pixel on one wire declares."""

import copy
from fractions import Fraction
from itertools import permutations

from ... import options as option_kinds
from ...chip import BLUE, GREEN, RED, WHITE, Output, Rating
from ...errors import SpecError
from ...limits import Limit
from ...pins import Pin
from ...units import format_duration
from ...word_chip import WordChip
from .edition import Edition
from .measures import ADVICE, MEASURES

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence

_COLOURS = (("r", RED), ("g", GREEN), ("b", BLUE), ("w", WHITE))
_CODE_BITS, _RGB_BITS, _RGBW_BITS = 8, 24, 32


def order_option(default: str, white: bool = False) -> option_kinds.Choice:
    orders = ["".join(order) for order in permutations("rgb")]
    if white:
        orders += [order + "w" for order in orders] + ["w" + order for order in orders]
    return option_kinds.Choice("order", orders, "Colours in the order sent", default)


def edition_option(editions: "Sequence[Edition]") -> option_kinds.Choice:
    """The first is the default."""
    return option_kinds.Choice("edition", [each.name for each in editions], "Datasheet whose limits apply")


def outputs_for(order: str) -> "tuple[Output, ...]":
    """Red, green, blue and white, wherever their bytes lie in the word."""
    low_bits = {letter: place * _CODE_BITS for place, letter in enumerate(reversed(order))}
    return tuple(
        Output(letter.upper(), colour, bits=(low_bits[letter], low_bits[letter] + _CODE_BITS - 1))
        for letter, colour in _COLOURS
        if letter in order
    )


class PixelChip(WordChip):
    """It has the options `iref`, `order` and `edition`. The class's `limits` are its first edition's."""

    bus = "pixel"
    unit = "pixel"
    measures = MEASURES
    pins = (
        Pin(
            "data",
            "DIN",
            "Data into the first pixel",
            aliases="data_in neopixel pixels strip ws2812 ws2812b sk6812",
        ),
        Pin("dout", "DOUT", "Data out of any one pixel", optional=True, aliases="data_out"),
    )  # type: Sequence[Pin]
    bits = _RGB_BITS
    outputs = outputs_for("grb")  # type: Sequence[Output]
    editions = ()  # type: Sequence[Edition]
    bit_period_s = Fraction(125, 10**8)  # the nominal one
    # Of measured parts: the longest high that all read as a 0, and the shortest that all read as a 1.
    measured_ns = None  # type: tuple[int, int] | None
    with_white = "name a chip that has a white LED"  # what to do instead, for a chip whose orders have none

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        super().__init__(given)
        self.outputs = outputs_for(self.settings["order"])
        self.bits = _CODE_BITS * len(self.outputs)
        self.other_bits = _RGB_BITS + _RGBW_BITS - self.bits  # of the kind that it is mistaken for
        self._refuse_senseless_limits()

    def configure(self) -> None:
        self.edition = next(each for each in self.editions if each.name == self.settings["edition"])
        self.full_mA = float(self.settings["iref"] * 1000)
        self.supply_V = self.supply_range_V()
        self.remarks = []  # the supply was checked before its range was known
        self._check_supply()

    def supply_range_V(self) -> "Rating | None":
        return self.edition.supply_V or self.supply_V

    @classmethod
    def every_rule(cls) -> "list[Limit]":
        """One limit for each rule that any edition has."""
        found = []  # type: list[Limit]
        for edition in cls.editions:
            found += [limit for limit in edition.limits if all(limit.rule != each.rule for each in found)]
        return found

    def datasheet_limits(self) -> "Sequence[Limit]":
        """The edition's, and any other that the user gave a value."""
        own = [limit.rule for limit in self.edition.limits]
        added = [
            limit.moved_to(self._override(limit))
            for limit in self.every_rule()
            if limit.rule not in own and self._override(limit) is not None
        ]
        return [self._advised(limit) for limit in list(self.edition.limits) + added]

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        return (self.edition.input_levels_V or super().input_levels_V)(vdd)

    def current_mA(self, code: int) -> float:
        return self.full_mA * code / 255

    def pulse_mA(self, code: int) -> float:
        return self.full_mA if code else 0.0

    def limit_s(self, rule: str) -> Fraction:
        return next(limit.seconds for limit in self.limits_in_force() if limit.rule == rule)

    def resets_s(self) -> "list[Fraction]":
        """The resets that the editions ask for, from the shortest."""
        return sorted({edition.reset_s for edition in self.editions})

    def as_other_kind(self) -> str:
        """How to describe a strip whose pixels take `other_bits`."""
        order = str(self.settings["order"]).replace("w", "") + "w" * (self.bits == _RGB_BITS)
        if any(option.key == "order" and order in option.choices for option in self.options):
            return "give order=" + order
        return self.with_white

    def _advised(self, limit: Limit) -> Limit:
        advised = copy.copy(limit)
        advised.advice = ADVICE.get(limit.rule, "")
        if limit.rule == "reset" and limit.seconds > self.resets_s()[0]:
            advised.advice = "{} Old parts needed only {}, and old drivers wait no more.".format(
                MEASURES["reset"].remedy, format_duration(self.resets_s()[0])
            )
        return advised

    def _refuse_senseless_limits(self) -> None:
        """These limits also say what is a 0, a 1 and a reset."""
        if self.limit_s("t0h-max") > self.limit_s("t1h-min"):
            message = "{}: t0h_max, {}, is above t1h_min, {}, so a 0 cannot be told from a 1. Give both."
            longest_0, shortest_1 = (format_duration(self.limit_s(rule)) for rule in ("t0h-max", "t1h-min"))
            raise SpecError(message.format(self.id, longest_0, shortest_1))
        if self.limit_s("reset") < Fraction(2, 10**6):
            message = "{}: a reset of {} cannot be told from the low of a bit. Give 2us or more."
            raise SpecError(message.format(self.id, format_duration(self.limit_s("reset"))))
