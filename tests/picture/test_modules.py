"""Modules and boards: what a driver is asked to draw must be what the picture shows."""

import os

import pytest
from PIL import Image

import needs
from chips.shift_fake_bus import DrawnSpi, driver
from ledtrace import I2cTiming, Waveform, analyze, pixels
from ledtrace.outputs.show.text import Screen
from ledtrace.picture.boards import AS_MATRIX, _boards
from ledtrace.picture.scene import Scene
from ledtrace_core import layout
from ledtrace_core.errors import SpecError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:luma")

# No flip or rotation maps these onto themselves.
POINTS = {(0, 0), (1, 0), (2, 0), (0, 1), (5, 6)}


class Backpack:
    """Stands in for `busio.I2C`, and draws what is written."""

    def __init__(self):
        self.waveform = Waveform()
        self.port = self.waveform.i2c(I2cTiming.fast())

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, start=0, end=None):
        self.port.write(address, *bytes(buffer[start:end]))


def scene_of(source, spec):
    [device] = analyze(source.capture() if isinstance(source, Waveform) else source, spec).devices
    scene = Scene(device)
    return scene, scene.at(device.axis.capture.end_tick)


def lit(source, spec):
    scene, look = scene_of(source, spec)
    places = scene.arrangement.places()
    is_lit = look.at_places(places.lamps).brightness > 0
    return set(zip((places.x[is_lit] - 0.5).tolist(), (places.y[is_lit] - 0.5).tolist(), strict=True))


def text(source, spec, columns=80):
    """The caption, the picture and the notes, with no mark for what is assumed."""
    scene, look = scene_of(source, spec)
    screen = Screen([scene], False, os.terminal_size((columns, 24)), scene.arrangement.notes)
    return [line.replace("~", " ").rstrip() for line in screen.lines([look], "the end")]


def tm1637(*digits):
    waveform = Waveform()
    waveform.i2c(scl="CLK", sda="DIO").command(0x40).command(0xC0, *digits).command(0x8F)
    return waveform


def test_every_name_has_its_wiring():
    assert set(AS_MATRIX) == set(layout.MATRIX_MODULES)
    assert set(_boards()) == {*layout.DIGIT_BOARDS, *layout.DOT_BOARDS}


def test_the_md_max72xx_example_reads_hello():
    rows = text(needs.corpus() / "firmware/md_max72xx.vcd", "max7219:chain=11:layout=parola", 100)[1:8]
    assert [row[:24].replace(".", " ").rstrip() for row in rows] == [
        "#   #      # #      #",
        "#   #      # #      #",
        "#   #  ##  # #  ##  #",
        "##### #  # # # #  # #",
        "#   # #### # # #  # #",
        "#   # #    # # #  #",
        "#   #  ### # #  ##  #",
    ]


@pytest.mark.parametrize(
    ("name", "orientation", "height"),
    [("generic", 0, 8), ("fc16", -90, 8), ("icstation", 90, 8), ("fc16-tiles2x2", -90, 16)],
)
def test_luma_on_max7219_modules(name, orientation, height):
    """luma holds the display the other way up: its data enters on the left."""
    spi, points = DrawnSpi(), POINTS | {(9, height - 3)}
    device = driver("luma.led_matrix.device").max7219(spi, 16, height, block_orientation=orientation)
    device.persist = True
    image = Image.new("1", device.size)
    for point in points:
        image.putpixel(point, 1)
    device.display(image)
    assert lit(spi.waveform, f"max7219:layout={name}-rot180-reverse") == points


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("3x2", [(0, 0), (1, 0), (2, 0), (0, 1)]),
        ("3x2-columns", [(0, 0), (0, 1), (1, 0), (1, 1)]),
        ("3x2-columns-serpentine", [(0, 0), (0, 1), (1, 1), (1, 0)]),
        ("3x2-flipx", [(2, 0), (1, 0), (0, 0), (2, 1)]),
        ("3x2-flipy", [(0, 1), (1, 1), (2, 1), (0, 0)]),
        ("3x2-rot90", [(1, 0), (1, 1), (1, 2), (0, 0)]),
        ("3x2-rot180", [(2, 1), (1, 1), (0, 1), (2, 0)]),
        ("3x2-rot270", [(0, 2), (0, 1), (0, 0), (1, 2)]),
        ("3x2-rot90-flipx", [(1, 2), (1, 1), (1, 0), (0, 2)]),
        ("2x1-flipx-tiles2x1", [(1, 0), (0, 0), (3, 0), (2, 0)]),
        ("1x1-tiles3x2", [(0, 0), (1, 0), (2, 0), (0, 1)]),
        ("ring-flipx", [(2, 0), (0, 2), (2, 4), (4, 2)]),
    ],
)
def test_where_the_first_four_pixels_go(name, expected):
    places = scene_of(pixels("ws2812b", [0] * 4), f"ws2812b:layout={name}")[0].arrangement.places()
    assert list(zip((places.x - 0.5).round(6), (places.y - 0.5).round(6), strict=True)) == expected


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("fc16_hw", "Did you mean"),
        ("fc16-serpentine", "not a modifier of fc16"),
        ("strip-rot90", "takes none"),
        ("8x8-rot90-rot180", "more than one rotation"),
        ("8x8-flipx-flipx", "repeats"),
        ("8x8-", "not a modifier"),
        ("8x8-tiles0x1", "not a modifier"),
    ],
)
def test_a_senseless_layout_is_refused(name, error):
    with pytest.raises(SpecError, match=error):
        layout.LAYOUT.parse(name)


