"""The Worldsemi WS2811, a driver for three LEDs on one wire.

The bit rate, 400 or 800 kbit/s, is taken from the traffic unless you set speed.
"""

from ledtrace_core.chips.ws2811 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
