"""The names that describe a one-wire pixel. `ledtrace_core.api` has them too."""

from .buses.pixel.chip import (
    WORLDSEMI_LOWEST_SHARES,
    PixelChip,
    edition_option,
    order_option,
    outputs_for,
    speed_option,
)
from .buses.pixel.edition import Edition

__all__ = [
    "WORLDSEMI_LOWEST_SHARES",
    "Edition",
    "PixelChip",
    "edition_option",
    "order_option",
    "outputs_for",
    "speed_option",
]
