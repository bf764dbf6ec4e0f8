"""Any I2C bus, checked against the limits of NXP UM10204: transfers and timing, but no currents."""

from ..api import I2cChip, Limit, i2c_limits, options


class I2cTiming(I2cChip):
    id = "i2c_timing"
    title = "Any I2C bus"
    source = "NXP UM10204, I2C-bus specification and user manual, rev. 7"
    options = (
        i2c_limits.SPEED,
        options.Address("address", "", "Check only the transfers to this address", 0, 0x3FF),
        options.vdd(""),
    )
    limits = i2c_limits.LIMITS["standard"]
    assumptions = (
        "With speed=auto, each transfer's mode is inferred from the clock of its address byte. It is the "
        "slowest mode whose maximum clock rate is exceeded by no more than 10 %.",
        "If the sample rate cannot rule out fast mode plus, timing that meets that mode is only a warning.",
        "An inferred standard mode is only a guess, so timing that meets fast mode is only a warning.",
    )

    def configure(self) -> None:
        self.speed = "standard" if self.settings["speed"] == "auto" else self.settings["speed"]

    def answers_to(self, address: "int | None", ten_bit: bool) -> bool:
        return self.settings["address"] in (None, address)

    def follows_clock(self) -> bool:
        return bool(self.settings["speed"] == "auto")

    def limits_at(self, speed: str) -> "tuple[Limit, ...]":
        return i2c_limits.inferred(speed, allowed=("fast",) if speed == "standard" else ())

    def datasheet_limits(self) -> "tuple[Limit, ...]":
        return i2c_limits.LIMITS[self.speed]


CHIP = I2cTiming
