"""The names that describe a shift chip. `ledtrace_core.api` has them too."""

from .buses.shift.chip import ModeLogic, ShiftChip
from .buses.shift.command_chip import CommandChip, CommandDecoder
from .buses.shift.modes import ModeSwitch
from .buses.shift.register_chip import History, RegisterChip
from .chip import Gate

__all__ = [
    "CommandChip",
    "CommandDecoder",
    "Gate",
    "History",
    "ModeLogic",
    "ModeSwitch",
    "RegisterChip",
    "ShiftChip",
]
