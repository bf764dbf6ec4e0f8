"""Texas Instruments TLC5916 and TLC5917: eight constant-current sinks with a current gain register.

The error status that the chip can shift out, and the setup and hold times of a mode switch, are not checked.
"""

from ..api import (
    HIGH,
    LOW,
    SEEN,
    WARNING,
    Drive,
    Gate,
    Limit,
    Minimum,
    ModeSwitch,
    Output,
    Pin,
    Rating,
    Register,
    RegisterChip,
    Remark,
    format_current,
    options,
)

MYPY = False
if MYPY:
    from collections.abc import Callable, Sequence

    Read = Callable[[int], int]

OUTPUTS, CONFIG = 0, 1  # the registers that the latch loads in normal mode and in special mode
CM, HC = 0x01, 0x02
POWER_ON_CONFIG = 0xFF
VREXT_V = 1.26
RATED_MA = {0: (3, 40), CM: (10, 120)}  # by the CM bit
HIGH_CURRENT_MA, HIGH_CURRENT_OE_NS = 60, 700


def gain(config: int) -> float:
    """The output current as a multiple of 1.26 V / Rext. D is in bits 2 to 7, in reverse order."""
    d = int("{:06b}".format(config >> 2)[::-1], 2)
    voltage_gain = (2 if config & HC else 1) * (1 + d / 64) / 4
    return voltage_gain * (15 if config & CM else 5)


class TLC5916(RegisterChip):
    id = "tlc5916"
    title = "TLC5916 8-channel constant-current LED sink driver"
    source = "Texas Instruments, TLC5916, TLC5917 8-Channel Constant-Current LED Sink Drivers, SLVS695C"
    pins = (
        Pin("clk", "CLK", "Clock in"),
        Pin("data", "SDI", "Serial data in"),
        Pin("latch", "LE", "Latch enable: open while high", floats_to=LOW),
        Pin(
            "oe",
            "OE",
            "Output enable, active low; needed to see a mode switch",
            optional=True,
            floats_to=HIGH,
        ),
        Pin("dout", "SDO", "Serial data out of the last chip", optional=True),
    )
    options = (
        options.rext("720"),
        options.iref("Measured current of a lit output at the power-on gain, in place of rext"),
        options.vdd("5V"),
    )
    bits = 8
    latch_edge = "falling"
    transparent = True
    gates = (Gate("oe", LOW, "blanked"),)
    mode_switch = ModeSwitch(oe="10111", latch=("00000", "00010"), status_clocks=3)
    register_field = Output("register", bits=(8, 8))  # outside the word: the mode selects the register
    value_field = Output("value", bits=(0, 7))
    registers = (
        Register("Outputs", "Outputs that are on", 0),
        Register("Config", "Current gain", POWER_ON_CONFIG),
    )
    outputs = tuple(Output("OUT{}".format(bit)) for bit in range(8))
    banks = (((OUTPUTS, 0xFF), (CONFIG, 0xFF)),)
    limits = (
        Minimum("clk-period", "1/fCLK", kHz=30000),
        Minimum("clk-high", "tw(CLK)", ns=20),
        Minimum("data-setup", "tsu(D)", ns=3),
        Minimum("data-hold", "th(D)", ns=2),
        Minimum("clk-to-latch", "th(L)", ns=15),
        Minimum("latch-to-clk", "tsu(L)", ns=15),
        Minimum("latch-width", "tw(L)", ns=20),
        Minimum("oe-width", "tw(OE)", ns=500),
    )
    accuracy = 0.09
    supply_V = Rating(3, 5.5, absolute=7)
    output_mA = Rating(0, 120, absolute=120)
    assumptions = (
        "The capture begins in normal mode with the power-on gain, so a lit output is assumed until the "
        "gain is written. The outputs are unknown until they are first latched.",
        "If OE was not captured, it is assumed to be low, and a mode switch cannot be seen.",
        "All chips of a chain share OE and LE, so they are always in the same mode.",
        "After three clocks with OE low in special mode, the shift register holds the error status, which "
        "is treated as unknown.",
        "tw(OE) is 700 ns if the current at the power-on gain is above 60 mA. It also applies to the OE "
        "pulse of a mode switch; the datasheet does not say whether it must.",
        "The setup and hold times of LE and OE during a mode switch (at most 10 ns), tw(ED2), and the "
        "clock's rise and fall times are not checked.",
        "The band adds the largest errors between chips (6 %) and between outputs (3 %).",
        "No figure for the chip's own supply current is included.",
    )

    def configure(self) -> None:
        iref = self.settings["iref"]
        self.reference_mA = float(
            1000 * (iref / gain(POWER_ON_CONFIG) if iref else VREXT_V / self.settings["rext"])
        )

    def lit_mA(self, config: int) -> float:
        return round(self.reference_mA * gain(config), 9)

    def most_mA(self) -> float:
        return self.lit_mA(POWER_ON_CONFIG)

    def datasheet_limits(self) -> "list[Limit]":
        slower = Minimum("oe-width", "tw(OE)", ns=HIGH_CURRENT_OE_NS)
        is_high = self.most_mA() > HIGH_CURRENT_MA
        return [slower if is_high and limit.rule == slower.rule else limit for limit in self.limits]

    def first_values(self) -> "Sequence[int | None]":
        return None, POWER_ON_CONFIG

    def output_drive(self, output: int, read: "Read") -> Drive:
        return Drive(self.lit_mA(read(CONFIG))) if read(OUTPUTS) >> output & 1 else Drive(0.0, SEEN, "code 0")

    def bank_fault(self, bank: int, read: "Read") -> "Remark | None":
        """Above 120 mA, the output's own rating reports it."""
        config = read(CONFIG)
        mA, (least, most) = self.lit_mA(config), RATED_MA[config & CM]
        if not read(OUTPUTS) or least <= mA <= most or mA > RATED_MA[CM][1]:
            return None
        remedy = "Clear CM in the configuration, and lower rext to match." if config & CM else "Set CM = 1."
        if mA < RATED_MA[0][0]:
            remedy = "Raise the gain, or lower rext."
        message = (
            "The outputs are set to {}, outside the rated {} to {} mA for CM = {}, so the current may be "
            "inaccurate. "
        )
        return Remark(
            "current-range", WARNING, message.format(format_current(mA), least, most, config & CM) + remedy
        )

    def meaning(self, register: int, value: int) -> str:
        if register == OUTPUTS:
            return (
                " ".join(output.name for bit, output in enumerate(self.outputs) if value >> bit & 1)
                or "all off"
            )
        return "{} for each lit output (CM = {}, HC = {})".format(
            format_current(self.lit_mA(value)), value & CM, value >> 1 & 1
        )

    def word_meaning(self, word: "int | None") -> str:
        """A word's meaning depends on the mode, so only the writes have one."""
        return ""


CHIP = TLC5916
