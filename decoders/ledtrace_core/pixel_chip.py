"""What the file of a one-wire pixel builds on."""

from .buses.pixel.chip import PixelChip, edition_option, order_option, outputs_for
from .buses.pixel.edition import Edition

__all__ = ["Edition", "PixelChip", "edition_option", "order_option", "outputs_for"]
