"""Any I2C bus, checked against the timing limits of NXP UM10204.

Decoders that stack on the stock I2C decoder stack on this one too.
"""

from ledtrace_core.chips.i2c_timing import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
