"""The 74HC595: logic outputs, OE and SRCLR, and two real captures of a pair."""

import itertools

import pytest

import ledtrace
from chips.bench import analyze, at, differing_edges, finding, frames, severities, timing, wire
from chips.real import latched_words
from decoders.engines import assert_engines_agree
from needs import corpus


def lit(analysis):
    rows = analysis.currents_at("end")
    return list(rows.output[rows.mA > 0])


def test_the_first_bit_ends_in_qh():
    analysis = analyze(frames("11000100"), "74hc595:iref=4mA")
    assert (lit(analysis), set(at(analysis)), severities(analysis)) == (["QC", "QG", "QH"], {0, 4}, {})
    assert at(analysis, 0) == [None] * 8


def test_the_rising_edge_reads():
    assert lit(analyze(differing_edges(at_rise="00000001", at_fall="10000000"), "74hc595")) == ["QA"]


def test_leds_to_the_supply_are_lit_by_a_low_but_never_while_blanked():
    waveform = frames("01111101").set("OE", 0)
    assert lit(analyze(waveform, "74hc595:active=low")) == ["QB", "QH"]
    assert lit(analyze(waveform.wait("1us").set("OE", 1), "74hc595:active=low")) == []


def test_clocks_while_rclk_is_high_do_not_show():
    waveform, port = wire()
    port.clock("00000001")
    waveform.set("LATCH", 1).wait("1us")
    port.clock("11111111")
    assert lit(analyze(waveform.set("LATCH", 0), "74hc595")) == ["QA"]


def test_srclr_clears_the_shift_register_and_not_the_outputs():
    waveform, port = wire()
    waveform.set("SRCLR", 1)
    port.clock("11111111").latch()
    waveform.set("SRCLR", 0).wait("1us")
    port.clock("11")
    waveform.set("SRCLR", 1).wait("2us")
    assert len(lit(analyze(waveform, "74hc595"))) == 8
    port.clock("10").latch()
    analysis = analyze(waveform, "74hc595:chain=1")
    assert (lit(analysis), severities(analysis)) == (["QB"], {})


@pytest.mark.parametrize("name", ["shift/74hc595_short.csv", "shift/74hc595_long.csv"])
def test_a_real_pair(name):
    analysis = ledtrace.analyze(corpus() / name, "74hc595:iref=1mA")
    expected = latched_words(name)
    assert list(analysis.frames.words) == [[None] * 2 if w is None else [w & 0xFF, w >> 8] for w in expected]
    assert at(analysis) == [expected[-1] >> bit & 1 for bit in range(16)]
    assert "glitch" in severities(analysis)  # the wiring was noisy


def tied(bits, skews_ns=(0,)):
    """RCLK pulses with every clock."""
    waveform, port = wire()
    port.clock(bits)
    for rise_ns, skew_ns in zip(waveform.edges_ns("CLK", 1), itertools.cycle(skews_ns)):
        waveform.glitch("LATCH", rise_ns + skew_ns, 1000)
    return waveform


def test_with_tied_clocks_the_outputs_lag_by_one():
    analysis = analyze(tied("10100101 0"), "74hc595:chain=1")
    assert (lit(analysis), severities(analysis)) == (["QA", "QC", "QF", "QH"], {"tied-clocks": "notice"})
    assert set(at(analysis, column="basis")) == {"seen"}


def test_sampling_may_part_tied_clocks_and_cannot_prove_them_tied():
    analysis = analyze(tied("10100101 0", (0, 3, -43, 0, -43, -43, 3)), "74hc595:chain=1", samplerate="25MHz")
    assert (lit(analysis), analysis.verdict) == (["QA", "QC", "QF", "QH"], "pass")
    assert set(at(analysis, column="basis")) == {"assumed"}


def test_rclk_must_stay_low_for_as_long_as_high():
    waveform = frames("10100101").set("LATCH", 1).wait("1us")
    waveform.glitch("LATCH", waveform.now_ns, 19)
    row = timing(analyze(waveform, "74hc595"), "latch-width")
    assert (row.verdict, row.worst_s) == ("fail", 19e-9)


@pytest.mark.parametrize(
    ("bits", "mA", "message"),
    [
        ("00000011", 35, None),
        ("00000001", 35.1, "QA carries 35.1 mA, above the absolute maximum of 35 mA"),
        ("11111111", 9, "The outputs together carry 72 mA, above the absolute maximum of 70 mA"),
    ],
)
def test_the_absolute_maxima_in_both_engines(bits, mA, message):
    analysis = analyze(frames(bits), f"74hc595:iref={mA}mA:chain=1")
    assert severities(analysis) == ({"over-current": "error"} if message else {})
    assert not message or finding(analysis, "over-current").message.startswith(message)
    assert_engines_agree(analysis.devices[0])
