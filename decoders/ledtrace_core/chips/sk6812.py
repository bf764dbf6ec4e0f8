"""SK6812 and SK6812RGBW: an RGB or RGBW pixel on one wire.

The datasheets are those of two packagers: Shenzhen Normand's Rev. 06 (RGB) and Rev. 07 (RGBW), and Shenzhen
LED Color's Rev. 01. None says what a low of 20 to 80 us does.
"""

from .. import options
from ..chip import Rating
from ..pixel_chip import Edition, PixelChip, edition_option, order_option, outputs_for

SYMBOLS = "T", "Trst"
# fmt: off
EDITIONS = (
    #                T0H         T0L           T1H          T1L           T             Trst may reset
    Edition("rev07", (200, 400), (800, 20000), (580, 1000), (200, 20000), (1200, None), 80,  20, SYMBOLS),
    Edition("rev06", (200, 400), (800, 20000), (580, 1000), (200, 20000), (1200, None), 80,  20, SYMBOLS),
    Edition("rev01", (150, 450), (750, 1050),  (450, 750),  (450, 750),   (650, 1850),  80,  20, SYMBOLS,
            input_levels_V=lambda vdd: (1.6 * vdd / 5, 3.4 * vdd / 5)),
)
# fmt: on
RGBW_SUPPLY_V = Rating(3.7, 5.5, absolute=5.5)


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
    assumptions = (
        "The currents are rough: no datasheet gives a formula or a tolerance. They are iref x code / 255, "
        "for white too. A measured part was linear, with 10 to 11 mA at code 255.",
        "A pixel's own idle current, 1 mA, is left out.",
        "The colours change when the line has been low for exactly the reset time.",
        "A pixel that gets no whole word in a frame keeps its colour. Before the first frame it is unknown.",
        "The input levels of rev01 are given for 5 V, and taken to follow the supply.",
    )

    def supply_range_V(self) -> "Rating | None":
        is_normand_rgbw = "w" in self.settings["order"] and self.settings["edition"] != "rev01"
        return RGBW_SUPPLY_V if is_normand_rgbw else self.supply_V


CHIP = SK6812
