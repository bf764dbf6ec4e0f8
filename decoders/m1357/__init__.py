"""The M1357, a four-channel LED dimmer on I2C.

Without an address, every one from 0x20 to 0x2F that appears is a chip.
"""

from ledtrace_core.chips.m1357 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
