"""The base class of chips behind a shift register."""

from fractions import Fraction

from ... import options as option_kinds
from ...chip import Output
from ...drive import Drive
from ...findings import Remark
from ...levels import HIGH, LOW
from ...timebase import Timebase
from ...word_chip import WordChip
from .measures import MEASURES
from .modes import ModeSwitch

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence

SHARED = option_kinds.Choice("shared", ("no", "yes"), "Other devices share the clock and the data")


class ModeLogic:
    """Drives the outputs in place of the latch, under the control of a chip's `mode_pins`."""

    def change(self, tick: int, levels: "Mapping[str, int]") -> "Sequence[Drive] | None":
        """Each output's drive from this tick on, or None while the latch drives them.

        Absent pins are omitted.
        """
        raise NotImplementedError


class ShiftChip(WordChip):
    """Options named `bits`, `edge`, `latch_edge` or `bit_order` replace the attribute of that name."""

    bus = "shift"
    measures = MEASURES

    bits = 8
    edge = "rising"
    latch_edge = "rising"
    bit_order = "msb"
    transparent = False  # the latch follows the register while its pin is high
    # With no latch pin: the chip latches when the clock has been low this long.
    latch_idle_s = None  # type: Fraction | None
    first_chip_first = False  # each chip keeps the first word that reaches it, and relays the rest
    start_zeros = 0  # with no latch pin: after this many zeros, the next 1 begins the first word
    word_prefix = ""  # with `start_zeros`: the fixed bits that begin every word, such as "111"
    shows_after_zeros = False  # with `start_zeros`: the words show only after the next run of that many zeros
    late_lookalike = ""  # with `start_zeros`: a part that is sold as this chip, but has `shows_after_zeros`
    selects = False  # the chip takes clocks only while its latch pin is low
    tied_clocks = False  # the clock and the latch may be one wire; the latch then lags by a clock
    latch_width_both = False  # `latch-width` also limits the time between pulses
    latch_blanks_s = None  # type: Fraction | None  # a latch darkens the outputs for up to this long
    pwm_restart_s = None  # type: Fraction | None  # the period of a PWM that restarts when blanking ends
    mode_pins = ()  # type: Sequence[str]
    mode_switch = None  # type: ModeSwitch | None  # for a RegisterChip whose mode selects the register

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        super().__init__(given)
        self.bits = self.settings.get("bits", self.bits)
        self.edge = self.settings.get("edge", self.edge)
        self.latch_edge = self.settings.get("latch_edge", self.latch_edge)
        self.bit_order = self.settings.get("bit_order", self.bit_order)
        self.clock_level = HIGH if self.edge == "rising" else LOW  # the level after the active edge
        self.latch_level = HIGH if self.latch_edge == "rising" else LOW
        self.shared = self.settings.get("shared") == "yes"

    @classmethod
    def has_latch(cls) -> bool:
        return any(pin.key == "latch" for pin in cls.pins)

    @classmethod
    def all_options(cls) -> "list[option_kinds.Option]":
        """Without a latch pin, a chip cannot separate its own bits from those of other devices."""
        return super().all_options() + ([SHARED] if cls.has_latch() else [])

    def control_pins(self) -> "list[str]":
        """The pins that make the outputs unknown if their own level is unknown."""
        return ["clk", "latch", "clear"] + [gate.pin for gate in self.gates]

    def may_share(self) -> bool:
        """Whether `shared=yes` could explain frames of other lengths."""
        return self.has_latch() and not self.shared and not self.selects

    def code_fault(self, output: Output, code: int) -> "Remark | None":
        """The finding for a code that the datasheet does not define; None for a valid code."""
        return None

    def is_well_formed(self, word: int) -> bool:
        """Whether the datasheet defines this word."""
        return not any(self.code_fault(output, output.code(word)) for output in self.outputs)

    def is_typical(self, words: "Sequence[int]") -> bool:
        """Whether the words of the first frames are typical enough for detection to suggest this chip."""
        return False

    def has_code_faults(self) -> bool:
        return type(self).code_fault is not ShiftChip.code_fault

    def mode_logic(self, timebase: "Timebase | None") -> ModeLogic:
        raise NotImplementedError

    def latch_pulse_levels(self) -> "tuple[int, ...]":
        """The levels that `latch-width` limits. A falling edge may begin a low pulse or end a high one."""
        only_high = self.transparent or self.latch_edge == "rising"
        return (HIGH,) if only_high and not self.latch_width_both else (HIGH, LOW)
