"""Builds synthetic captures from frames and I2C notation, as a Capture, a VCD or a sigrok session."""

from ledtrace.builder.i2c_port import I2cPort, I2cTiming
from ledtrace.builder.pixel_port import PixelPort, PixelTiming
from ledtrace.builder.shift_port import ShiftPort, ShiftTiming
from ledtrace.builder.waveform import Waveform, i2c, pixels, shift

__all__ = [
    "I2cPort",
    "I2cTiming",
    "PixelPort",
    "PixelTiming",
    "ShiftPort",
    "ShiftTiming",
    "Waveform",
    "i2c",
    "pixels",
    "shift",
]
