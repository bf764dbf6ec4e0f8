"""Everything that the description of a chip needs. The page "Add a chip" explains each name."""

from . import options
from .blink import Blink, Steps
from .buses.i2c import findings as i2c_findings
from .buses.i2c import limits as i2c_limits
from .buses.i2c.chip import I2cChip
from .buses.i2c.limits import borrowing, fast_mode_with
from .buses.i2c.measures import measures_on
from .buses.i2c.model import SCL_LOW, SDA_LOW, SDA_STILL, I2cModel, Log
from .buses.i2c.segment import GENERAL_CALL
from .buses.pixel.chip import (
    WORLDSEMI_LOWEST_SHARES,
    PixelChip,
    edition_option,
    order_option,
    outputs_for,
    speed_option,
)
from .buses.pixel.edition import Edition
from .buses.shift.chip import ModeLogic, ShiftChip
from .buses.shift.command_chip import CommandChip, CommandDecoder
from .buses.shift.modes import ModeSwitch
from .buses.shift.register_chip import History, RegisterChip
from .chip import BLUE, GREEN, RED, WHITE, Gate, Output, Rating, Register
from .drive import ASSUMED, SEEN, UNKNOWN, UNKNOWN_DRIVE, Drive, Pattern, coded
from .errors import SpecError
from .findings import ERROR, NOTICE, WARNING, Remark
from .interpolation import current_for_rext, interpolate
from .levels import HIGH, LOW
from .limits import Limit, Maximum, Minimum
from .pins import SCL, SDA, Pin
from .rules import Measure
from .timebase import Timebase
from .units import format_current, format_duration, format_quantity, plural

__all__ = [
    "ASSUMED",
    "BLUE",
    "ERROR",
    "GENERAL_CALL",
    "GREEN",
    "HIGH",
    "LOW",
    "NOTICE",
    "RED",
    "SCL",
    "SCL_LOW",
    "SDA",
    "SDA_LOW",
    "SDA_STILL",
    "SEEN",
    "UNKNOWN",
    "UNKNOWN_DRIVE",
    "WARNING",
    "WHITE",
    "WORLDSEMI_LOWEST_SHARES",
    "Blink",
    "CommandChip",
    "CommandDecoder",
    "Drive",
    "Edition",
    "Gate",
    "History",
    "I2cChip",
    "I2cModel",
    "Limit",
    "Log",
    "Maximum",
    "Measure",
    "Minimum",
    "ModeLogic",
    "ModeSwitch",
    "Output",
    "Pattern",
    "Pin",
    "PixelChip",
    "Rating",
    "Register",
    "RegisterChip",
    "Remark",
    "ShiftChip",
    "SpecError",
    "Steps",
    "Timebase",
    "borrowing",
    "coded",
    "current_for_rext",
    "edition_option",
    "fast_mode_with",
    "format_current",
    "format_duration",
    "format_quantity",
    "i2c_findings",
    "i2c_limits",
    "interpolate",
    "measures_on",
    "options",
    "order_option",
    "outputs_for",
    "plural",
    "speed_option",
]
