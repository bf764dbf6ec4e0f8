"""The Worldsemi WS2815, a 12 V RGB pixel on one wire.

Each colour's own current is shown. The LEDs are in series, so the supply delivers only the highest.
"""

from ledtrace_core.chips.ws2815 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
