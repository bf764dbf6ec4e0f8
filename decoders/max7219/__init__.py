"""The Maxim MAX7219 and MAX7221, which scan eight digits or an 8 x 8 matrix.

If the capture begins after the chip was set up, choose start=running.
"""

from ledtrace_core.chips.max7219 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
