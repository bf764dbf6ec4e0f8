"""What a chip behind a shift register declares."""

from fractions import Fraction

from . import options as option_kinds
from .chip import Chip, Output
from .drive import ASSUMED, SEEN, UNKNOWN_DRIVE, Drive, coded
from .findings import Remark
from .levels import HIGH, LOW
from .rules import SHIFT_MEASURES
from .timebase import Timebase

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence


class Gate:
    """A pin that turns every output off unless it is at `on_level`. Absent, it is taken as on."""

    def __init__(self, pin: str, on_level: int, reason: str) -> None:
        self.pin = pin
        self.on_level = on_level
        self.dark = Drive(0.0, SEEN, reason)


class ModeLogic:
    """Takes the outputs over from the latch, as a chip's `mode_pins` tell it."""

    def change(self, tick: int, levels: "Mapping[str, int]") -> "Sequence[Drive] | None":
        """Each output's drive from this tick on, or None while the latch shows. Absent pins are left out."""
        raise NotImplementedError


class ShiftChip(Chip):
    """Options named `bits`, `edge`, `latch_edge` or `bit_order` replace the attribute of that name."""

    measures = SHIFT_MEASURES
    bus_options = (option_kinds.CHAIN,)

    bits = 8
    edge = "rising"
    latch_edge = "rising"
    bit_order = "msb"
    transparent = False  # the latch follows the register while its pin is high
    latch_idle_s = None  # type: Fraction | None  # no latch pin: a clock low for this long latches
    first_chip_first = False  # each chip keeps the first word that reaches it, and relays the rest
    power_on_word = None  # type: int | None
    gates = ()  # type: Sequence[Gate]
    mode_pins = ()  # type: Sequence[str]

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        super().__init__(given)
        self.bits = self.settings.get("bits", self.bits)
        self.edge = self.settings.get("edge", self.edge)
        self.latch_edge = self.settings.get("latch_edge", self.latch_edge)
        self.bit_order = self.settings.get("bit_order", self.bit_order)
        self.chain = self.settings["chain"]  # type: int | None
        self.clock_level = HIGH if self.edge == "rising" else LOW  # where the active edge leads
        self.latch_level = HIGH if self.latch_edge == "rising" else LOW
        self._drives = {}  # type: dict[int, Drive]

    def current_mA(self, code: int) -> float:
        """The current of an output that holds this code."""
        raise NotImplementedError

    def code_fault(self, output: Output, code: int) -> "Remark | None":
        """What is wrong with a code that the datasheet does not define."""
        return None

    def mode_logic(self, timebase: "Timebase | None") -> ModeLogic:
        raise NotImplementedError

    def drive(self, code: "int | None") -> Drive:
        if code is None:
            return UNKNOWN_DRIVE
        if code not in self._drives:
            self._drives[code] = coded(code, self.current_mA(code))
        return self._drives[code]

    def power_on_drive(self, output: Output) -> Drive:
        if self.power_on_word is None:
            return UNKNOWN_DRIVE
        code = output.code(self.power_on_word)
        return coded(code, self.current_mA(code), ASSUMED)

    def latch_pulse_levels(self) -> "tuple[int, ...]":
        """The levels that `latch-width` bounds. A falling edge may open a low pulse or close a high one."""
        return (HIGH,) if self.transparent or self.latch_edge == "rising" else (HIGH, LOW)

    def format_word(self, word: "int | None") -> str:
        return "?" if word is None else "{:0{}X}".format(word, (self.bits + 3) // 4)
