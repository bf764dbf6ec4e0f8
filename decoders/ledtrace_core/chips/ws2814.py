"""Worldsemi WS2814 and WS2814A: four PWM current sinks for external RGBW LEDs, on one wire.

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
    outputs_for,
)

EDITIONS = (
    Edition.from_datasheet(
        "v1.4",
        t0h_ns=(220, 380),
        t0l_ns=(580, 1000),
        t1h_ns=(580, 1000),
        t1l_ns=(580, 1000),
        reset_us=280,
        may_reset_us=122,
        period_ns=(1250, None),
    ),
)


class WS2814(PixelChip):
    id = "ws2814"
    title = "WS2814 4-channel LED driver on one wire"
    source = "Worldsemi, WS2814 and WS2814A datasheets, both V1.4"
    options = (
        options.iref("Current of one output at code 255", default="16.5mA"),
        order_option("rgbw"),
        edition_option(EDITIONS),
        options.vdd("5V"),
    )
    bits = 32
    outputs = outputs_for("rgbw")
    editions = EDITIONS
    limits = EDITIONS[0].limits
    supply_V = Rating(3.7, 5.3, absolute=5.3)
    accuracy = 0.25
    lowest_shares = WORLDSEMI_LOWEST_SHARES
    assumptions = (
        "An output averages iref x code / 255. The datasheet gives 15.5 to 17.5 mA. The band is wider, "
        "because pixels that are sold under one name differ by about 25 %.",
        "The low codes have not been measured on this chip. The band allows for them being as dim as on a "
        "WS2812B.",
        "The datasheet gives no figure for the chip's own supply current, and no measurement was found.",
        "The default order is that of the WS2814 and WS2814B. For the WS2814A and WS2814C, set order=wrgb.",
        "vdd is the voltage at the chip's own supply pin, which is about 5 V on a 12 V or 24 V strip too.",
        "The backup input is not modelled: every pixel is assumed to work and to read its main input.",
    ) + PixelChip.assumptions


CHIP = WS2814
