"""Worldsemi WS2811: three PWM current sinks for external LEDs, on one wire at 400 or 800 kbit/s.

No measurement of this chip's reset was found. `may_reset_us` is the shortest low that reset another
Worldsemi part with a similar limit in cpldcpu's WS2812Tester logs.
"""

from ..api import (
    WORLDSEMI_LOWEST_SHARES,
    Edition,
    PixelChip,
    Rating,
    edition_option,
    options,
    order_option,
    speed_option,
)


def _input_levels_V(vdd: float) -> "tuple[float, float]":
    """VIL and VIH, for the revision that has its own."""
    return 0.3 * vdd, 0.55 * vdd


EDITIONS = (
    Edition.from_datasheet(
        "2011",
        t0h_ns=(100, 400),
        t0l_ns=(850, 1150),
        t1h_ns=(450, 750),
        t1l_ns=(500, 800),
        reset_us=50,
        may_reset_us=10,
    ),
    Edition.from_datasheet(
        "2011",
        t0h_ns=(350, 650),
        t0l_ns=(1850, 2150),
        t1h_ns=(1050, 1350),
        t1l_ns=(1150, 1450),
        reset_us=50,
        may_reset_us=10,
        speed_kHz=400,
    ),
    Edition.from_datasheet(
        "v2.1",
        t0h_ns=(220, 380),
        t0l_ns=(580, 1000),
        t1h_ns=(580, 1000),
        t1l_ns=(580, 1000),
        reset_us=280,
        may_reset_us=122,
        period_ns=(1250, None),
        supply_V=Rating(3.5, 5.7, absolute=5.7),
        input_levels_V=_input_levels_V,
    ),
)


class WS2811(PixelChip):
    id = "ws2811"
    title = "WS2811 3-channel LED driver on one wire"
    source = (
        "Worldsemi, WS2811 Signal line 256 Gray level 3 channel Constant current LED driver IC, 2011 and V2.1"
    )
    options = (
        options.iref("Current of one output at code 255", default="18.5mA"),
        order_option("rgb"),
        edition_option(EDITIONS),
        speed_option(EDITIONS),
        options.vdd("5V"),
    )
    editions = EDITIONS
    limits = EDITIONS[0].limits
    supply_V = Rating(4.5, 5.5, absolute=5.5)
    idd_mA = 0.3
    accuracy, accuracy_above = 0.45, 0.4
    lowest_shares = WORLDSEMI_LOWEST_SHARES
    with_white = "use the chip ws2814"
    assumptions = (
        "An output averages iref x code / 255. The default is the 2011 figure; V2.1 gives 16.5 mA.",
        "The low codes have not been measured on this chip. The band allows for them being as dim as on a "
        "WS2812B.",
        "The chip's own supply current is 0.3 mA, from V2.1. A 12 V strip was measured at 2.1 mA for each "
        "chip.",
        "The 2011 datasheet gives the times at 800 kbit/s only as half of those at 400 kbit/s. They are "
        "taken to have the same tolerance of 150 ns.",
        "With speed=auto, the first 16 bit periods set the bit rate for the whole capture.",
        "vdd is the voltage at the chip's own supply pin, which is about 5 V on a 12 V strip too.",
    ) + PixelChip.assumptions


CHIP = WS2811