def test_a_board_for_another_chip_is_not_drawn():
    assert "not a board for the TM1637" in text(tm1637(6, 6), "tm1637:layout=adafruit-7seg")[-1]


TWELVE_34 = ["     _     _", "  |  _| .  _| |_|", "  | |_  .  _|   |"]


def test_the_tm1637_clock_has_a_colon_and_only_four_digits():
    caption, *rows = text(tm1637(0x06, 0xDB, 0x4F, 0x66), "tm1637:layout=tm1637-clock")
    assert rows[:3] == TWELVE_34
    assert "29 LEDs, 17 lit" in caption
    assert "unknown" not in caption


def test_a_lit_output_with_no_led_is_reported():
    assert "lights 1 output that" in text(tm1637(0x86, 0, 0, 0), "tm1637:layout=tm1637-clock")[-1]


def test_tm1637_digits_run_from_the_left():
    plain = text(tm1637(0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D), "tm1637")[1:4]
    assert plain[1] == "  |  _|  _| |_| |_  |_"
    assert text(tm1637(0x4F, 0x5B, 0x06, 0x7D, 0x6D, 0x66), "tm1637:layout=tm1637-6digit")[1:4] == plain


def test_adafruit_seven_segments():
    bus = Backpack()
    driver("adafruit_ht16k33.segments").Seg7x4(bus).print("12:34")
    assert text(bus.waveform, "ht16k33:layout=adafruit-7seg")[1:4] == TWELVE_34


@pytest.mark.parametrize(
    ("dot", "row", "column"), [("top_left_dot", 1, 0), ("bottom_left_dot", 2, 0), ("ampm", 1, 16)]
)
def test_adafruit_large_seven_segments(dot, row, column):
    bus = Backpack()
    setattr(driver("adafruit_ht16k33.segments").BigSeg7x4(bus), dot, True)
    assert text(bus.waveform, "ht16k33:layout=adafruit-7seg-large")[1 + row] == " " * column + "."


def test_adafruit_fourteen_segments():
    bus = Backpack()
    driver("adafruit_ht16k33.segments").Seg14x4(bus).print("KNT.Z")
    assert text(bus.waveform, "ht16k33:layout=adafruit-14seg")[1:6] == [
        r"               ---    ---",
        r"|  /   |\  |    |       /",
        r" -",
        r"|  \   |  \|    |     /",
        r"                   .  ---",
    ]


@pytest.mark.parametrize(
    ("name", "kind", "far"), [("8x8", "Matrix8x8", (7, 2)), ("16x8", "MatrixBackpack16x8", (14, 2))]
)
def test_adafruit_matrices(name, kind, far):
    bus = Backpack()
    matrix = getattr(driver("adafruit_ht16k33.matrix"), kind)(bus, auto_write=False)
    for point in POINTS | {far}:
        matrix[point] = 1
    matrix.show()
    assert lit(bus.waveform, f"ht16k33:layout=adafruit-{name}") == POINTS | {far}


def test_the_lower_half_of_the_mini_matrix_is_on_the_high_rows():
    waveform = Waveform()
    waveform.i2c().write(0x70, 0x21).write(0x70, 0x81).write(0x70, 0, 0x02, 0, 0, 0x08, *[0] * 12)
    assert lit(waveform, "ht16k33:layout=adafruit-8x16") == {(1, 0), (3, 9)}


def test_two_colours_mix_on_the_bicolor_matrix():
    bus = Backpack()
    matrix = driver("adafruit_ht16k33.matrix").Matrix8x8x2(bus)
    for x, colour in enumerate((matrix.LED_RED, matrix.LED_GREEN, matrix.LED_YELLOW)):
        matrix[x, 0] = colour
    assert text(bus.waveform, "ht16k33:layout=adafruit-8x8-bicolor-columns")[1].split()[:4] == list("RGY.")


def test_adafruit_bargraph():
    bus = Backpack()
    bars = driver("adafruit_ht16k33.bargraph").Bicolor24(bus)
    bars[0], bars[5], bars[14], bars[23] = bars.LED_RED, bars.LED_GREEN, bars.LED_YELLOW, bars.LED_RED
    assert (
        "".join(text(bus.waveform, "ht16k33:layout=adafruit-bargraph")[1].split())
        == "R....G........Y........R"
    )
