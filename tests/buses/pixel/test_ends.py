"""Frames at the ends of a capture, as a trigger and a simulator leave them."""

import pytest

import ledtrace
from buses.pixel.strips import BITS, FINDINGS, STRIP, PixelResults, drawn, troubles
from chips.bench import at, finding, timing
from decoders.engines import assert_engines_agree
from ledtrace import pixels


def cut(waveform, spec, rate=None, lead_ns=300_000, tail_ns=300_000):
    """From so long before the first edge to so long after the last. Both engines must agree on it."""
    edges = waveform.edges_ns("DIN")
    analysis = ledtrace.analyze(waveform.capture(rate, edges[0] - lead_ns, edges[-1] + tail_ns), spec)
    if "chain" in spec:
        assert_engines_agree(analysis.devices[0], counted=FINDINGS, observer=PixelResults)
    return analysis


@pytest.mark.parametrize("ends", [{"lead_ns": 1000}, {"tail_ns": 10_000}])
def test_a_frame_whose_reset_is_not_seen_is_assumed(ends):
    analysis = cut(pixels("ws2812b", STRIP), "ws2812b", **ends)
    assert (analysis.frames.words[0], set(at(analysis, "1s", "basis"))) == (list(STRIP), {"assumed"})
    assert "not proved" in finding(analysis, "cut-off").message


@pytest.mark.parametrize("spec", ["ws2812b", "sk6812:chain=2"])
@pytest.mark.parametrize("words", [[0x112233, 5], [0xFF2233, 5]], ids=["0", "1"])
def test_a_capture_that_is_triggered_on_the_first_rise(words, spec):
    analysis = cut(pixels(spec, words), spec, "24MHz", lead_ns=-20)
    assert (analysis.frames.words[0], troubles(analysis)) == (words, {})
    assert set(at(analysis, column="basis")) == {"assumed"}
    assert timing(analysis, "t0h-min").count + timing(analysis, "t1h-min").count == 47


def test_the_end_of_a_1_is_not_taken_for_a_0():
    analysis = cut(pixels("ws2812b", 0xFF0000, 1), "ws2812b:chain=1", "24MHz", lead_ns=-400)
    assert (list(analysis.frames.words), troubles(analysis)) == ([[1]], {})


@pytest.mark.parametrize(("rate", "mA", "basis"), [(None, 2, "assumed"), ("24MHz", 1, "seen")])
def test_only_a_simulation_that_stops_with_a_frame_ends_in_its_colours(rate, mA, basis):
    analysis = cut(pixels("ws2812b", 0x010101, 0x020202), "ws2812b:iref=255mA:chain=1", rate, tail_ns=0)
    assert (at(analysis), at(analysis, column="basis")) == ([mA] * 3, [basis] * 3)


@pytest.mark.parametrize("ends", [{"lead_ns": 1000}, {"tail_ns": 0}])
def test_a_stall_is_named_in_the_first_frame_and_in_the_last(ends):
    analysis = cut(drawn(BITS[:50], "100us", BITS[50:], "1ms"), "ws2812b:chain=6", **ends)
    assert troubles(analysis) == {"early-latch": "error"}


def test_two_cut_frames_that_add_up_to_one_are_no_stall():
    analysis = cut(drawn(BITS[50:], "400us", BITS[:50], "1ms"), "ws2812b:chain=6", lead_ns=500, tail_ns=0)
    assert troubles(analysis) == {"no-traffic": "error"}


def test_rgbw_data_is_named_in_a_last_frame():
    analysis = cut(pixels("sk6812:order=grbw", (1, 2)), "sk6812:chain=2", tail_ns=0)
    assert troubles(analysis) == {"pixel-format": "error"}


def test_a_cut_frame_does_not_fill_a_strip_that_is_shorter_than_it():
    assert not len(cut(drawn(BITS[:50], "1ms"), "ws2812b", tail_ns=0).frames)


def test_the_colours_after_a_cut_frame_are_a_guess():
    analysis = cut(pixels("ws2812b", STRIP, STRIP[::-1]), "ws2812b:chain=6", tail_ns=-20_000)
    assert [set(at(analysis, time, "basis")) for time in ("end", "1s")] == [{"seen"}, {"assumed"}]


def test_a_line_that_ends_high():
    analysis = cut(pixels("ws2812b", STRIP).set("DIN", 1), "ws2812b:chain=6", tail_ns=200_000)
    assert troubles(analysis) == {"bad-bit": "warning"}
    assert "is high for the last 200 µs" in finding(analysis, "bad-bit").message
