"""The APA102 (DotStar), an RGB pixel on clock and data.

Give chain to tell a last white pixel from an end frame of ones.
"""

from ledtrace_core.chips.apa102 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
