"""The SK9822, an RGB pixel on clock and data that is often sold as an APA102.

It shows a frame only after the next 32 zeros. Set chain, so that a white last pixel is not
mistaken for an end frame of ones.
"""

from ledtrace_core.chips.sk9822 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
