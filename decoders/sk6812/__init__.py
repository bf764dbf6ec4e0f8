"""The SK6812, an RGB or RGBW pixel on one wire.

For RGBW parts, choose an order with a w. The currents are rough: no datasheet gives a formula.
"""

from ledtrace_core.chips.sk6812 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
