"""The Titan Micro TM1638, an LED display driver with a key scanner.

If the display was turned on before the capture, set start to running.
"""

from ledtrace_core.chips.tm1638 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
