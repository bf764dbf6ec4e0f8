"""A protocol analyzer for LED driver chips. The names in `__all__` are the API."""

import importlib
from typing import TYPE_CHECKING

from ledtrace_core import __version__
from ledtrace_core.errors import CaptureError, LedtraceError, SpecError

if TYPE_CHECKING:
    from ledtrace.api import Analysis, Limits, analyze
    from ledtrace.builder import I2cTiming, PixelTiming, ShiftTiming, Waveform, i2c, pixels, shift
    from ledtrace.capture import Capture
    from ledtrace.readers import read_capture

__all__ = [
    "Analysis",
    "Capture",
    "CaptureError",
    "I2cTiming",
    "LedtraceError",
    "Limits",
    "PixelTiming",
    "ShiftTiming",
    "SpecError",
    "Waveform",
    "__version__",
    "analyze",
    "i2c",
    "pixels",
    "read_capture",
    "shift",
]

# Loaded on first use, so that `--help` and an idle pytest plugin do not pay for NumPy.
_MODULES = {
    "api": ("Analysis", "Limits", "analyze"),
    "builder": ("I2cTiming", "PixelTiming", "ShiftTiming", "Waveform", "i2c", "pixels", "shift"),
    "capture": ("Capture",),
    "readers": ("read_capture",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
