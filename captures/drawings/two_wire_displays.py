"""The examples of the display drivers on two wires."""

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
