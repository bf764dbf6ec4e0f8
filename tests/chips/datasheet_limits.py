"""Every timing limit, typed from its source document in nanoseconds. None comes from a chip class."""

from fractions import Fraction
from typing import NamedTuple


class Bound(NamedTuple):
    ns: int | Fraction
    side: str = "min"
    severity: str = "error"


def period(kHz, severity="error"):
    return Bound(Fraction(10**6, kHz), "min", severity)


def minima(**ns):
    return {rule.replace("_", "-"): Bound(value) for rule, value in ns.items()}


ITEMS_A_TO_F = minima(
    clk_high=50, clk_low=50, data_setup=10, data_hold=10, data_width=50, clk_to_latch=50, latch_width=50
)
OTC043 = ITEMS_A_TO_F | {
    "clk-period": period(10_000),
    "clk-period-recommended": period(8_000, "warning"),
    "out-delay": Bound(15, "max"),
}


def macroblock(kHz, pulse, setup, hold, latch, oe):
    return (
        {"clk-period": period(kHz)}
        | minima(clk_high=pulse, clk_low=pulse, latch_width=pulse, oe_width=oe)
        | minima(data_setup=setup, data_hold=hold, clk_to_latch=latch, latch_to_clk=latch)
    )


def hc595(kHz, pulse, setup, to_latch):
    return (
        {"clk-period": period(kHz)}
        | minima(clk_high=pulse, clk_low=pulse, latch_width=pulse, clear_width=pulse)
        | minima(data_setup=setup, data_hold=0, clk_to_latch=to_latch)
    )


# All different, so that a value that reaches the wrong rule shows.
USERS_OWN = {
    "clk_period": 300,
    "clk_high": 110,
    "clk_low": 120,
    "data_setup": 30,
    "data_hold": 40,
    "data_width": 130,
    "clk_to_latch": 70,
    "latch_to_clk": 80,
    "latch_width": 90,
    "oe_width": 400,
}
USERS_SPEC = "shift_chain" + "".join(f":{key}={ns}ns" for key, ns in USERS_OWN.items())

# By spec: the clock edge that reads, the edge that latches, and the limits.
SHIFT = {
    "otc043": ("falling", "rising", OTC043),
    "otc043:chain=2": ("falling", "rising", OTC043 | {"out-delay": Bound(30, "max")}),
    "m1355": ("falling", "rising", ITEMS_A_TO_F | {"clk-period": period(660)}),
    "mbi1009": ("rising", "falling", macroblock(20_000, pulse=25, setup=20, hold=15, latch=20, oe=1000)),
    "mbi5026": ("rising", "falling", macroblock(25_000, pulse=20, setup=5, hold=10, latch=5, oe=200)),
    "74hc595:vdd=2V": ("rising", "rising", hc595(5_000, pulse=100, setup=125, to_latch=94)),
    "74hc595:vdd=4.5V": ("rising", "rising", hc595(25_000, pulse=20, setup=25, to_latch=19)),
    "74hc595:vdd=6V": ("rising", "rising", hc595(29_000, pulse=17, setup=21, to_latch=16)),
    "ws2801": ("rising", "rising", {"clk-period": period(25_000)}),
    USERS_SPEC: ("rising", "rising", minima(**USERS_OWN)),
}


def um10204(kHz, low, high, start_setup, setup, valid, rise, fall):
    """A column of table 11, where tHD;STA and tSU;STO equal tHIGH, and tBUF equals tLOW."""
    return (
        {"scl-period": period(kHz), "data-hold-max": Bound(valid, "max", "warning")}
        | {"rise-time": Bound(rise, "max"), "fall-time": Bound(fall, "max")}
        | minima(scl_low=low, bus_free=low, scl_high=high, start_hold=high, stop_setup=high)
        | minima(start_setup=start_setup, data_setup=setup, data_hold=0)
    )


def m1357(least_edge_ns):
    return (
        {"scl-period": period(400), "rise-time": Bound(300, "max"), "fall-time": Bound(300, "max")}
        | dict.fromkeys(("rise-time-min", "fall-time-min"), Bound(least_edge_ns, "min", "warning"))
        | minima(bus_free=1300, start_hold=600, start_setup=600, stop_setup=600)
        | minima(data_hold=0, data_setup=600, scl_low=1300, scl_high=600)
    )


FAST = um10204(400, low=1300, high=600, start_setup=600, setup=100, valid=900, rise=300, fall=300)
SGM31323 = (
    FAST
    | minima(scl_period=2500, scl_low=1300, data_setup=350, data_hold=0, start_hold=600, stop_setup=600)
    | {"data-hold-max": Bound(800, "max", "warning"), "data-out": Bound(350, "min", "warning")}
    | {"reset-delay": Bound(200_000, "min", "warning")}
)

# By spec: the address byte of a write, and the limits.
I2C = {
    "i2c_timing:speed=standard": ("A0", um10204(100, 4700, 4000, 4700, 250, 3450, 1000, 300)),
    "i2c_timing:speed=fast": ("A0", FAST),
    "i2c_timing:speed=fast-plus": ("A0", um10204(1000, 500, 260, 260, 50, 450, 120, 120)),
    "m1357": ("40", m1357(20)),
    "m1357:cb=150pF": ("40", m1357(35)),
    "sgm31323": ("60", SGM31323),
}
