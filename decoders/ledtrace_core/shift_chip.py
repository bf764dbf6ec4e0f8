"""What the file of a shift chip builds on."""

from .buses.shift.chip import ModeLogic, ShiftChip
from .chip import Gate

__all__ = ["Gate", "ModeLogic", "ShiftChip"]
