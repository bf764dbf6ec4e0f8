"""Any chain of shift registers behind a latch: words, frames and timing.

A timing rule is checked only if you set a minimum for it, such as 20ns.
"""

from ledtrace_core.chips.shift_chain import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
