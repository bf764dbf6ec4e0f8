"""The Worldsemi WS2813, an RGB pixel on one wire with a backup input.

Probe DIN, and set edition to the datasheet revision whose limits apply.
"""

from ledtrace_core.chips.ws2813 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
