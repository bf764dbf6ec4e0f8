"""The TI TLC5916 and TLC5917, eight constant-current sinks with a gain register.

Assign OE as well: the chip switches to its special mode by a pattern on OE and LE.
"""

from ledtrace_core.chips.tlc5916 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
