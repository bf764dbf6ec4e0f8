"""The NXP PCA9633, four PWM outputs for LEDs on I2C.

Set iref to the current of a lit LED. If the capture begins after the chip was set up, set start to running.
"""

from ledtrace_core.chips.pca9633 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
