"""M1357: four 15 mA PWM current sinks on I2C, written in order with no register pointer."""

from fractions import Fraction
from functools import lru_cache

from ..api import (
    ERROR,
    NOTICE,
    UNKNOWN_DRIVE,
    WARNING,
    Drive,
    I2cChip,
    I2cModel,
    Limit,
    Log,
    Minimum,
    Output,
    Rating,
    Register,
    Remark,
    coded,
    fast_mode_with,
    format_current,
    i2c_findings,
    i2c_limits,
    options,
    plural,
)

MYPY = False
if MYPY:
    from collections.abc import Sequence

FULL_SCALE_MA = 15
LEDS = ("LED1", "LED2", "LED3", "LED4")

READ = Remark("read", WARNING, "The chip was read, which its datasheet does not define. Only write to it.")
LONG_WRITE = Remark(
    "long-write", NOTICE, "A write has more than four bytes; the fifth is assumed to wrap to LED1."
)


def limits_for(bus_pF: "int | Fraction") -> "tuple[Limit, ...]":
    setup = Minimum("data-setup", "tSU;DAT", ns=600)
    return fast_mode_with(setup, without="data-hold-max") + i2c_limits.least_edges(bus_pF)


@lru_cache(maxsize=512)
def led_drive(code: int, basis: str) -> Drive:
    return coded(code, code / 255 * FULL_SCALE_MA, basis)


class Model(I2cModel):
    def output_drive(self, output: int) -> Drive:
        code = self.values[output]
        return UNKNOWN_DRIVE if code is None else led_drive(code, self.basis(output))

    def begin(self, start: int, read: bool, acked: "bool | None") -> bool:
        if read:
            self.log.remark(start, READ)
        return super().begin(start, read, acked) and not read

    def byte(self, tick: int, value: "int | None", acked: "bool | None") -> None:
        led = self.index % len(LEDS)
        if self.index == len(LEDS):
            self.log.remark(tick, LONG_WRITE)
        self.index += 1
        if acked is False:
            self.log.remark(tick, i2c_findings.data_nack("The byte for " + LEDS[led], ERROR))
            return
        self.values[led] = value if acked else None
        self.seen[led] = True
        self.log.write(tick, led, self.values[led])
        self.refresh(tick, led)

    def end(self, tick: int) -> None:
        if 0 < self.index < len(LEDS):
            message = "A write ended after {}, so the outputs from {} on keep their codes."
            message = message.format(plural(self.index, "byte"), LEDS[self.index])
            self.log.remark(tick, Remark("short-write", NOTICE, message))


class M1357(I2cChip):
    id = "m1357"
    title = "M1357 4-channel LED dimmer driver"
    source = "M1357 datasheet, 4-Channel LED Dimmer Driver (undated)"
    addresses = range(0x20, 0x30)
    options = (
        i2c_limits.CAPACITANCE,
        options.vdd("5V"),
    )
    outputs = tuple(Output(name) for name in LEDS)
    registers = tuple(Register(name, "Brightness", 0x00) for name in LEDS)
    limits = limits_for(0)
    idd_mA = 0.7
    supply_V = Rating(4.5, 5.5, absolute=6)
    assumptions = (
        "The address 010 A3 A2 A1 A0 is followed by the usual write bit.",
        "Each byte takes effect at its acknowledge, and a fifth wraps to LED1.",
        "A byte that is not acknowledged has no effect, but the next one still goes to the next LED.",
        "Every code is 0 at power-on.",
        "The chip itself draws the datasheet's typical 0.7 mA, specified at 5.5 V with a 100 kHz clock.",
    )

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        return 0.2 * vdd, 0.6 * vdd

    def input_range_V(self, vdd: float) -> "tuple[float, float]":
        return -0.5, 5.5

    def datasheet_limits(self) -> "tuple[Limit, ...]":
        return limits_for(self.settings["cb"] * 10**12)

    def is_typical(self, data: "Sequence[int]") -> "bool | None":
        """Light sensors and port expanders share these addresses, and take single bytes."""
        return len(data) == len(LEDS) or (None if len(data) > 1 else False)

    def model(self, address: int, log: Log) -> Model:
        return Model(self, address, log)

    def meaning(self, register: int, value: int) -> str:
        return "{}/255, {}".format(value, format_current(value / 255 * FULL_SCALE_MA))


CHIP = M1357
