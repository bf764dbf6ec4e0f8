"""The SK6812, with and without a white LED."""

from chips.bench import analyze, at, finding, near, severities
from ledtrace import PixelTiming, Waveform, pixels


def test_rgb_is_green_red_blue():
    analysis = analyze(pixels("sk6812", 0x80FF00), "sk6812")
    assert dict(zip(at(analysis, column="output"), at(analysis), strict=True)).keys() == {"R", "G", "B"}
    assert at(analysis) == near(12, 6.0, 0, within=0.05)


def test_rgbw_in_the_order_of_either_datasheet():
    waveform = pixels("sk6812:order=grbw", 0x3F0000FF)
    assert at(analyze(waveform, "sk6812:order=grbw"), column="output") == ["R", "G", "B", "W"]
    assert at(analyze(waveform, "sk6812:order=grbw")) == near(0, 3.0, 0, 12, within=0.05)
    assert at(analyze(waveform, "sk6812:order=rgbw")) == near(3.0, 0, 0, 12, within=0.05)


def test_a_1_of_810_and_440_ns_keeps_rev06_and_breaks_rev01():
    waveform = pixels("sk6812", 0x555555, timing=PixelTiming(t0h=310, t0l=940, t1h=810, t1l=440))
    assert severities(analyze(waveform, "sk6812:edition=rev06")) == {"edition": "notice"}
    analysis = analyze(waveform, "sk6812:edition=rev01")
    assert severities(analysis) == {"t1h-max": "error", "edition": "notice"}
    assert set(analysis.timing.query("verdict == 'fail'").rule) == {"t1h-max", "t1l-min"}


def test_a_frame_of_96_bits_fits_both_kinds():
    waveform = pixels("sk6812", (1, 2, 3, 4))
    assert "also be 3 RGBW pixels" in finding(analyze(waveform, "sk6812"), "chain").message
    assert "also be 4 RGB pixels" in finding(analyze(waveform, "sk6812:order=grbw"), "chain").message


def test_what_a_low_of_20_to_80_us_does_is_open():
    waveform = Waveform()
    waveform.pixels("sk6812").send("1" * 12).rest("44us").send("1" * 12).reset()
    analysis = analyze(waveform, "sk6812")
    assert (at(analysis), set(at(analysis, column="basis"))) == ([12] * 3, {"assumed"})
    assert severities(analysis) == {"t1l-max": "warning", "edition": "notice"}
