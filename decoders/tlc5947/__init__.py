"""The Texas Instruments TLC5947, a 24-channel LED driver with 12-bit PWM.

Leave BLANK unassigned if it is tied low.
"""

from ledtrace_core.chips.tlc5947 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
