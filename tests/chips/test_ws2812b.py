"""The WS2812B: the nearest pixel keeps the first word, and a reset shows it."""

import pytest

from buses.pixel.random_traffic import repeat_on_dout
from chips.bench import analyze, at, finding, near, severities
from ledtrace import PixelTiming, Waveform, pixels


def sent(hex_bytes, shapes=((400, 850), (800, 450))):
    """Drawn without the chip's help: each byte from its highest bit, between two long lows."""
    waveform = Waveform().set("DIN", 0).wait("400us")
    for byte in bytes.fromhex(hex_bytes):
        for bit in f"{byte:08b}":
            high, low = shapes[int(bit)]
            waveform.set("DIN", 1).wait(high).set("DIN", 0).wait(low)
    return waveform.wait("400us")


def test_a_word_is_green_red_blue():
    analysis = analyze(sent("00 FF 81"), "ws2812b")
    assert at(analysis, column="output") == ["R", "G", "B"]
    assert at(analysis) == near(20, 0, 10.1, within=0.05)
    assert at(analysis, column="pulse_mA") == [20, 0, 20]
    assert set(at(analysis, column="basis")) == {"seen"}


def test_the_nearest_pixel_keeps_the_first_word_and_repeats_the_rest():
    analysis = analyze(repeat_on_dout(sent("FF 00 00 00 00 40"), 24), "ws2812b")
    assert analysis.frames.words[0] == [0xFF0000, 0x000040]
    assert at(analysis) == near(0, 20, 0, 0, 0, 5.0, within=0.05)
    assert finding(analysis, "chain-out").message.startswith("dout belongs to pixel 0")
    assert analyze(repeat_on_dout(sent("FF 00 00 00 00 40"), 24), "ws2812b:data=DOUT").frames.words[0] == [
        0x40
    ]


def test_adafruits_avr_timing_keeps_the_common_edition_and_breaks_v5():
    waveform = sent("55 55 55", ((310, 940), (810, 440)))
    analysis = analyze(waveform, "ws2812b")
    assert severities(analysis) == {"edition": "notice"}
    assert "meets 2013-05, 2013-10, 2013-12; violates" in finding(analysis, "edition").message
    assert "v5 (t1l-min)" in finding(analysis, "edition").message
    as_v5 = analyze(waveform, "ws2812b:edition=v5")
    assert severities(as_v5) == {"t1l-min": "error", "edition": "notice"}
    assert finding(as_v5, "edition").message.endswith("as in edition=2013-05.")


def test_the_colours_change_a_reset_after_the_last_fall():
    waveform = sent("01 02 03")
    latch_ns = waveform.edges_ns("DIN", 0)[-1] + 50_000
    analysis = analyze(waveform, "ws2812b:iref=255mA")
    assert [at(analysis, f"{ns}ns") for ns in (latch_ns - 1, latch_ns)] == [[None] * 3, [2, 1, 3]]


def test_order_names_the_bytes_as_sent():
    assert at(analyze(sent("01 02 03"), "ws2812b:iref=255mA:order=brg")) == [2, 3, 1]


@pytest.mark.parametrize(
    ("edition", "longest_0", "shortest_1"), [("2013-05", 563, 625), ("v5", 479, 542 + 3)], ids=["old", "v5"]
)
def test_highs_between_the_windows_are_read_as_measured_parts_read_them(edition, longest_0, shortest_1):
    """The threshold of v5, 545 ns, lies 3 ns above the shortest high that such a part took for a 1."""
    timing = PixelTiming(t0h=longest_0, t1h=shortest_1)
    spec = f"ws2812b:edition={edition}"
    analysis = analyze(pixels(spec, 0x0FF055, timing=timing), spec)
    assert analysis.frames.words[0] == [0x0FF055]
    assert set(at(analysis, column="basis")) == {"assumed"}
    assert set(analysis.timing.query("verdict == 'fail'").rule) >= {"t0h-max", "t1h-min"}


@pytest.mark.parametrize(("edition", "resets_us"), [("2013-05", 10), ("v5", 238)])
def test_colours_are_assumed_after_a_low_that_has_reset_a_real_part(edition, resets_us):
    spec, bases = f"ws2812b:edition={edition}", []
    for low_ns in (resets_us * 1000 - 1, resets_us * 1000):
        waveform = Waveform()
        waveform.pixels(spec).send("1" * 12).rest(low_ns).send("1" * 12).reset()
        bases += set(at(analyze(waveform, spec), column="basis"))
    assert bases == ["seen", "assumed"]
