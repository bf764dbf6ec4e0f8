"""I2C traffic in which one interval has a chosen length."""

from dataclasses import replace
from fractions import Fraction

from chips.voltages import as_volts
from ledtrace import I2cTiming, Waveform, i2c

ROOM = 12_000
ROOMY = I2cTiming(ROOM, ROOM, 100, ROOM, ROOM, ROOM, ROOM)
SLOPE_RULES = ("rise-time", "fall-time", "rise-time-min", "fall-time-min")


def i2c_scene(address, rule, ns, samplerate):
    if rule == "wake-delay":
        return _wake_scene(address, ns, samplerate)
    opening, read, third = f"S {address} A 06 A", f"{int(address, 16) + 1:02X}", ns // 3
    # What comes before, the part with the changed timing, what follows, and where in that part it starts.
    before, tight, changes, after, offset_ns = {
        "scl-period": (
            opening,
            "0b01",
            {"scl_low": ns - third, "scl_high": third},
            "0b010101 A P",
            ns - third,
        ),
        "scl-low": (opening, "0b0", {"scl_low": ns}, "0b1010101 A P", 0),
        "scl-high": (opening, "0b0", {"scl_high": ns}, "0b1010101 A P", ROOM),
        "start-hold": (f"{opening} P 50us", "S", {"start_hold": ns}, f"{address} A P", 0),
        "start-setup": (opening, "Sr", {"start_setup": ns}, f"{address} A P", ROOM),
        "stop-setup": (opening, "P", {"stop_setup": ns}, f"{opening} P", ROOM),
        "bus-free": (f"{opening} P", "S", {"bus_free": ns}, f"{address} A P", 0),
        "data-setup": (opening, "0b1", {"data_hold": ROOM - ns}, "0b0101010 A P", ROOM - ns),
        "data-hold": (opening, "0b1", {"data_hold": ns}, "0b0101010 A P", 0),
        "data-hold-max": (f"{opening} Sr {read} A 0b0", "0b1", {"data_hold": ns}, "0b010101 N P", 0),
        "data-out": (f"{opening} 55", "A", {"data_hold": ns}, "P", 0),
        "data-out-max": (f"{opening} 55", "A", {"data_hold": ns}, "P", 0),
        "reset-delay": (f"S {address} A 00 A 07 N P", "S", {"bus_free": ns}, f"{address} A P", 0),
    }[rule]
    waveform = Waveform()
    port = waveform.i2c(ROOMY).send(before)
    start_ns = waveform.now_ns + offset_ns
    port.timing = replace(ROOMY, **changes)
    port.send(tight).timing = ROOMY
    port.send(after)
    return waveform.capture(samplerate), start_ns


def _wake_scene(address, ns, samplerate):
    """From the acknowledge that clears SLEEP to that of a channel's value, 285 µs of traffic later."""
    quick = I2cTiming(5000, 5000, 400, 5000, 5000, 5000, 5000)
    waveform = Waveform()
    port = waveform.i2c(quick).send(f"S {address} A 00 A 10 A P S {address} A 00 A 00 A")
    start_ns = waveform.now_ns - quick.scl_high
    port.timing = replace(quick, bus_free=ns - 285_000)
    port.send(f"P S {address} A 06 A 00 A P")
    return waveform.capture(samplerate), start_ns


def slope_scene(address, rule, ns, samplerate):
    waveform = i2c(f"S {address} A P", replace(ROOMY, data_hold=3000))
    start_ns = waveform.edges_ns("SCL", int(rule.startswith("rise")))[3]
    sample_ns = samplerate and round(Fraction(10**9, samplerate))
    return as_volts(waveform, edges_ns={("SCL", start_ns): int(ns)}, sample_ns=sample_ns), start_ns
