"""The Kinetic KTD2026, an RGB LED driver on I2C that blinks by itself.

The model follows public drivers, not the datasheet. The timing limits are those of the I2C specification.
"""

from ledtrace_core.chips.ktd2026 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
