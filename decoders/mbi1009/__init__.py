"""The Macroblock MBI1009, a three-channel RGB LED driver with gain codes.

Set rext, vdd and vout as on the board. Without OE, the outputs count as on.
"""

from ledtrace_core.chips.mbi1009 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
