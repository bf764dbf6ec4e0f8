"""Worldsemi WS2812B: an RGB pixel on one wire.

The limits differ between the revisions of its datasheet, and the wire does not show which one applies.
Datasheets with no revision number are named by their file's date. The figures for 2017-03 and v6 are those
that kokeb-labs' driver-ws2812-rmt quotes. "May reset" is the shortest low that reset a part of that age in
cpldcpu's WS2812Tester logs. In the table, resets are in µs and all other times in ns.
"""

from ..api import WORLDSEMI_LOWEST_SHARES, Edition, PixelChip, Rating, edition_option, options, order_option


def _input_levels_V(vdd: float) -> "tuple[float, float]":
    """VIL and VIH, for the revision that has its own."""
    return 0.7, 2.7


# fmt: off
EDITIONS = (
    #                  T0H         T0L          T1H          T1L          TH + TL       RES  may reset
    Edition("2013-05", (250, 550), (700, 1000), (650, 950),  (300, 600),  (650, 1850),  50,  10),
    Edition("2013-10", (200, 500), (750, 1050), (750, 1050), (200, 500),  (1100, 1400), 50,  10),
    Edition("2013-12", (250, 550), (700, 1000), (700, 1000), (250, 550),  (650, 1850),  50,  10),
    Edition("2017-03", (220, 380), (750, 1600), (750, 1600), (220, 420),  (None, None), 300, 238),
    Edition("v5",      (220, 380), (580, 1000), (580, 1000), (580, 1000), (None, None), 280, 238,
            supply_V=Rating(3.7, 5.3, absolute=5.3), input_levels_V=_input_levels_V),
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
    idd_mA = 0.8
    accuracy, accuracy_above = 0.5, 0.1
    lowest_shares = WORLDSEMI_LOWEST_SHARES
    is_common = True
    with_white = "use the chip sk6812 with order=grbw"
    assumptions = (
        "A colour averages iref x code / 255. No datasheet gives a formula or a tolerance, so the band "
        "comes from published measurements. They give 10 to 19 mA at code 255, and less than a straight "
        "line at low codes.",
        "The pixel's own supply current is 0.8 mA, the middle of the measured 0.3 to 1.3 mA. Only revision "
        "v5 gives a figure, which is 0.6 mA.",
    ) + PixelChip.assumptions


CHIP = WS2812B
