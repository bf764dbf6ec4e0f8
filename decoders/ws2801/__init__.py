"""The Worldsemi WS2801, an RGB LED driver that a pause in the clock latches.

A frame shows once the capture holds the pause that follows it.
"""

from ledtrace_core.chips.ws2801 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
