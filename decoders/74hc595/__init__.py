"""The 74HC595, an 8-bit shift register, with an LED on each output.

Set iref to the current of a lit LED. Lit outputs are filled dots, QA first.
"""

from ledtrace_core.chips.hc595 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
