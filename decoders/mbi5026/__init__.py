"""The Macroblock MBI5026, sixteen constant-current LED sinks.

Set rext to the board's resistor. Lit outputs are filled dots, OUT0 first.
"""

from ledtrace_core.chips.mbi5026 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
