"""The Worldsemi WS2801, an RGB LED driver that latches after a pause in the clock.

A frame shows only if the capture includes the pause that follows it.
"""

from ledtrace_core.chips.ws2801 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
