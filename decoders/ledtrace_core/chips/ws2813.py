"""Worldsemi WS2813: an RGB pixel on one wire, with a backup data input.

No measurement of this chip's reset was found. `may_reset_us` is the shortest low that reset another
Worldsemi part with a similar limit in cpldcpu's WS2812Tester logs.
"""

from ..api import WORLDSEMI_LOWEST_SHARES, Edition, PixelChip, Rating, edition_option, options, order_option


def _input_levels_V(vdd: float) -> "tuple[float, float]":
    """VIL and VIH, for the revision that has its own."""
    return 0.7, 0.7 * vdd


EDITIONS = (
    Edition.from_datasheet(
        "2016",
        t0h_ns=(300, 450),
        t0l_ns=(300, 100000),
        t1h_ns=(750, 1000),
        t1l_ns=(300, 100000),
        reset_us=300,
        may_reset_us=122,
        period_ns=(950, 1550),
    ),
    Edition.from_datasheet(
        "v5",
        t0h_ns=(220, 380),
        t0l_ns=(580, 1000),
        t1h_ns=(580, 1000),
        t1l_ns=(580, 1000),
        reset_us=280,
        may_reset_us=122,
        period_ns=(1250, None),
        supply_V=Rating(3.7, 5.3, absolute=5.3),
        input_levels_V=_input_levels_V,
    ),
)


class WS2813(PixelChip):
    id = "ws2813"
    title = "WS2813 RGB pixel with a backup input"
    source = "Worldsemi, WS2813 (April 2016) and WS2813B-V5/W (V6.0) datasheets"
    options = (
        options.iref("Current of one colour at code 255", default="18mA"),
        order_option("grb"),
        edition_option(EDITIONS),
        options.vdd("5V"),
    )
    editions = EDITIONS
    limits = EDITIONS[0].limits
    supply_V = Rating(3.5, 5.3, absolute=5.3)
    idd_mA = 0.6
    accuracy, accuracy_above = 0.3, 0.1
    lowest_shares = WORLDSEMI_LOWEST_SHARES
    with_white = "use the chip ws2814 with order=grbw"
    assumptions = (
        "A colour averages iref x code / 255. The default is that of the WS2813A and B. The C and D have 5 "
        "mA, and the V5 has 16 mA.",
        "The low codes have not been measured on this chip. The band allows for them being as dim as on a "
        "WS2812B.",
        "The pixel's own supply current is 0.6 mA, from both datasheets. The C and D draw 0.2 mA.",
        "The 2016 datasheet contradicts itself. Its table's reset of 300 µs is used, and not the 250 µs of "
        "its text. It allows lows of 100 µs but periods of only 1.55 µs, so a longer period is only a "
        "warning.",
        "The backup input BIN is not modelled: every pixel is assumed to work and to read its main input.",
    ) + PixelChip.assumptions


CHIP = WS2813
