"""The examples of I2C chips."""

from ledtrace import I2cTiming, Waveform

from .registry import example


@example("m1357_clean.vcd", "10MHz")
def m1357_clean() -> Waveform:
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming(bus_free="100us"))
    bus.write(0x20, 0xFF, 0x80, 0x00, 0x10).write(0x21, 0x00, 0x40, 0xFF, 0x00)
    bus.write(0x20, 0x00, 0xC0, 0x40, 0xFF)
    return waveform.wait("100us")


@example("m1357_faulty.vcd", "20MHz")
def m1357_faulty() -> Waveform:
    """A setup time that fast mode allows but this chip does not, and a chip that is not there."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(data_hold=1200, bus_free="30us"))
    bus.write(0x20, 0xFF, 0x80, 0x00, 0x10).send("S 44 N P").write(0x20, 0x00, 0xC0)
    return waveform.wait("30us")


@example("pca9685_clean.sr", "12MHz")
def pca9685_clean() -> Waveform:
    """A reset, 50 Hz, then two servos at 1 ms and 1.5 ms and a lamp that is full on."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="30us")).write(0x00, 0x06)
    bus.write(0x40, 0xFE, 0x79).write(0x40, 0x00, 0x21).send("520us")
    bus.write(0x40, 0x06, 0x00, 0x00, 0xCD, 0x00, 0x00, 0x00, 0x33, 0x01)
    bus.write(0x40, 0x42, 0x00, 0x10, 0x00, 0x00)
    return waveform.wait("200us")


@example("pca9685_faulty.sr", "24MHz")
def pca9685_faulty() -> Waveform:
    """A prescale given while awake, a burst with no auto-increment, and a second board that is not there."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="30us")).write(0x40, 0x00, 0x01).write(0x40, 0xFE, 0x79)
    bus.write(0x40, 0x06, 0x00, 0x00, 0x33, 0x01).send("S 82 N P")
    return waveform.wait("100us")


@example("sgm31323_clean.sr", "24MHz")
def sgm31323_clean() -> Waveform:
    """A reset, then two outputs that flash in turn."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="20us")).send("S 60 A 00 A 07 N P 250us")
    for write in ((0, 0x19), (1, 0x0E), (2, 0x40), (3, 0x40), (5, 0x22), (6, 0x9F), (4, 0x0E)):
        bus.write(0x30, *write)
    return waveform.wait("100us")


@example("sgm31323_faulty.sr", "24MHz")
def sgm31323_faulty() -> Waveform:
    """No wait after the reset, a 400 kHz clock at 50 % duty, and a fall that overruns the period."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(scl_low=1200, scl_high=1300, bus_free="20us")).send(
        "S 60 A 00 A 07 N P"
    )
    for write in ((1, 0x0E), (2, 0xFD), (5, 0x33), (6, 0xFF), (4, 0x02)):
        bus.write(0x30, *write)
    return waveform.wait("100us")


@example("sgm31323_seeed.sr", "4MHz")
def sgm31323_seeed() -> Waveform:
    """What the driver of Seeed's Grove LCD backlight sends: init, orange, blink."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming(data_hold=500, bus_free="50us")).send("S 60 A P S 60 A 00 A 07 N P 210us")
    for write in ((4, 0x15), (6, 0xFF), (7, 0x60), (8, 0x00), (4, 0x2A), (1, 0x06), (2, 0x7F)):
        bus.write(0x30, *write)
    return waveform.wait("200us")


@example("sgm31323_android.sr", "24MHz")
def sgm31323_android() -> Waveform:
    """What an Android vendor driver sends to make one LED breathe."""
    waveform = Waveform()
    bus = waveform.i2c(I2cTiming.fast(bus_free="30us"))
    for write in ((0, 0x20), (4, 0x00), (6, 0xBF), (5, 0xAA), (1, 0x30), (2, 0x00), (4, 0x02), (2, 0x56)):
        bus.write(0x30, *write)
    return waveform.wait("100us")
