"""The path by which users' chips import the I2C limits."""

from .i2c.limits import LIMITS, SPEEDS, fast_mode_with

__all__ = ["LIMITS", "SPEEDS", "fast_mode_with"]
