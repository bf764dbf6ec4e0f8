"""What the file of an I2C chip builds on."""

from .buses.i2c.chip import SCL_LOW, SDA_LOW, SDA_STILL, I2cChip, I2cModel, Log
from .chip import Register

__all__ = ["SCL_LOW", "SDA_LOW", "SDA_STILL", "I2cChip", "I2cModel", "Log", "Register"]
