"""Worldsemi WS2812B: an RGB pixel on one wire.

The limits differ between the editions of its datasheet, and the wire does not show which applies. Those with
no revision are named by their file's date; 2017-03 and v6 are as kokeb-labs' driver-ws2812-rmt quotes them.
"May reset" is the shortest low that reset a part of that age in cpldcpu's WS2812Tester logs.
"""

from .. import options
from ..chip import Rating
from ..pixel_chip import Edition, PixelChip, edition_option, order_option

# fmt: off
EDITIONS = (
    #                  T0H         T0L          T1H          T1L          TH + TL       RES  may reset
    Edition("2013-05", (250, 550), (700, 1000), (650, 950),  (300, 600),  (650, 1850),  50,  10),
    Edition("2013-10", (200, 500), (750, 1050), (750, 1050), (200, 500),  (1100, 1400), 50,  10),
    Edition("2013-12", (250, 550), (700, 1000), (700, 1000), (250, 550),  (650, 1850),  50,  10),
    Edition("2017-03", (220, 380), (750, 1600), (750, 1600), (220, 420),  (None, None), 300, 238),
    Edition("v5",      (220, 380), (580, 1000), (580, 1000), (580, 1000), (None, None), 280, 238,
            supply_V=Rating(3.7, 5.3, absolute=5.3), input_levels_V=lambda vdd: (0.7, 2.7)),
    Edition("v6",      (220, 380), (580, 1000), (580, 1000), (580, 1000), (1250, None), 280, 238),
    # The six-pin WS2812.
    Edition("2012",    (200, 500), (650, 950),  (550, 850),  (450, 750),  (650, 1850),  50,  10),
)
# fmt: on


class WS2812B(PixelChip):
    id = "ws2812b"
    title = "WS2812B RGB pixel"
    source = "Worldsemi, WS2812B Intelligent control LED integrated light source, English edition of 2013-05"
    options = (
        options.iref("Current of one colour at code 255", default="20mA"),
        order_option("grb"),
        edition_option(EDITIONS),
        options.vdd("5V"),
    )
    editions = EDITIONS
    limits = EDITIONS[0].limits
    supply_V = Rating(3.5, 5.3, absolute=5.3)
    measured_ns = 458, 625
    with_white = "use the chip sk6812 with order=grbw"
    assumptions = (
        "The currents are rough: no edition gives a formula or a tolerance. They are iref x code / 255. "
        "Measured parts draw 14 to 19 mA at code 255, and a third of their linear share at code 16.",
        "A pixel's own idle current, 0.6 mA in edition v5, is left out.",
        "The colours change when the line has been low for exactly the reset time.",
        "A pixel that gets no whole word in a frame keeps its colour. Before the first frame it is unknown.",
    )


CHIP = WS2812B
