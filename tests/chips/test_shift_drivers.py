"""Real drivers as the oracle: what is set through their own API comes back from the wire."""

import random

import pytest

from chips.bench import analyze, at, near, severities
from chips.shift_fake_bus import DrawnSpi, driver

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:luma")

SEGMENT_OF_BIT = ("G", "F", "E", "D", "C", "B", "A", "DP")


def colours(count):
    rng = random.Random(count)
    return [tuple(rng.randbytes(3)) for _ in range(count - 1)] + [(255, 255, 255)]


def lit(analysis):
    rows = analysis.currents_at("end")
    return {(row.position, row.output) for row in rows[rows.mA > 0].itertuples()}


@pytest.mark.parametrize(("count", "order"), [(1, "bgr"), (16, "grb"), (70, "bgr")])
def test_adafruit_dotstar(monkeypatch, count, order):
    dotstar, spi = driver("adafruit_dotstar"), DrawnSpi()
    monkeypatch.setattr(dotstar.busio, "SPI", lambda *_, **__: spi)
    strip = dotstar.DotStar(None, None, count, auto_write=False, pixel_order=getattr(dotstar, order.upper()))
    strip.show()
    strip[:] = colours(count)
    strip[0] = (200, 100, 50, 16.5 / 31)  # the fourth is the pixel's own brightness
    strip.show()
    analysis = analyze(spi.waveform, f"apa102:iref=256mA:order={order}")
    others = [code for colour in colours(count)[1:] for code in colour]
    assert at(analysis) == near(*(code * 16 / 31 for code in (200, 100, 50)), *others)
    assert severities(analysis) == {"late-on-lookalike": "notice"}


def test_luma_apa102():
    spi = DrawnSpi()
    strip = driver("luma.led_matrix.device").apa102(spi, cascaded=5)
    strip.persist = True
    image = driver("PIL.Image").new("RGBA", strip.size)
    image.putdata([(*colour, 0x80) for colour in colours(5)])  # it sends the alpha's high bits as brightness
    strip.display(image)
    analysis = analyze(spi.waveform, "apa102:iref=256mA")
    assert at(analysis) == near(*(code * 8 / 31 for colour in colours(5) for code in colour))
    assert severities(analysis) == {
        "unused-lines": "notice",
        "late-on-lookalike": "notice",
    }  # the SPI's chip select


@pytest.mark.parametrize("chips", [1, 2])
def test_adafruit_tlc5947(chips):
    spi, codes = DrawnSpi(), random.Random(chips).sample(range(4096), 24 * chips)
    tlc = driver("adafruit_tlc5947").TLC5947(spi, spi.latch, auto_write=False, num_drivers=chips)
    for channel, code in enumerate(codes):
        tlc[channel] = code
    tlc.write()
    analysis = analyze(spi.waveform, "tlc5947:iref=20.48mA")
    assert (at(analysis), severities(analysis)) == (near(*(code / 200 for code in codes)), {})


def test_adafruit_matrix():
    spi, pixels = DrawnSpi(), [(0, 0), (7, 0), (2, 5), (7, 7)]
    matrix = driver("adafruit_max7219.matrices").Matrix8x8(spi, spi.latch)
    matrix.brightness(9)
    for x, y in pixels:
        matrix.pixel(x, y, 1)
    matrix.show()
    analysis = analyze(spi.waveform, "max7219")
    assert lit(analysis) == {(0, f"DIG{x}_{SEGMENT_OF_BIT[y]}") for x, y in pixels}
    assert (set(at(analysis)), set(at(analysis, column="basis"))) == ({0, 40 * 19 / 32 / 8}, {"seen"})
    # It raises LOAD as it sets the pin up, and wakes the chip before it has written the digits.
    assert severities(analysis) == {"empty-latch": "warning"}


def test_adafruit_digits():
    spi = DrawnSpi()
    digits = driver("adafruit_max7219.bcddigits").BCDDigits(spi, spi.latch, nDigits=8)
    digits.clear_all()
    digits.set_digit(0, 7)
    digits.set_digit(3, 1)
    digits.show_dot(3, 1)
    digits.show()
    segments = {name for _, name in lit(analyze(spi.waveform, "max7219"))}
    # The driver counts from the left, where digit 7 is.
    assert segments == {"DIG7_A", "DIG7_B", "DIG7_C", "DIG4_B", "DIG4_C", "DIG4_DP"}


def test_luma_cascade():
    spi, pixels = DrawnSpi(), [(0, 0), (9, 7), (23, 3)]
    panel = driver("luma.led_matrix.device").max7219(spi, cascaded=3, contrast=0x30)
    panel.persist = True
    image = driver("PIL.Image").new("1", panel.size)
    for pixel in pixels:
        image.putpixel(pixel, 1)
    panel.display(image)
    analysis = analyze(spi.waveform, "max7219")
    assert lit(analysis) == {(x // 8, f"DIG{x % 8}_{SEGMENT_OF_BIT[y]}") for x, y in pixels}
    assert (set(at(analysis)), severities(analysis)) == ({0, 40 * 7 / 32 / 8}, {})
