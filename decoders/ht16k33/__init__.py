"""The Holtek HT16K33, a driver for 16 by 8 LEDs on I2C.

If the capture begins after the chip was set up, set start to running.
"""

from ledtrace_core.chips.ht16k33 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
