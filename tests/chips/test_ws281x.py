"""The WS2811, WS2813, WS2814 and WS2815: their orders, currents, bit rates and detection."""

import pytest

import ledtrace
from chips.bench import analyze, at, finding, near, severities
from chips.test_pixel_drivers import COLOURS, neopixel_spi
from chips.voltages import as_volts
from ledtrace import PixelTiming, SpecError, Waveform, pixels
from ledtrace.buses.detect import suggest
from needs import EXAMPLES, corpus

SLOW = PixelTiming(t0h=500, t0l=2000, t1h=1200, t1l=1300)
FRAMES = (0x123456, 0xFF0080), (0x00FF01, 0xA5A5A5)


def sent(bits, timing=None, line="DIN"):
    waveform = Waveform()
    waveform.pixels(f"ws2812b:data={line}", timing).send(bits).rest("1ms")
    return waveform


@pytest.mark.parametrize(
    ("spec", "data", "expected"),
    [
        ("ws2811", "FF0033", (18.5, 0, 3.7)),
        ("ws2813", "FF0033", (0, 18, 3.6)),
        ("ws2815", "FF0033", (0, 15, 3)),
        ("ws2814", "FF000033", (16.5, 0, 0, 3.3)),
        ("ws2814:order=wrgb", "FF000033", (0, 0, 3.3, 16.5)),
    ],
)
def test_the_order_and_the_full_current(spec, data, expected):
    bits = "".join(f"{byte:08b}" for byte in bytes.fromhex(data))
    assert at(analyze(sent(bits, PixelTiming(320, 950, 760, 600)), spec)) == near(*expected)


@pytest.mark.parametrize(
    ("spec", "order"),
    [
        ("ws2811", "RGB"),
        ("ws2811:edition=v2.1", "RGB"),
        ("ws2813:edition=v5", "GRB"),
        ("ws2814", "RGBW"),
        ("ws2815:edition=v2.2", "GRB"),
    ],
)
def test_neopixel_spi_with_a_long_reset(spec, order):
    analysis = analyze(neopixel_spi(order, reset_time=300e-6), spec + ":iref=255mA")
    assert at(analysis) == [level for colour in COLOURS for level in colour[: len(order)]]
    assert set(severities(analysis).values()) <= {"notice"}


def test_the_ws2815_draws_as_much_for_red_as_for_white():
    supplies = [
        analyze(pixels("ws2815", word), "ws2815").total.supply_mA.iloc[-1]
        for word in (0x00FF00, 0xFFFFFF, 0x113300, 0)
    ]
    assert supplies == near(15 + 2.1, 15 + 2.1, 3 + 2.1, 2.1)


@pytest.mark.parametrize(("high_V", "severity"), [(3.3, "error"), (3.6, None)])
def test_the_ws2815_has_5_V_inputs_on_a_12_V_supply(high_V, severity):
    capture = as_volts(pixels("ws2815", 0x5A5A5A), high_V=high_V)
    assert severities(ledtrace.analyze(capture, "ws2815:vdd=12V")).get("input-level") == severity


def test_the_traffic_selects_400_kbit_s():
    analysis = analyze(pixels("ws2811", *FRAMES, timing=SLOW), "ws2811:iref=255mA", samplerate="24MHz")
    assert (analysis.verdict, at(analysis)) == ("pass", [0, 255, 1, 0xA5, 0xA5, 0xA5])
    assert "400 kbit/s" in finding(analysis, "speed").message


@pytest.mark.parametrize("spec", ["ws2811:speed=800k", "ws2811:edition=v2.1", "ws2813"])
def test_400_kbit_s_is_a_fault_for_a_part_that_runs_at_800(spec):
    assert severities(analyze(pixels("ws2811", *FRAMES, timing=SLOW), spec))["bit-rate"] == "error"


def test_800_kbit_s_is_a_fault_for_a_part_that_is_wired_for_400():
    assert "too fast" in finding(analyze(pixels("ws2811", *FRAMES), "ws2811:speed=400k"), "bit-rate").message


def test_a_revision_without_that_speed_is_refused():
    with pytest.raises(SpecError, match=r"revision v2\.1 of the datasheet has no speed=400k"):
        analyze(pixels("ws2811", 1), "ws2811:edition=v2.1:speed=400k")


def test_adafruits_400_khz_firmware():
    path = corpus() / "firmware/neopixel_400khz.vcd"
    analysis = ledtrace.analyze(path, "ws2811:chain=60:order=grb:iref=255mA")
    assert (analysis.verdict, at(analysis)[:3]) == ("pass", [0x32, 0, 0])
    assert [each.chip for each in suggest(ledtrace.read_capture(path))] == ["ws2811"]


def test_a_reset_for_old_parts_runs_the_frames_of_a_ws2813_together():
    assert severities(ledtrace.analyze(EXAMPLES / "ws2813_faulty.sr", "ws2813:chain=4"))["reset"] == "error"


@pytest.mark.parametrize(
    ("timing", "hidden_by"),
    [(PixelTiming(300, 1100, 1080, 320), "ws2815"), (PixelTiming(150, 1100, 500, 750), "ws2811")],
)
def test_detection_does_not_choose_the_chip_whose_limits_hide_a_violation(timing, hidden_by):
    waveform = pixels("ws2812b", *FRAMES, timing=timing)
    [found] = suggest(waveform.capture())
    assert (analyze(waveform, hidden_by).verdict, analyze(waveform, found.spec).verdict) == ("pass", "fail")
    assert f"but not those of {hidden_by}" in found.reason


def test_a_ws2812b_at_half_its_clock_is_not_taken_for_a_slow_ws2811():
    [found] = suggest(pixels("ws2812b", *FRAMES, timing=PixelTiming(800, 1700, 1600, 900)).capture())
    assert found.chip != "ws2811"


def test_valid_narrow_levels_beside_a_lost_byte_are_no_glitch():
    waveform = Waveform()
    strip, words = waveform.pixels("ws2815"), (0xAAAAAA, 0xFEFEFE, 0xF7BDEF)
    strip.frame(*words).send(strip.wire_bits(*words)[8:]).reset().frame(*words)
    assert severities(analyze(waveform, "ws2815:chain=3")) == {"frame-length": "error", "edition": "notice"}
