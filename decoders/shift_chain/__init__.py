"""Any chain of shift registers behind a latch: words, frames and timing.

Only the rules that you give a minimum, such as 20ns, are checked.
"""

from ledtrace_core.chips.shift_chain import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
