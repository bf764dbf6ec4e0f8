"""The examples of the TM1637, HT16K33, IS31FL3731, PCA9633 and KTD2026."""

from ledtrace import I2cTiming, Waveform

from .registry import example

# Segments A to G, with A as bit 0.
_FIGURES = bytes.fromhex("3F 06 5B 4F 66 6D 7D 07 7F 6F")
_COLON = 0x80


@example("tm1637_clean.sr", "12MHz")
def tm1637_clean() -> Waveform:
    """A clock that goes from 12:34 to 12:35."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming(bus_free="50us"), scl="CLK", sda="DIO")
    one, two, three, four, five = _FIGURES[1:6]
    bus.command(0x40).command(0xC0, one, two | _COLON, three, four, 0, 0).command(0x8F).send("1ms")
    bus.command(0x44).command(0xC3, five).command(0x8F)
    return waveform.wait("200us")


@example("tm1637_faulty.sr", "24MHz")
def tm1637_faulty() -> Waveform:
    """A 625 kHz clock, and four digits sent to a fixed address."""
    waveform = Waveform()
    bus = waveform.i2c(
        I2cTiming.fast(scl_low=800, scl_high=800, data_hold=200, bus_free="20us"), "CLK", "DIO"
    )
    bus.command(0x44).command(0xC0, *_FIGURES[1:5]).command(0x8F)
    return waveform.wait("100us")


def _seven_segments(*figures: int) -> list[int]:
    """The RAM of Adafruit's backpack with four digits, with the colon lit."""
    one, two, three, four = (_FIGURES[figure] for figure in figures)
    return [one, 0, two, 0, 0x02, 0, three, 0, four, 0]


@example("ht16k33_clean.sr", "24MHz")
def ht16k33_clean() -> Waveform:
    """The setup, then a clock that goes from 12:34 to 12:35."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="30us"))
    bus.write(0x70, 0x21).write(0x70, 0x00, *_seven_segments(1, 2, 3, 4), *[0] * 6)
    bus.write(0x70, 0xEF).write(0x70, 0x81).send("1ms").write(0x70, 0x00, *_seven_segments(1, 2, 3, 5))
    return waveform.wait("200us")


@example("ht16k33_faulty.sr", "24MHz")
def ht16k33_faulty() -> Waveform:
    """The display is turned on before the oscillator, and a second board is not there."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="30us"))
    bus.write(0x70, 0x20).write(0x70, 0x81).write(0x70, 0x21)
    bus.write(0x70, 0x00, *_seven_segments(1, 2, 3, 4)).send("S E2 N P")
    return waveform.wait("100us")


@example("is31fl3731_clean.sr", "24MHz")
def is31fl3731_clean() -> Waveform:
    """The setup, then a diamond whose brightness rises from left to right."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="30us"))
    bus.write(0x74, 0xFD, 0x0B).write(0x74, 0x00, *[0] * 13).write(0x74, 0xFD, 0x00)
    on_bits = [sum(1 << x for x in range(16) if abs(x - 7.5) / 2 + abs(y - 4) < 4.5) for y in range(9)]
    bus.write(0x74, 0x00, *(byte for row in on_bits for byte in row.to_bytes(2, "little")))
    for y in range(9):
        bus.write(0x74, 0x24 + 16 * y, *(16 * x + 15 for x in range(16)))
    bus.write(0x74, 0xFD, 0x0B).write(0x74, 0x0A, 0x01)
    return waveform.wait("200us")


@example("is31fl3731_faulty.sr", "24MHz")
def is31fl3731_faulty() -> Waveform:
    """An SCL high time that fast mode allows but this chip does not, and PWM codes on the function page."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(scl_low=2000, scl_high=620, bus_free="30us"))
    bus.write(0x74, 0xFD, 0x0B).write(0x74, 0x0A, 0x01).write(0x74, 0x24, 0x80, 0x80)
    return waveform.wait("100us")


@example("pca9633_clean.sr", "24MHz")
def pca9633_clean() -> Waveform:
    """A reset, four duty cycles, then group dimming on the first output."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="30us")).write(0x03, 0xA5, 0x5A).write(0x62, 0x00, 0x01)
    bus.send("520us").write(0x62, 0x08, 0xAA).write(0x62, 0xA2, 0x80, 0x40, 0x00, 0xFF)
    bus.write(0x62, 0x06, 0x40).write(0x62, 0x08, 0xAB)
    return waveform.wait("200us")


@example("pca9633_faulty.sr", "24MHz")
def pca9633_faulty() -> Waveform:
    """No wait after waking, a burst with no auto-increment, and a second chip that is not there."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="30us")).write(0x03, 0xA5, 0x5A).write(0x62, 0x00, 0x01)
    bus.write(0x62, 0x08, 0xAA).write(0x62, 0x02, 0x80, 0x40, 0xFF).send("S C6 N P")
    return waveform.wait("100us")


@example("ktd2026_clean.sr", "24MHz")
def ktd2026_clean() -> Waveform:
    """A reset, three currents in one write, then two outputs on and one blinking."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="20us")).send("S 60 A 00 A 07 N P 250us")
    bus.write(0x30, 0x06, 0xBF, 0x4F, 0x27).write(0x30, 0x00, 0x18, 0x05, 0x80).write(0x30, 0x04, 0x25)
    return waveform.wait("100us")


@example("ktd2026_faulty.sr", "24MHz")
def ktd2026_faulty() -> Waveform:
    """No wait after the reset, a write past the last register, and a second chip that is not there."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="20us")).send("S 60 A 00 A 07 N P")
    bus.write(0x30, 0x04, 0x15).write(0x30, 0x07, 0x4F, 0x4F, 0x4F, 0x4F).send("S 62 N P")
    return waveform.wait("100us")
