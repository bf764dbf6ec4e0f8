"""Any I2C bus, held to the limits of NXP UM10204: transfers and timing, but no currents."""

from fractions import Fraction

from .. import options
from ..buses.i2c import limits as i2c_limits
from ..findings import NOTICE, Remark
from ..i2c_chip import I2cChip
from ..limits import Limit
from ..units import format_quantity


class I2cTiming(I2cChip):
    id = "i2c_timing"
    title = "Any I2C bus"
    source = "NXP UM10204, I2C-bus specification and user manual, rev. 7"
    options = (
        options.Choice("speed", ("auto",) + i2c_limits.SPEEDS, "Mode whose limits apply"),
        options.Address("address", "", "Judge only the transfers to this address", 0, 0x3FF),
        options.vdd(""),
    )
    limits = i2c_limits.LIMITS["standard"]
    assumptions = (
        "speed=auto takes the slowest mode whose clock limit the median SCL period misses by 10 % or less.",
    )

    def configure(self) -> None:
        self.speed = "standard" if self.settings["speed"] == "auto" else self.settings["speed"]

    def answers_to(self, address: "int | None", ten_bit: bool) -> bool:
        return self.settings["address"] in (None, address)

    def follows_clock(self) -> bool:
        return bool(self.settings["speed"] == "auto")

    def clock_measured(self, usual_period_s: Fraction, resolution_s: Fraction) -> Remark:
        self.speed = i2c_limits.speed_for(usual_period_s, resolution_s)
        message = "Inferred speed={} from a clock of {}. Give speed to choose the limits."
        return Remark(
            "speed", NOTICE, message.format(self.speed, format_quantity(1 / usual_period_s, "Hz", 3))
        )

    def datasheet_limits(self) -> "tuple[Limit, ...]":
        return i2c_limits.LIMITS[self.speed]


CHIP = I2cTiming
