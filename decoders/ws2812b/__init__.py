"""The Worldsemi WS2812B, an RGB pixel on one wire.

Set edition to the datasheet revision whose limits apply.
The currents are rough: no datasheet gives a formula.
"""

from ledtrace_core.chips.ws2812b import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
