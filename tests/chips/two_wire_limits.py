"""The limits of the HT16K33, IS31FL3731, PCA9633 and KTD2026, typed again from their sources."""

from chips.datasheet_limits import Bound, minima
from chips.i2c_limits import FAST, FAST_PLUS, STANDARD, pca9685

RESET_DELAY = {"reset-delay": Bound(200_000, "min", "warning")}

I2C = {
    "ht16k33": ("E0", FAST),
    "is31fl3731": ("E8", FAST | minima(scl_high=700)),
    "pca9633:speed=fast": ("C4", pca9685(FAST, 100, 20)),
    "ktd2026:speed=standard": ("60", STANDARD | RESET_DELAY),
    "ktd2026:speed=fast-plus": ("60", FAST_PLUS | RESET_DELAY),
}
