"""What the file of a shift chip builds on."""

from .buses.shift.chip import ModeLogic, ShiftChip
from .buses.shift.register_chip import History, RegisterChip
from .chip import Gate

__all__ = ["Gate", "History", "ModeLogic", "RegisterChip", "ShiftChip"]
