"""The Opto Tech OTC-043, a three-channel LED driver with a colour scan.

Assign PWDN, MODE_I and SCAN to see power-down and the scan.
"""

from ledtrace_core.chips.otc043 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
