"""Macroblock MBI1009: three constant-current sinks behind a 16-bit shift register."""

from .. import options
from ..chip import BLUE, GREEN, RED, Output, Rating
from ..findings import WARNING, Remark
from ..interpolation import current_for_rext, interpolate
from ..levels import HIGH, LOW
from ..limits import Minimum
from ..pins import Pin
from ..shift_chip import Gate, ShiftChip

# I(REXT) in mA by VDD and REXT, at each of these output voltages; it is constant from 0.4 V up.
VOUT_V = (0.1, 0.2, 0.3, 0.4)
REFERENCE_MA = {
    3.3: {4571: (3.05, 4.01, 4.19, 4.26), 3600: (3.64, 5.07, 5.40, 5.52), 2952: (4.14, 6.08, 6.62, 6.80)},
    5.0: {4571: (2.86, 3.65, 3.79, 3.84), 3600: (3.40, 4.57, 4.81, 4.88), 2952: (3.89, 5.45, 5.84, 5.94)},
}
# The typical supply current in mA, by VDD.
IDD_MA = ((3.3, 3.0), (5.0, 8.0))


def gain(code: int) -> int:
    """Each set bit switches in one reference current."""
    return bin(code).count("1")


def reference_mA(ohms: int, vdd: float, vout: float) -> float:
    """Interpolate one row of the tables, between the columns and between the two supplies."""
    return interpolate(
        [
            (supply, interpolate([(VOUT_V[column], mA) for column, mA in enumerate(table[ohms])], vout))
            for supply, table in REFERENCE_MA.items()
        ],
        vdd,
    )


class MBI1009(ShiftChip):
    id = "mbi1009"
    title = "MBI1009 3-channel RGB LED lamp driver"
    source = "Macroblock, MBI1009 3-Channel RGB LED Lamp Driver"
    pins = (
        Pin("clk", "CLK", "Clock in"),
        Pin("data", "SDI", "Serial data in"),
        Pin("latch", "LE", "Latch enable: open while high", floats_to=LOW),
        Pin("oe", "OE", "Output enable, active low", optional=True, floats_to=HIGH),
        Pin("dout", "SDO", "Serial data out of the last chip", optional=True),
    )
    options = (
        options.rext("3.6k"),
        options.iref("Measured current of one gain step, in place of rext"),
        options.vdd("5V"),
        options.Quantity("vout", "1V", "Voltage left across an output", "V", "0.1V", "17V"),
        options.bit_order("msb"),
    )
    bits = 16
    latch_edge = "falling"
    transparent = True
    power_on_word = 0
    gates = (Gate("oe", LOW, "blanked"),)
    outputs = (
        Output("OUT0", GREEN, bits=(0, 5)),
        Output("OUT1", RED, bits=(6, 10)),
        Output("OUT2", BLUE, bits=(11, 15)),
    )
    limits = (
        Minimum("clk-period", "1/FCLK", kHz=20000),
        Minimum("clk-high", "tw(CLK)", ns=25),
        Minimum("clk-low", "tw(CLK)", ns=25),
        Minimum("data-setup", "tsu(D)", ns=20),
        Minimum("data-hold", "th(D)", ns=15),
        Minimum("clk-to-latch", "th(L)", ns=20),
        Minimum("latch-to-clk", "tsu(L)", ns=20),
        Minimum("latch-width", "tw(L)", ns=25),
        Minimum("oe-width", "tw(OE)", ns=1000),
    )
    accuracy = 0.12
    supply_V = Rating(3.0, 5.5, absolute=7)
    output_mA = Rating(0, 40, absolute=60)
    assumptions = (
        "Bit 15 is sent first, as in the sibling MBI5026 (option bit_order).",
        "th(L) runs from the last clock to LE's fall, and tsu(L) from there to the next clock, as the "
        "MBI5026's timing figure draws them.",
        "A gain code that is not a thermometer code gives one step for each set bit.",
        "If OE is not captured, it is assumed to be low.",
        "The reference tables give the current, interpolated between 3.3 V and 5 V. The characteristics "
        "and the example differ from them by less than the accuracy. Set iref= to use another current.",
        "The chip itself draws the typical 3 mA at 3.3 V and 8 mA at 5 V, which are specified for 3.6k.",
    )

    def configure(self) -> None:
        self.idd_mA = interpolate(IDD_MA, float(self.settings["vdd"]))
        if self.settings["iref"]:
            self.step_mA = float(self.settings["iref"] * 1000)
            return
        vdd, vout, rext = (float(self.settings[key]) for key in ("vdd", "vout", "rext"))
        rows = {ohms: reference_mA(ohms, vdd, vout) for ohms in REFERENCE_MA[5.0]}
        self.step_mA = current_for_rext(rows, rext, self.remarks)

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        return 0.3 * vdd, 0.8 * vdd

    def input_range_V(self, vdd: float) -> "tuple[float, float]":
        return -0.4, vdd + 0.4

    def current_mA(self, code: int) -> float:
        return gain(code) * self.step_mA

    def code_fault(self, output: Output, code: int) -> "Remark | None":
        if code == (1 << gain(code)) - 1:
            return None
        message = "{} got the gain code {:0{}b}, which is not a thermometer code. Gain {} is assumed. "
        message = message.format(output.name, code, output.width, gain(code))
        return Remark("gain-code", WARNING, message + "For gain n, set the field's n lowest bits.")


CHIP = MBI1009
