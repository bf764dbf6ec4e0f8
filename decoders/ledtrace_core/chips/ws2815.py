"""Worldsemi WS2815: a 12 V RGB pixel on one wire, whose three LEDs are in series.

No measurement of this chip's reset was found. `may_reset_us` is the shortest low that reset another
Worldsemi part with a similar limit in cpldcpu's WS2812Tester logs.
"""

from ..api import WORLDSEMI_LOWEST_SHARES, Edition, PixelChip, Rating, edition_option, options, order_option


def _input_levels_V(vdd: float) -> "tuple[float, float]":
    """VIL and VIH, for the revision that has its own."""
    return 1.5, 2.7


LOGIC_V = 5  # the pixel makes its own logic supply from the 12 V
EDITIONS = (
    Edition.from_datasheet(
        "v1.1",
        t0h_ns=(220, 380),
        t0l_ns=(580, 1600),
        t1h_ns=(580, 1600),
        t1l_ns=(220, 420),
        reset_us=280,
        may_reset_us=122,
    ),
    Edition.from_datasheet(
        "v2.2",
        t0h_ns=(220, 380),
        t0l_ns=(900, 5000),
        t1h_ns=(580, 840),
        t1l_ns=(600, 5000),
        reset_us=280,
        may_reset_us=122,
        period_ns=(1250, None),
        input_levels_V=_input_levels_V,
    ),
)


class WS2815(PixelChip):
    id = "ws2815"
    title = "WS2815 12 V RGB pixel with a backup input"
    source = "Worldsemi, WS2815 (V1.1) and WS2815B-V1 (V2.2) Intelligent control LED integrated light source"
    options = (
        options.iref("Current of one colour at code 255", default="15mA"),
        order_option("grb"),
        edition_option(EDITIONS),
        options.vdd("12V"),
    )
    editions = EDITIONS
    limits = EDITIONS[0].limits
    supply_V = Rating(9.5, 13.5, absolute=13.5)
    idd_mA = 2.1
    outputs_in_series = True
    accuracy, accuracy_above = 0.45, 0.1
    lowest_shares = WORLDSEMI_LOWEST_SHARES
    with_white = "use the chip ws2814"
    assumptions = (
        "A colour averages iref x code / 255. The default is the V1.1 figure; V2.2 tests at 12 mA.",
        "The three LEDs are in series, so the supply delivers only the current of the brightest colour. No "
        "datasheet says so, but full red and full white were measured to draw the same. This assumes that "
        "the three PWM pulses start together.",
        "The low codes have not been measured on this chip. The band allows for them being as dim as on a "
        "WS2812B.",
        "The pixel's own supply current is 2.1 mA, from V1.1.",
        "The input levels and the input range follow a logic supply of 5 V, whatever vdd is.",
        "The backup input BIN is not modelled: every pixel is assumed to work and to read its main input.",
    ) + PixelChip.assumptions

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        return super().input_levels_V(LOGIC_V)

    def input_range_V(self, vdd: float) -> "tuple[float, float]":
        return super().input_range_V(LOGIC_V)


CHIP = WS2815
