"""The I2C part of a decoder: its annotation rows, and its engine connected to a view."""

from ...buses.i2c.engine import I2cFollower
from ...i2c_chip import I2cChip
from ...timebase import Timebase
from ..canvas import Canvas
from .chip_view import I2cChipView
from .view import I2cView, PlainI2cView

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from ..rows import Row

_BYTES = [
    ("start", "START"),
    ("stop", "STOP"),
    ("address", "Address"),
    ("data", "Data byte"),
    ("ack", "ACK"),
    ("nack", "NACK"),
]


def rows(chip: "type[I2cChip]") -> "list[Row]":
    return [("bytes", "Bytes", _BYTES)]


def packet_kind(chip: "type[I2cChip]") -> str:
    """With no model, the packets are those of sigrok's own decoder, so that others stack on it."""
    return chip.id if chip.outputs else "i2c"


def follow(
    chip: I2cChip, timebase: "Timebase | None", canvas: Canvas, tick: int, levels: "Sequence[int]"
) -> "tuple[I2cFollower, I2cView]":
    view = (I2cChipView if chip.outputs else PlainI2cView)(chip, timebase, canvas)
    return I2cFollower(chip, timebase, view, tick, levels), view
