"""The Lumissil IS31FL3731, a driver for a charlieplexed matrix of 144 LEDs on I2C.

Set rext to your board's resistor. If the capture begins after the chip was set up, set start to running.
"""

from ledtrace_core.chips.is31fl3731 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
