"""Kinetic KTD2026: three constant-current sinks on I2C, with the registers of the SGM31323.

No datasheet was available. The facts come from public drivers, and the rest from the SGM31323's model.
So this file has no ratings, and its bus limits are those of the I2C specification.
"""

from ..api import WARNING, Drive, I2cChip, Limit, Log, Minimum, Output, Register, Remark, i2c_limits, options
from . import sgm31323

MYPY = False
if MYPY:
    from collections.abc import Sequence

# The KTD2027 has a fourth output, and the drivers that serve both parts write its register.
REGISTERS = sgm31323.REGISTERS + (Register("Reg9", "LED4 IOUT (KTD2027 only)", 0x4F),)
CURRENT4 = len(REGISTERS) - 1
RESET_DELAY = (Minimum("reset-delay", "Reg0=111", ns=200000, severity=WARNING),)


class Model(sgm31323.Model):
    def timer_drive(self, mode: int, code: int, seen: bool) -> Drive:
        """The drivers disagree about the timers, so a blink is never `seen`."""
        return super().timer_drive(mode, code, False)

    def store(self, tick: int, register: int, value: "int | None") -> None:
        if register == CURRENT4:
            self.values[register], self.seen[register] = value, True
        else:
            super().store(tick, register, value)

    def long_write_remark(self) -> "Remark | None":
        return None


class KTD2026(I2cChip):
    id = "ktd2026"
    title = "KTD2026 constant-current RGB LED driver"
    source = "Linux's leds-ktd202x.c and four other public drivers; no datasheet"
    addresses = (0x30, 0x31, 0x32)
    options = (i2c_limits.SPEED, options.vdd(""))
    outputs = tuple(Output(name) for name in sgm31323.LEDS)
    registers = REGISTERS
    limits = i2c_limits.LIMITS["fast-plus"] + RESET_DELAY
    idle_s = sgm31323.SGM31323.idle_s
    assumptions = (
        "Nothing here is from Kinetic's datasheet. The registers and currents are those that public drivers "
        "use, and there is no accuracy band, supply range or input level.",
        "The bus limits are those of NXP UM10204 for the mode that each transfer's clock suggests. What a "
        "faster mode allows is only a warning. The wait after a reset is the one that drivers use.",
        "The register pointer increments within a write. A read is used only after a register number.",
        "The timers, the ramps and the enable modes are assumed to work as in the SGM31323. The drivers "
        "disagree about period code 0 and the ramp times, so a blinking current is always assumed.",
        "Reg9 sets the fourth output of the KTD2027, which is not modelled.",
    )

    def configure(self) -> None:
        self.speed = "fast-plus" if self.follows_clock() else self.settings["speed"]

    def follows_clock(self) -> bool:
        return bool(self.settings["speed"] == "auto")

    def limits_at(self, speed: str) -> "Sequence[Limit]":
        return i2c_limits.inferred(speed, i2c_limits.SPEEDS) + RESET_DELAY

    def datasheet_limits(self) -> "Sequence[Limit]":
        return i2c_limits.LIMITS[self.speed] + RESET_DELAY

    def model(self, address: int, log: Log) -> Model:
        return Model(self, address, log, increments=True, burst_is_known=True)

    def is_typical(self, data: "Sequence[int]") -> "bool | None":
        return data[0] + len(data) - 1 <= len(REGISTERS) if len(data) > 1 else None

    def is_command(self, register: int, value: "int | None") -> bool:
        return sgm31323.is_command(register, value)

    def meaning(self, register: int, value: int) -> str:
        return "D4 of a KTD2027" if register == CURRENT4 else sgm31323.meaning(register, value)


CHIP = KTD2026
