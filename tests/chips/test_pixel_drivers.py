"""Real drivers as the oracle: the colours set through their own API come back from the wire."""

from fractions import Fraction
from unittest.mock import Mock

import pytest

from chips.bench import analyze, at, finding, severities
from chips.shift_fake_bus import DrawnSpi, driver
from ledtrace import Waveform

COLOURS = [(255, 0, 0, 9), (0, 128, 1, 0), (18, 52, 86, 120), (0, 0, 0, 255), (250, 251, 252, 253)]


class MosiOnly(DrawnSpi):
    def __init__(self):
        self.waveform = Waveform().set("DIN", 0)

    def configure(self, baudrate, **_):
        self.frequency = baudrate

    def write(self, data):
        for bit in "".join(f"{byte:08b}" for byte in data):
            self.waveform.set("DIN", bit).wait(Fraction(10**9, self.frequency))


def neopixel_spi(order, **options):
    spi = MosiOnly()
    strip = driver("neopixel_spi").NeoPixel_SPI(
        spi, len(COLOURS), pixel_order=order, auto_write=False, **options
    )
    for position, colour in enumerate(COLOURS):
        strip[position] = colour[: len(order)]
    strip.show()
    return spi.waveform


@pytest.mark.parametrize(
    ("chip", "order"),
    [("ws2812b", "GRB"), ("ws2812b", "RGB"), ("sk6812", "GRB"), ("sk6812", "GRBW"), ("sk6812", "RGBW")],
)
def test_neopixel_spi(chip, order):
    analysis = analyze(neopixel_spi(order), f"{chip}:order={order}:iref=255mA")
    assert at(analysis) == [level for colour in COLOURS for level in colour[: len(order)]]


def test_neopixel_spi_has_the_timing_of_new_parts():
    """Its 1 is high for four bits at 6.4 MHz: 625 ns, where the common edition asks for 650."""
    waveform = neopixel_spi("GRB", reset_time=300e-6)
    assert severities(analyze(waveform, "ws2812b:edition=v5")) == {"edition": "notice"}
    analysis = analyze(waveform, "ws2812b")
    assert severities(analysis)["t1h-min"] == "error"
    assert finding(analysis, "edition").message.endswith("as in edition=v5.")


def test_neopixel_spi_set_up_for_the_other_kind_of_pixel():
    assert severities(analyze(neopixel_spi("GRBW"), "sk6812"))["pixel-format"] == "error"
    assert severities(analyze(neopixel_spi("GRB"), "sk6812:order=grbw"))["pixel-format"] == "error"


@pytest.mark.filterwarnings("ignore::DeprecationWarning:luma")
def test_luma_ws2812():
    """luma leaves the wire to the rpi_ws281x library, for which the builder stands in."""
    waveform, colours = Waveform(), {}
    port = waveform.pixels("ws2812b:order=rgb")
    library = Mock(**{"ws2811_init.return_value": 0})
    library.ws2811_led_set = lambda channel, position, colour: colours.update({position: colour})
    library.ws2811_render = lambda leds: port.frame(*map(colours.get, sorted(colours))) and 0
    device = driver("luma.led_matrix.device").ws2812(library, width=2, height=2, mapping=[0, 1, 3, 2])
    with driver("luma.core.render").canvas(device) as draw:
        draw.point((1, 0), fill=(255, 64, 0))
        draw.point((0, 1), fill=(1, 2, 3))
    assert at(analyze(waveform, "ws2812b:order=rgb:iref=255mA")) == [0, 0, 0, 255, 64, 0, 0, 0, 0, 1, 2, 3]
