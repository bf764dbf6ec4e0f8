"""The Titan Micro TM1637, a driver for six digits on a two-wire bus that is not I2C.

If the capture begins after the display was turned on, set start to running.
"""

from ledtrace_core.chips.tm1637 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
