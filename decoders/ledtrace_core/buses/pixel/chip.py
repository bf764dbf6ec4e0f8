"""The base class of one-wire pixels, and the options that they share."""

import copy
from fractions import Fraction
from itertools import permutations

from ... import options as option_kinds
from ...chip import BLUE, GREEN, RED, WHITE, Output, Rating
from ...errors import SpecError
from ...findings import NOTICE, Remark
from ...interpolation import interpolate
from ...limits import Limit
from ...pins import Pin
from ...units import format_duration
from ...word_chip import WordChip
from .edition import USUAL_SPEED_KHZ, Edition
from .measures import ADVICE, MEASURES

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence

_COLOURS = (("r", RED), ("g", GREEN), ("b", BLUE), ("w", WHITE))
_CODE_BITS, _RGB_BITS, _RGBW_BITS = 8, 24, 32
# The bit rate is measured over this many bit periods at the start of the capture.
SPEED_PERIODS = 16
# A bit period may be this far from the nominal one. The widest datasheet window at 400 kbit/s is 12 %.
_SPEED_TOLERANCE = 0.2
# The error that remains once the user has measured iref. The colours of one measured part differ by 9 %
# from their mean, and the low codes of another are 17 % above a straight line.
_ERROR_WITH_IREF = 0.2
# Codes, and the lowest share of the full current that any Worldsemi pixel drew at each (cpldcpu's logs).
WORLDSEMI_LOWEST_SHARES = ((2, 0), (16, 0.014), (32, 0.075), (64, 0.205), (128, 0.47), (192, 0.735), (255, 1))


def order_option(default: str, white: bool = False) -> option_kinds.Choice:
    """`white` adds the RGBW orders. Without it, a default that has a w allows only the RGBW orders."""
    orders = ["".join(order) for order in permutations("rgb")]
    with_white = [order + "w" for order in orders] + ["w" + order for order in orders]
    orders = orders + with_white if white else with_white if "w" in default else orders
    return option_kinds.Choice("order", orders, "Colours in the order sent", default)


def edition_option(editions: "Sequence[Edition]") -> option_kinds.Choice:
    """The first edition is the default."""
    names = [each.name for each in editions]
    return option_kinds.Choice(
        "edition", sorted(set(names), key=names.index), "Datasheet revision whose limits apply"
    )


def speed_option(editions: "Sequence[Edition]") -> option_kinds.Choice:
    """For a chip whose editions have more than one bit rate."""
    speeds = ["{}k".format(kHz) for kHz in sorted({each.speed_kHz for each in editions})]
    return option_kinds.Choice(
        "speed", ["auto"] + speeds, "Bit rate in bit/s; auto takes it from the traffic"
    )


def has_speed(edition: Edition, period_s: float) -> bool:
    """Whether bits of this period are at the edition's bit rate."""
    return abs(period_s * edition.speed_kHz * 1000 - 1) <= _SPEED_TOLERANCE


def outputs_for(order: str) -> "tuple[Output, ...]":
    """The outputs in the order red, green, blue and white, each with the place of its byte in the word."""
    low_bits = {letter: place * _CODE_BITS for place, letter in enumerate(reversed(order))}
    return tuple(
        Output(letter.upper(), colour, bits=(low_bits[letter], low_bits[letter] + _CODE_BITS - 1))
        for letter, colour in _COLOURS
        if letter in order
    )


