"""The M1357, a four-channel LED dimmer on I2C.

If you set no address, each address from 0x20 to 0x2F that appears is decoded as one chip.
"""

from ledtrace_core.chips.m1357 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
