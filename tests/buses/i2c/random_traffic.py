"""Seeded I2C traffic with faults."""

from decoders.random_traffic import damaged
from ledtrace import I2cTiming, Waveform

I2C_SPECS = (
    "sgm31323",
    "sgm31323:burst=increment:spike=300ns",
    "m1357",
    "m1357:address=0x21:spike=0s",
    "pca9685:address=0x40",
    "pca9685:address=0x40:active=low:speed=fast",
    "i2c_timing",
    "i2c_timing:speed=standard:address=0x130",
)
# The first bytes of a transfer: the chips' addresses, another device's, and 10-bit ones.
HEADERS = ("60", "60", "60", "60", "61", "40", "42", "43", "D0", "F2 A 30", "F2 A 30 A Sr F3", "F2", "F3")
VALUES = (0x00, 0x00, 0x01, 0x02, 0x04, 0x04, 0x05, 0x06, 0x07, 0x08, 0x15, 0x15, 0x19, 0x2A, 0xC0)


PCA9685_HEADERS = ("80", "80", "80", "80", "80", "81", "E0", "E2", "00", "D0")
PCA9685_VALUES = (
    0x00,
    0x00,
    0x00,
    0x01,
    0x06,
    0x06,
    0x06,
    0x09,
    0x0C,
    0x10,
    0x21,
    0x29,
    0x31,
    0xA1,
    0xFA,
    0xFE,
)


def i2c_capture(rng, for_pca9685=False):
    headers, values = (PCA9685_HEADERS, PCA9685_VALUES) if for_pca9685 else (HEADERS, VALUES)
    waveform = Waveform()
    port, with_x = waveform.i2c(), rng.random() < 0.3
    if for_pca9685:
        waveform.set("OE", rng.random() < 0.2)
        port.send(rng.choice(("", "S 00 A 06 A P", "S 00 A 06 A P S 80 A 00 A 21 A P")))
    for _ in range(rng.randint(1, 8)):
        port.timing = _i2c_timing(rng)
        tokens = ["S", rng.choice(headers), rng.choice("AAAAAAAN")]
        for _ in range(rng.choice((0, 1, 2, 2, 2, 2, 4, 6))):
            tokens += [f"{rng.choice(values):02X}", rng.choice("AAAAAAAN")]
        if rng.random() < 0.2:
            loose = "".join(rng.choices("01xz" if with_x else "01z", k=rng.randint(1, 9)))
            tokens.insert(rng.randint(0, len(tokens)), "0b" + loose)
        tokens += rng.choice((["P"], ["P"], ["P"], []))
        if rng.random() < 0.4:
            tokens.insert(rng.randint(1, len(tokens)), rng.choice(("595us", "600us", "700us")))
        port.send(" ".join(tokens))
        if for_pca9685 and rng.random() < 0.3:
            waveform.wait("2us").set("OE", rng.choice("001x")).wait("2us")
    if rng.random() < 0.3:
        line = rng.choice(("SCL", "SDA"))
        waveform.wait(1000).set(line, 0).wait(rng.choice(("600us", "601us", "1ms"))).set(line, 1)
    return damaged(rng, waveform, ("SCL", "SDA"), with_x)


def _i2c_timing(rng):
    low = rng.choice((1200, 1300, 1600, 5000))
    hold = rng.choice((0, 300, 600, 900, low - 300, low))
    waits = {name: rng.choice((500, 600, 1300, 5000)) for name in ("start_hold", "start_setup", "stop_setup")}
    return I2cTiming(low, rng.choice((500, 1200, 5000)), hold, bus_free=rng.choice((1000, 9000)), **waits)
