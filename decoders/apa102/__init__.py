"""The APA102 (DotStar), an RGB pixel on clock and data.

Set chain, so that a white last pixel is not mistaken for an end frame of ones.
"""

from ledtrace_core.chips.apa102 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
