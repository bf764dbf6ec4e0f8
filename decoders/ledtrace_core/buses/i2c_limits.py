"""The path by which users' chips import the I2C limits."""

from .i2c.limits import LIMITS, SPEEDS, borrowing, fast_mode_with

__all__ = ["LIMITS", "SPEEDS", "borrowing", "fast_mode_with"]
