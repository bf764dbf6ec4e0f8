"""Traces of popular libraries' own examples.

They light millions of LEDs, so a warning must be a real risk.
"""

import csv

import pytest

import ledtrace
from chips.bench import finding
from ledtrace.buses.detect import suggest
from needs import corpus

RED_WIPE = [[0, 0], [0x003200, 0], [0x003200, 0x003200]]  # in the order GRB
CYLON = [[0x540000, 0]]  # these sketches send RGB
BLINKY = [[0x00FF00], [0xFF0000], [0x0000FF]]
SPI = {"clk": "PB5", "data": "PB3"}
# By trace: the chip that `info` names, its pins, the first words of the first frames, and the problems.
TRACES = {
    "neopixel_8mhz": ("ws2812b", {"data": "PD6"}, RED_WIPE, set()),
    "neopixel_16mhz": ("ws2812b", {"data": "PD6"}, RED_WIPE, set()),
    "neopixel_rgbw": (None, {"data": "PD6"}, [[0, 0], [0x00320000, 0]], set()),
    "fastled_8mhz": ("ws2812b", {"data": "PD2"}, CYLON, set()),
    "fastled_16mhz": ("ws2812b", {"data": "PD2"}, CYLON, set()),
    "fastled_16mhz_plus_0.1pct": (None, {"data": "PD2"}, CYLON, {"t0h-min"}),
    "fastled_sk6812": (None, {"data": "PD2"}, [[0x005400, 0]], set()),
    "fastled_ws2801": ("ws2801", SPI, CYLON, set()),
    "fastled_apa102": ("apa102", SPI, [[0xFF000054, 0xFF000000]], set()),
    "light_ws2812_8000khz": (None, {"data": "PB0"}, BLINKY, {"t1h-max"}),
    "light_ws2812_12000khz": ("ws2812b", {"data": "PB0"}, BLINKY, set()),
    "light_ws2812_16000khz": ("ws2812b", {"data": "PB0"}, BLINKY, set()),
    "dotstar_softspi": ("apa102", {"clk": "PD5", "data": "PD4"}, [[0xFF000000], [0xFF00FF00]], set()),
    "tlc5947": (
        "tlc5947",
        {"clk": "PD5", "data": "PD4", "latch": "PD6"},
        [[0xFFF], [0xFFF << 36 | 0xFFF]],
        set(),
    ),
    "ledcontrol_7seg": (
        "max7219",
        {"clk": "PB3", "data": "PB4", "latch": "PB2"},
        [[0x0F00], [0x0B07]],
        set(),
    ),
    "md_max72xx": ("max7219", SPI | {"latch": "PB2"}, [[0x0F00], [0x0B07]], set()),
    # Its reads were synthesised as 00, and the AVR's 400 kHz clock is low for 1.25 µs.
    "pca9685": ("pca9685", {"scl": "PC5", "sda": "PC4"}, [], {"readback", "scl-low"}),
    # The example sends 32 end clocks, where its 150 pixels need 75.
    "pico_apa102": ("apa102", {"clk": "GP2", "data": "GP3"}, [], {"end-clocks"}),
    "ws2812core_12mhz": (None, {"data": "data"}, [[0xAACCDD, 0x000011, 0x001000, 0x100000]], {"t0l-max"}),
}


def analysed(name):
    folder = corpus() / "firmware"
    rows = csv.DictReader((folder / "traces.tsv").read_text("utf-8").splitlines(), delimiter="\t")
    [spec] = [row["spec"] for row in rows if row["file"] == f"{name}.vcd"]
    return ledtrace.analyze(folder / f"{name}.vcd", spec)


@pytest.mark.parametrize("name", TRACES)
def test_the_chip_the_pins_and_the_colours(name):
    chip, pins, words, problems = TRACES[name]
    [found] = suggest(ledtrace.read_capture(corpus() / f"firmware/{name}.vcd"))
    assert {pin: line.rpartition(".")[2] for pin, line in found.pins.items()} == pins
    assert chip in (None, found.chip)  # None where the wire cannot show the part
    analysis = analysed(name)
    frames = [frame for frame in analysis.frames.words if frame[0] is not None]
    assert [frame[: len(own)] for frame, own in zip(frames, words, strict=False)] == words
    assert {each.rule for each in analysis.finding_rows if each.severity != "notice"} == problems
    assert not any("interrupt" in each.message for each in analysis.finding_rows)


@pytest.mark.parametrize(
    ("name", "rule", "severity", "text"),
    [
        ("light_ws2812_16000khz", "byte-gap", "notice", "far below"),
        ("light_ws2812_8000khz", "t1h-max", "error", "Measured parts"),
        ("fastled_16mhz", "no-margin", "notice", "0.1 % fast"),
        ("ws2812core_12mhz", "t0l-max", "warning", "1.00001 µs"),
        ("md_max72xx_stock_simavr", "no-traffic", "error", "simavr"),
    ],
)
def test_the_message_names_the_cause(name, rule, severity, text):
    found = finding(analysed(name), rule)
    assert found.severity == severity
    assert text in found.message
