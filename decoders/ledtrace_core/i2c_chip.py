"""The names that describe an I2C chip. `ledtrace_core.api` has them too."""

from .buses.i2c.chip import I2cChip
from .buses.i2c.model import SCL_LOW, SDA_LOW, SDA_STILL, I2cModel, Log
from .chip import Gate, Register

__all__ = ["SCL_LOW", "SDA_LOW", "SDA_STILL", "Gate", "I2cChip", "I2cModel", "Log", "Register"]
