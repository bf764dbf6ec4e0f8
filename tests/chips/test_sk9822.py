"""The SK9822, and the notice for APA102 traffic that it would show late."""

import pytest

import ledtrace
from chips.bench import analyze, at, finding, near, now_s, severities, wire
from chips.shift_fake_bus import DrawnSpi, driver
from ledtrace import srd
from ledtrace.buses.detect import suggest

START, RED = "00000000", "FF0000FF"
PINS = ":clk=CLK:data=DATA"


def sent(*frames):
    waveform, port = wire()
    for frame in frames:
        port.clock("".join(f"{byte:08b}" for byte in bytes.fromhex(frame)))
        waveform.wait("1ms")
    return waveform


def test_the_colour_shows_from_the_first_clock_after_32_zeros():
    waveform = sent(START + RED + "00" * 5)
    analysis, first_clock_s = analyze(waveform, "sk9822" + PINS), waveform.edges_ns("CLK", 1)[96] / 1e9
    assert at(analysis, first_clock_s - 1e-7) == [None] * 3
    assert at(analysis, first_clock_s + 1e-8) == near(17.93, 0, 0, within=0.005)
    assert severities(analysis) == {}


def test_the_brightness_scales_the_pulse():
    analysis = analyze(sent(START + "F0800000" + "00" * 5), "sk9822" + PINS)
    assert at(analysis) == near(0, 0, 4.65, within=0.005)
    assert analysis.devices[0].chip.drive(16 << 8 | 0x80).pulse_mA == pytest.approx(9.29, abs=0.005)


def test_with_an_end_frame_of_ones_nothing_changes_until_the_next_start_frame():
    frames = START + RED + "FFFFFFFF", START + "FFFF0000" + "FFFFFFFF"
    analysis = analyze(sent(*frames), "sk9822:chain=1" + PINS)
    assert at(analysis, now_s(sent(frames[0])) - 1e-5) == [None] * 3
    assert at(analysis) == near(17.93, 0, 0, within=0.005)
    assert (finding(analysis, "end-clocks").severity, finding(analysis, "end-clocks").count) == ("warning", 2)


@pytest.mark.parametrize(
    ("pixels", "zero_bytes", "is_late"),
    [(1, 4, True), (16, 5, False), (17, 5, False), (18, 5, True), (100, 11, False)],
)
def test_n_pixels_need_32_zeros_and_half_a_clock_for_each(pixels, zero_bytes, is_late):
    waveform = sent(START + RED * pixels + "00" * zero_bytes)
    real, lookalike = (analyze(waveform, f"{chip}:chain={pixels}{PINS}") for chip in ("sk9822", "apa102"))
    assert (at(real)[-3] is None, severities(real)) == (is_late, {"end-clocks": "warning"} if is_late else {})
    assert severities(lookalike) == ({"late-on-lookalike": "notice"} if is_late else {})


def test_zeros_at_the_end_of_the_last_word_do_not_count():
    assert at(analyze(sent(START + "FFFF0000" + "00" * 3), "sk9822:chain=1" + PINS)) == [None] * 3


def test_a_capture_that_ends_within_the_zeros_is_no_fault():
    waveform = sent(*[START + RED * 20 + "00" * 6] * 2)
    capture = waveform.capture(end=waveform.edges_ns("CLK", 1)[-12] + 500)
    analysis = ledtrace.analyze(capture, "sk9822:chain=20" + PINS)
    assert severities(analysis) == {"end-clocks": "notice"}


def test_adafruits_dotstar_driver_shows_one_frame_late(monkeypatch):
    """It ends each frame with ones."""
    spi = DrawnSpi()
    module = driver("adafruit_dotstar")
    monkeypatch.setattr(module.busio, "SPI", lambda *pins, **_: spi)
    strip = module.DotStar(None, None, 3, auto_write=False)
    for colour in ((255, 0, 0), (0, 128, 0)):
        strip.fill(colour)
        strip.show()
        spi.waveform.wait("1ms")
    analysis = analyze(spi.waveform, "sk9822:chain=3:iref=256mA" + PINS)
    assert (at(analysis), severities(analysis)) == ([255, 0, 0] * 3, {"end-clocks": "warning"})
    assert severities(analyze(spi.waveform, "apa102:chain=3" + PINS)) == {"late-on-lookalike": "notice"}


def test_the_apa102_decoder_gives_the_notice_once():
    decoded = srd.run(sent(*[START + RED + "FFFFFFFF"] * 3).capture("24MHz"), "apa102:chain=1" + PINS)
    assert sum("An SK9822 would show" in text for text in decoded.texts("notice")) == 1


def test_the_traffic_alone_suggests_the_apa102_and_names_the_sk9822():
    [found] = suggest(sent(*[START + RED + "E1123456" + "00" * 5] * 3).capture())
    assert (found.chip, "SK9822" in found.reason) == ("apa102", True)
