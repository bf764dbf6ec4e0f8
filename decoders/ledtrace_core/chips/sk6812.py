"""SK6812 and SK6812RGBW: an RGB or RGBW pixel on one wire.

The datasheets are those of two packagers: Shenzhen Normand's Rev. 06 (RGB) and Rev. 07 (RGBW), and Shenzhen
LED Color's Rev. 01. None of them says what a low of 20 to 80 µs does. In the table, resets are in µs and all
other times in ns.
"""

from ..api import WHITE, Edition, PixelChip, Rating, edition_option, options, order_option, outputs_for


def _input_levels_V(vdd: float) -> "tuple[float, float]":
    """VIL and VIH, for the revision that has its own."""
    return 1.6 * vdd / 5, 3.4 * vdd / 5


SYMBOLS = "T", "Trst"
# fmt: off
EDITIONS = (
    #                T0H         T0L           T1H          T1L           T             Trst may reset
    Edition("rev07", (200, 400), (800, 20000), (580, 1000), (200, 20000), (1200, None), 80,  20, SYMBOLS),
    Edition("rev06", (200, 400), (800, 20000), (580, 1000), (200, 20000), (1200, None), 80,  20, SYMBOLS),
    Edition("rev01", (150, 450), (750, 1050),  (450, 750),  (450, 750),   (650, 1850),  80,  20, SYMBOLS,
            input_levels_V=_input_levels_V),
)
# fmt: on
RGBW_SUPPLY_V = Rating(3.7, 5.5, absolute=5.5)
# The white LED of measured RGBW parts drew 1.9 and 2.02 times the current of one colour.
HIGHEST_WHITE_RATIO = 2.1


class SK6812(PixelChip):
    id = "sk6812"
    title = "SK6812 RGB or RGBW pixel"
    source = "Shenzhen Normand, SPC/SK6812 Rev. 06 and SPC/SK6812RGBX-XX Rev. 07"
    options = (
        options.iref("Current of one colour at code 255", default="12mA"),
        order_option("grb", white=True),
        edition_option(EDITIONS),
        options.vdd("5V"),
    )
    outputs = outputs_for("grbw")
    editions = EDITIONS
    limits = EDITIONS[0].limits
    measured_ns = 458, 521
    supply_V = Rating(3.5, 5.5, absolute=5.5)
    idd_mA = 1.0
    accuracy, accuracy_above = 0.4, 0.25
    is_common = True
    assumptions = (
        "Each LED averages iref x code / 255. No datasheet gives a formula or a tolerance, so the band "
        "comes from published measurements. They give 7.7 to 12.3 mA for a colour at code 255, and are "
        "close to linear.",
        "White is predicted like a colour, but measured parts drew about twice as much. Its band reaches "
        "2.1 times the prediction.",
        "The pixel's own supply current is 1 mA, from the datasheets. Measurements give 0.23 to 1.1 mA.",
        "The input levels of rev01 are given for 5 V, and are assumed to scale with the supply.",
    ) + PixelChip.assumptions

    def band_mA(self, mA: float, colour: str) -> "tuple[float, float] | None":
        band = super().band_mA(mA, colour)
        return (band[0], mA * HIGHEST_WHITE_RATIO) if band and colour == WHITE else band

    def supply_range_V(self) -> "Rating | None":
        is_normand_rgbw = "w" in self.settings["order"] and self.settings["edition"] != "rev01"
        return RGBW_SUPPLY_V if is_normand_rgbw else self.supply_V


CHIP = SK6812
