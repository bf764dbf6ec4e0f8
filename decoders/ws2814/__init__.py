"""The Worldsemi WS2814, a driver for RGBW LEDs on one wire.

For a WS2814A or WS2814C, set order to wrgb.
"""

from ledtrace_core.chips.ws2814 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
