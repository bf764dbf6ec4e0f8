"""Any I2C bus, held to the limits of NXP UM10204: transfers and timing, but no currents."""

from ..api import I2cChip, Limit, i2c_limits, options


class I2cTiming(I2cChip):
    id = "i2c_timing"
    title = "Any I2C bus"
    source = "NXP UM10204, I2C-bus specification and user manual, rev. 7"
    options = (
        i2c_limits.SPEED,
        options.Address("address", "", "Judge only the transfers to this address", 0, 0x3FF),
        options.vdd(""),
    )
    limits = i2c_limits.LIMITS["standard"]
    assumptions = (
        "speed=auto gives each transfer the slowest mode whose clock limit the usual SCL period of its "
        "address byte misses by 10 % or less.",
        "Where the sampling leaves open whether that is fast mode plus, what that mode allows is a warning.",
        "An inferred standard mode is only a guess, so what fast mode would allow is a warning.",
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
