"""The I2C chips' limits, typed again from their datasheets."""

from chips.datasheet_limits import Bound, minima, period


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


def pca9685(bus, least_valid_ns, least_edge_ns=None):
    edge_rules = ("rise-time-min", "fall-time-min") if least_edge_ns else ()
    return (
        bus
        | {"data-out": Bound(least_valid_ns, "min", "warning"), "data-out-max": bus["data-hold-max"]}
        | dict.fromkeys(edge_rules, Bound(least_edge_ns, "min", "warning"))
        | {"wake-delay": Bound(500_000, "min", "warning")}
    )


STANDARD = um10204(100, low=4700, high=4000, start_setup=4700, setup=250, valid=3450, rise=1000, fall=300)
FAST_PLUS = um10204(1000, low=500, high=260, start_setup=260, setup=50, valid=450, rise=120, fall=120)
FAST = um10204(400, low=1300, high=600, start_setup=600, setup=100, valid=900, rise=300, fall=300)

BORROWED = ("scl-high", "start-setup", "bus-free", "fall-time")

# By spec: the address byte of a write, and the limits.
SGM31323 = (
    FAST
    | minima(scl_period=2500, scl_low=1300, data_setup=350, data_hold=0, start_hold=600, stop_setup=600)
    | {"data-hold-max": Bound(800, "max", "warning"), "data-out": Bound(350, "min", "warning")}
    | {rule: FAST[rule]._replace(severity="warning") for rule in BORROWED}
    | {"rise-time": Bound(1000, "max", "warning")}  # the scenes have a slow clock
    | {"reset-delay": Bound(200_000, "min", "warning")}
)
I2C = {
    "i2c_timing:speed=standard": ("A0", STANDARD),
    "i2c_timing:speed=fast": ("A0", FAST),
    "i2c_timing:speed=fast-plus": ("A0", FAST_PLUS),
    "m1357": ("40", m1357(20)),
    "m1357:cb=150pF": ("40", m1357(35)),
    "pca9685:speed=standard": ("80", pca9685(STANDARD, 300)),
    "pca9685:speed=fast:cb=150pF": ("80", pca9685(FAST, 100, 35)),
    "pca9685:speed=fast-plus": ("80", pca9685(FAST_PLUS, 50)),
    "sgm31323": ("60", SGM31323),
}
