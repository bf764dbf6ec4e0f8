"""The NXP PCA9685, sixteen PWM outputs on I2C for LEDs and servos.

If the capture begins after the chip was set up, set mode1 (usually 0x21) and prescale.
"""

from ledtrace_core.chips.pca9685 import CHIP
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(CHIP)
