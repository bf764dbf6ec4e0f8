"""The SG Micro SGM31323, an RGB LED driver on I2C that blinks by itself.

For a driver that expects auto-increment, set burst to increment.
"""

from ledtrace_core.chips.sgm31323 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
