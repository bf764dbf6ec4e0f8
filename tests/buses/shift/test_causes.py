"""Likely causes of faults on a shift chain."""

import pytest

from chips.bench import analyze, finding, frames, severities, wire
from ledtrace import ShiftTiming


@pytest.mark.parametrize("samplerate", [None, "4MHz", "24MHz"])
@pytest.mark.parametrize(
    ("chip", "reads_on", "other"), [("otc043", "falling", "rising"), ("74hc595", "rising", "falling")]
)
def test_the_wrong_clock_edge(chip, reads_on, other, samplerate):
    like_spi = ShiftTiming(data_setup=990)  # the data changes 10 ns after the edge that is not meant to read
    wrong, right = (
        analyze(frames("0110" * 6, edge=edge, timing=like_spi), chip, samplerate=samplerate)
        for edge in (other, reads_on)
    )
    assert f"expect the {other} edge" in finding(wrong, "clock-edge").message
    assert severities(right) == {}


def with_dout(bits, lag, flip=None):
    """Frames of 16 bits, and a dout that shows each bit `lag` clocks later."""
    waveform, port = wire()
    for first in range(0, len(bits), 16):
        port.clock(bits[first : first + 16]).latch()
    waveform.set("DOUT", 0, at=0)
    for clock, rise_ns in enumerate(waveform.edges_ns("CLK", 1)[lag - 1 :]):
        waveform.set("DOUT", int(bits[clock]) ^ (clock == flip), at=rise_ns + 20)
    return waveform


def noise(count):
    """The same bits every time, with no short period."""
    return f"{3**count:b}"[:count]


@pytest.mark.parametrize(
    ("lag", "explanation"),
    [(8, "chain=1 would"), (32, "chain=4 would"), (15, "15 clocks, not 16"), (21, "No chain length")],
)
def test_chain_out_says_what_would_explain_it(lag, explanation):
    found = finding(analyze(with_dout(noise(160), lag), "74hc595:chain=2"), "chain-out")
    assert (found.severity, explanation in found.message) == ("error", True)


def test_chain_out_is_quiet_when_dout_agrees():
    assert severities(analyze(with_dout(noise(160), 16), "74hc595")) == {}


@pytest.mark.parametrize("length", [160, 6400])
def test_one_bad_bit_on_dout_is_located_and_not_blamed_on_the_length(length):
    waveform = with_dout(noise(length), 16, flip=100)
    found = finding(analyze(waveform, "74hc595"), "chain-out")
    assert (found.count, found.time_s) == (1, waveform.edges_ns("CLK", 1)[116] / 1e9)
    assert "No chain length" in found.message
