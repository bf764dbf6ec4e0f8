"""The base class of all chips. A class describes a type of chip, and an instance is one configured device."""

from .configurable import Configurable
from .drive import SEEN, Drive
from .findings import Remark
from .options import Option, Quantity
from .ratings import Rating, excess, supply_remarks
from .rules import Measure
from .units import format_current

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence

__all__ = ["BLUE", "GREEN", "RED", "WHITE", "Chip", "Gate", "Output", "Rating", "Register"]

RED = "red"
GREEN = "green"
BLUE = "blue"
WHITE = "white"

IDD = Quantity("idd", "", "Supply current of one chip without its LEDs", "A", "0A", "500mA")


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


class Register:
    def __init__(self, name: str, title: str, reset: int) -> None:
        self.name = name
        self.title = title
        self.reset = reset


class Gate:
    """A pin that turns the outputs off unless it is at `on_level`. If not captured, it is assumed on."""

    def __init__(self, pin: str, on_level: int, reason: str) -> None:
        self.pin = pin
        self.on_level = on_level
        self.dark = Drive(0.0, SEEN, reason)


class Chip(Configurable):
    title = ""
    bus = ""  # the folder that holds its engines
    unit = "chip"  # what one position of a chain is called: "pixel" on a strip
    source = ""  # the document that the facts come from
    outputs = ()  # type: Sequence[Output]
    assumptions = ()  # type: Sequence[str]
    registers = ()  # type: Sequence[Register]
    led_data = "LED registers"  # what messages call the registers that light the outputs
    gates = ()  # type: Sequence[Gate]
    bits = 0  # in the word that a frame has for each chip; 0 if it is sent no frames
    chain = None  # type: int | None  # the number of chips in the chain, once it is known
    accuracy = None  # type: float | None
    accuracy_above = None  # type: float | None  # the upper tolerance, if it differs from the lower
    supply_V = None  # type: Rating | None
    output_mA = None  # type: Rating | None
    total_mA = None  # type: Rating | None  # of all of one chip's outputs together
    # The chip's own supply current, without its LEDs. None means that there is no figure, and the results
    # say so. Set it in `configure` if it depends on the settings, and name its source in `assumptions`.
    idd_mA = None  # type: float | None
    # The supply current in each low-power state, such as {"shut down": 0.15}. The key is a drive's `note`:
    # a chip is in that state while any of its outputs has that note.
    standby_mA = {}  # type: Mapping[str, float]
    # True if one current flows through all of a chip's LEDs, so that the supply delivers only the highest.
    outputs_in_series = False
    # For a multiplexed chip: the time slot (digit, row or grid) of each output, in the order of `outputs`.
    # Outputs in different slots are never on together. Each drive's `pulse_mA` is its current in its slot.
    scan_slots = ()  # type: Sequence[int]
    measures = {}  # type: Mapping[str, Measure]

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        super().__init__(given)
        self.remarks = []  # type: list[Remark]
        self._check_supply()
        self.configure()

    @classmethod
    def _every_option(cls) -> "list[Option]":
        return super()._every_option() + ([IDD] if cls.outputs else [])

    def configure(self) -> None:
        """Derive the chip's values from `settings`. Add any findings to `remarks`."""

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        """VIL and VIH: the highest voltage that is read as low, and the lowest that is read as high."""
        return 0.3 * vdd, 0.7 * vdd

    def input_range_V(self, vdd: float) -> "tuple[float, float]":
        """The absolute minimum and maximum voltage of an input."""
        return -0.5, vdd + 0.5

    def running_mA(self, lit: int) -> "float | None":
        """The chip's own supply current outside standby, while `lit` of its outputs are on or blinking."""
        return self.idd_mA

    def band_mA(self, mA: float, colour: str) -> "tuple[float, float] | None":
        """The lowest and highest current of a real output for which `mA` is predicted; None if not known.

        Override this where the error depends on the code or on the output's colour. For a pixel, the code
        is `round(255 * mA / self.full_mA)`. Keep `accuracy` as the figure for the highest code.
        """
        if not self.accuracy:
            return None
        return mA * (1 - self.accuracy), mA * (1 + (self.accuracy_above or self.accuracy))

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
        """What each output does while the chip shows this word; empty if the word alone does not decide."""
        return ()

    def word_meaning(self, word: "int | None") -> str:
        """Describe the currents that a word sets, regardless of the control pins."""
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
        """Whether a write does more than store its value, so that repeating it has an effect."""
        return False

    def most_mA(self) -> "float | None":
        """The highest pulse that any output can carry with these settings; None if that is not known."""
        return None

    def may_exceed(self) -> bool:
        """False if the settings alone rule out an over-current, so that the outputs need no check."""
        if not self.outputs or (self.output_mA is None and self.total_mA is None):
            return False
        most_mA = self.most_mA()
        return most_mA is None or bool(
            self.over_current("", most_mA) or self.over_total(round(most_mA * len(self.outputs), 9))
        )

    def over_current(self, output: str, mA: "float | None") -> "Remark | None":
        """`mA` is a drive's `pulse_mA`: under PWM, the rating applies to the pulse."""
        remedy = "Raise the LEDs' own series resistors, and set iref to the new current."
        if "rext" in self.settings:
            remedy = "Raise the current-setting resistor (rext)."
        return excess(self.output_mA, mA, output + " carries", remedy)

    def over_total(self, mA: float) -> "Remark | None":
        remedy = "Light fewer LEDs at once, or add drivers."
        return excess(self.total_mA, mA, "The outputs together carry", remedy, kind="total")

    def _check_supply(self) -> None:
        self.remarks += supply_remarks(self.supply_V, self.settings.get("vdd"))
