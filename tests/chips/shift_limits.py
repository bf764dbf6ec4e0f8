"""The shift chips' limits, typed again from their datasheets."""

from chips.datasheet_limits import Bound, minima, period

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


MAX7219 = minima(clk_period=100, clk_high=50, clk_low=50, data_setup=25, data_hold=0, clk_to_latch=0)
MAX7219 |= minima(latch_width=50) | {"out-delay": Bound(25, "max")}
TLC5947 = minima(clk_high=12, clk_low=10, data_setup=5, data_hold=3, clk_to_latch=10, latch_to_clk=100)
TLC5947 |= minima(latch_width=30, blank_width=30, latch_to_oe=30) | {"out-delay": Bound(25, "max")}
TLC5916 = {"clk-period": period(30_000)} | minima(clk_high=20, data_setup=3, data_hold=2)
TLC5916 |= minima(clk_to_latch=15, latch_to_clk=15, latch_width=20)
TM1638 = {"clk-period": period(1000), "read-wait-recommended": Bound(2000, "min", "warning")}
TM1638 |= minima(clk_high=400, clk_low=400, data_setup=100, data_hold=100)
TM1638 |= minima(clk_to_latch=1000, latch_width=1000, read_wait=1000)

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
    "max7219": ("rising", "rising", MAX7219 | minima(latch_to_clk=50)),
    "max7219:part=max7221": ("rising", "rising", MAX7219 | minima(select_to_clk=25)),
    "tlc5947:chain=1": ("rising", "rising", TLC5947 | {"clk-period": period(30_000)}),
    "tlc5947:chain=2": ("rising", "rising", TLC5947 | {"clk-period": period(15_000)}),
    "apa102": ("rising", "rising", {"clk-period": period(40_000, "warning")}),
    "sk9822": (
        "rising",
        "rising",
        {"clk-period": period(30_000)} | minima(clk_high=17, clk_low=17, data_setup=10),
    ),
    "tlc5916": ("rising", "falling", TLC5916 | minima(oe_width=500)),
    "tlc5916:rext=300": ("rising", "falling", TLC5916 | minima(oe_width=700)),
    "tm1638": ("rising", "rising", TM1638),
    USERS_SPEC: ("rising", "rising", minima(**USERS_OWN)),
}