class PixelChip(WordChip):
    """A subclass declares the options `iref`, `order` and `edition`. Its `limits` are its first edition's."""

    bus = "pixel"
    unit = "pixel"
    measures = MEASURES
    pins = (
        Pin(
            "data",
            "DIN",
            "Data into the first pixel",
            aliases="data_in neopixel pixels strip ws2811 ws2812 ws2812b ws2813 ws2814 ws2815 sk6812",
        ),
        Pin("dout", "DOUT", "Data output of any one pixel", optional=True, aliases="data_out"),
    )  # type: Sequence[Pin]
    bits = _RGB_BITS
    outputs = outputs_for("grb")  # type: Sequence[Output]
    editions = ()  # type: Sequence[Edition]
    bit_period_s = Fraction(125, 10**8)  # nominal
    # The longest high time that all measured parts read as a 0, and the shortest that they all read as a 1.
    measured_ns = None  # type: tuple[int, int] | None
    # The advice for RGBW data, if the chip has no order with white.
    with_white = "name a chip that has a white LED"
    # Pairs of a code and the lowest share of the full current that a real part draws at it. Empty if linear.
    lowest_shares = ()  # type: Sequence[tuple[int, float]]
    # The wire does not show which part is on it, so detection suggests only the common ones by their timing.
    is_common = False
    assumptions = (
        "The colours change when the line has been low for exactly the reset time.",
        "A pixel that gets no complete word in a frame keeps its colour. Before the first frame, its "
        "colour is unknown.",
    )  # type: tuple[str, ...]

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        super().__init__(given)
        self.outputs = outputs_for(self.settings["order"])
        self.bits = _CODE_BITS * len(self.outputs)
        # The word length of RGBW for an RGB strip, and the reverse.
        self.other_bits = _RGB_BITS + _RGBW_BITS - self.bits
        self._refuse_contradictory_limits()

    def configure(self) -> None:
        self._by_speed = self._allowed_editions()
        self.detects_speed = len(self._by_speed) > 1
        self._use(self._by_speed[0])
        self.full_mA = float(self.settings["iref"] * 1000)
        if self.accuracy and "iref" in self.given:
            self.accuracy = self.accuracy_above = _ERROR_WITH_IREF
        self.supply_V = self.supply_range_V()
        self.remarks = []  # the first supply check ran before the edition's range was known
        self._check_supply()

    def detect_speed(self, periods_s: "Sequence[float]") -> "Remark | None":
        """Select the limits by the first bit periods. Returns a notice if they are not the default limits."""
        median_s = sorted(periods_s)[len(periods_s) // 2] if periods_s else 0
        fitting = [each for each in self._by_speed[1:] if has_speed(each, median_s)]
        self._use((fitting or self._by_speed)[0])
        if not fitting:
            return None
        message = (
            "The bits are sent at {0} kbit/s, so the limits for that rate apply. The chip must be wired for "
            "it: a chip at {1} kbit/s misreads such bits. Set speed={0}k or speed={1}k to check the rate."
        )
        return Remark("speed", NOTICE, message.format(self.edition.speed_kHz, self._by_speed[0].speed_kHz))

    def _allowed_editions(self) -> "list[Edition]":
        name, speed = self.settings["edition"], self.settings.get("speed", "auto")
        named = [each for each in type(self).editions if each.name == name]
        allowed = [each for each in named if speed in ("auto", "{}k".format(each.speed_kHz))]
        if not allowed:
            message = "{}: revision {} of the datasheet has no speed={}. It runs at {}k."
            raise SpecError(message.format(self.id, name, speed, named[0].speed_kHz))
        return allowed

    def _use(self, edition: Edition) -> None:
        self.edition = edition
        self.editions = [each for each in type(self).editions if each.speed_kHz == edition.speed_kHz]
        is_usual = edition.speed_kHz == USUAL_SPEED_KHZ
        self.bit_period_s = type(self).bit_period_s if is_usual else Fraction(1, 1000 * edition.speed_kHz)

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
        """The edition's limits, and any other limit for which the user set a value."""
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

    def band_mA(self, mA: float, colour: str) -> "tuple[float, float] | None":
        band = super().band_mA(mA, colour)
        if band is None or not mA or not self.lowest_shares:
            return band
        share = mA / self.full_mA
        return band[0] * interpolate(self.lowest_shares, 255 * share) / share, band[1]

    def limit_s(self, rule: str) -> Fraction:
        return next(limit.seconds for limit in self.limits_in_force() if limit.rule == rule)

    def resets_s(self) -> "list[Fraction]":
        """The reset times that the editions require, shortest first."""
        return sorted({edition.reset_s for edition in self.editions})

    def as_other_kind(self) -> str:
        """The advice for a user whose pixels really take `other_bits`."""
        order = str(self.settings["order"]).replace("w", "") + "w" * (self.bits == _RGB_BITS)
        if any(option.key == "order" and order in option.choices for option in self.options):
            return "set order=" + order
        return self.with_white if self.bits == _RGB_BITS else "name a chip that has no white LED"

    def _advised(self, limit: Limit) -> Limit:
        advised = copy.copy(limit)
        advised.advice = ADVICE.get(limit.rule, "")
        if limit.rule == "reset" and limit.seconds > self.resets_s()[0]:
            advised.advice = "{} Some revisions need only {}, and drivers for those wait no longer.".format(
                MEASURES["reset"].remedy, format_duration(self.resets_s()[0])
            )
        return advised

    def _refuse_contradictory_limits(self) -> None:
        """These limits also define what is read as a 0, a 1 and a reset."""
        if self.limit_s("t0h-max") > self.limit_s("t1h-min"):
            message = (
                "{}: t0h_max ({}) is above t1h_min ({}), so a 0 cannot be distinguished from a 1. Set both "
                "limits."
            )
            longest_0, shortest_1 = (format_duration(self.limit_s(rule)) for rule in ("t0h-max", "t1h-min"))
            raise SpecError(message.format(self.id, longest_0, shortest_1))
        if self.limit_s("reset") < Fraction(2, 10**6):
            message = "{}: a reset of {} cannot be distinguished from the low time of a bit. Set 2us or more."
            raise SpecError(message.format(self.id, format_duration(self.limit_s("reset"))))
