"""The WS2801: the first chip keeps the first word, and a rest of the clock latches."""

import subprocess

import pytest

import ledtrace
from chips.bench import analyze, at, finding, near, severities, wire
from decoders.engines import edge_by_edge
from needs import corpus, tool

FIRST, SECOND = "10000000 01000000 00000001", "11111111 00000000 00000010"
CODES = "ws2801:iref=256mA"  # with this, a current in mA is its code


def bursts(*bit_strings, lead="600us"):
    waveform, port = wire()
    waveform.wait(lead)
    for bits in bit_strings:
        port.clock(bits)
        waveform.wait("600us")
    return waveform


def test_the_first_word_stays_in_the_first_chip_as_red_green_blue():
    analysis = analyze(bursts(FIRST + SECOND), "ws2801:iref=20mA")
    assert analysis.frames.words[0] == [0x804001, 0xFF0002]
    assert at(analysis, column="output")[:3] == ["ROUT", "GOUT", "BOUT"]
    assert at(analysis) == near(10, 5, 0.078, 19.922, 0, 0.156, within=0.0005)
    assert severities(analysis) == {}


def test_it_latches_500_us_after_the_last_fall_even_past_the_captures_end():
    waveform, port = wire()
    port.clock(FIRST)
    latch_ns = waveform.edges_ns("CLK", 0)[-1] + 500_000
    analysis = analyze(waveform, CODES)
    assert [at(analysis, f"{ns}ns") for ns in (latch_ns - 1, latch_ns)] == [[None] * 3, [128, 64, 1]]


@pytest.mark.parametrize(("low_ns", "clocks"), [(499_999, [48]), (500_000, [24, 24])])
def test_a_shorter_pause_is_part_of_the_frame(low_ns, clocks):
    waveform, port = wire()
    port.clock(FIRST)
    waveform.wait(waveform.edges_ns("CLK", 0)[-1] + low_ns - waveform.now_ns)
    port.clock(SECOND)
    assert list(analyze(waveform, "ws2801").frames.clocks) == clocks


def test_a_clock_that_rests_high_never_latches():
    waveform, port = wire()
    port.clock(FIRST)
    assert severities(analyze(waveform.set("CLK", 1).wait("1ms"), "ws2801")) == {"no-traffic": "error"}


def test_a_chip_that_a_short_frame_does_not_fill_keeps_its_colour():
    analysis = analyze(bursts(FIRST + SECOND, SECOND + "0000"), CODES + ":chain=2")
    assert (at(analysis), severities(analysis)) == ([255, 0, 2] * 2, {"frame-length": "error"})


def test_what_a_long_frame_has_too_much_is_lost_at_the_far_end():
    analysis = analyze(bursts(FIRST + SECOND), CODES + ":chain=1")
    assert at(analysis) == [128, 64, 1]
    assert "the last bits were shifted out" in finding(analysis, "frame-length").message


def test_a_capture_that_begins_within_a_frame_does_not_guess():
    analysis = analyze(bursts("0110" + SECOND, FIRST + SECOND, lead=0), CODES)
    assert list(analysis.frames.words) == [[None, None], [0x804001, 0xFF0002]]


def test_a_real_strip_against_sigroks_spi_decoder():
    path = corpus() / "shift/ws2801_2ch_5mhz.sr"
    command = [tool("sigrok-cli"), "-i", path, "-P", "spi:clk=CLK:mosi=UNI1", "-B", "spi=mosi"]
    sent = subprocess.run(command, capture_output=True, check=True).stdout
    analysis = ledtrace.analyze(path, CODES + ":data=UNI1")
    assert list(analysis.frames.clocks) == [1224] * 84
    assert b"".join(word.to_bytes(3) for words in analysis.frames.words for word in words) == sent
    assert at(analysis, "1h") == list(sent[-153:])
    assert len(set(sent)) > 1
    assert severities(analysis) == {}


def test_a_clock_that_idles_high_is_named():
    waveform, port = wire()
    for _ in range(2):
        port.clock(FIRST)
        waveform.set("CLK", 1).wait("1ms").set("CLK", 0).wait("1us")
    assert "The clock idles high" in finding(analyze(waveform, "ws2801:chain=4"), "no-traffic").message


def test_a_frame_that_the_captures_end_cuts_is_no_fault():
    waveform, port = wire()
    port.clock(FIRST + SECOND)
    waveform.wait("600us")
    port.clock(SECOND + "0000")
    analysis = analyze(waveform, CODES + ":chain=2")
    assert (severities(analysis), at(analysis, "1s")[:3]) == ({"unlatched": "notice"}, [128, 64, 1])
    port.clock("0" * 20)
    assert set(at(analyze(waveform, CODES + ":chain=2"), "1s", "basis")) == {"assumed"}


@pytest.mark.parametrize("spec", ["ws2801", "ws2801:chain=1"])
def test_frames_between_high_rests_are_not_taken_for_one_that_the_end_cuts(spec):
    waveform, port = wire()
    port.clock(FIRST[:-1])
    waveform.set("CLK", 1).wait("1ms").set("CLK", 0).wait("1us")
    port.clock(SECOND)
    analysis = analyze(waveform, spec)
    assert severities(analysis) == {"no-traffic": "error"}
    assert not edge_by_edge(analysis.devices[0]).frames
