"""The M1355, a three-channel RGB LED driver behind a 24-bit shift register.

Set rext to the board's resistor, or iref to a measured full-scale current.
"""

from ledtrace_core.chips.m1355 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
