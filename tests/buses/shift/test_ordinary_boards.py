"""What healthy boards do, and what the ends of a capture do, is no fault."""

import pytest

import ledtrace
from chips.bench import analyze, at, finding, frames, severities, timing, wire
from ledtrace import ShiftTiming, Waveform

A5 = [6, 0, 6, 0, 0, 6, 0, 6]


@pytest.mark.parametrize(("idle", "severity"), [(0, "notice"), ("20us", "error"), ("5ms", "error")])
def test_a_short_first_frame_is_excused_only_if_it_could_have_been_running(idle, severity):
    waveform, port = wire(edge="falling")
    waveform.wait(idle)
    port.clock("0" * 23).latch()
    cut = ledtrace.analyze(waveform.capture(start="3us"), "m1355:chain=1")
    assert severities(cut) == {"frame-length": severity}


def test_the_pauses_of_later_frames_excuse_a_first_that_is_cut_in_one():
    waveform, port = wire()
    for latches in (True, False, True):
        waveform.wait("3ms")
        port.clock("00001111")
        if latches:
            port.latch()
    assert severities(analyze(waveform, "74hc595:chain=2")) == {"frame-length": "notice"}


def shared_bus(foreign_timing=None):
    """Three bytes for another device come before all but one of a 74HC595's own."""
    waveform, port = wire()
    for foreign in (3, 3, 0, 3):
        port.timing = foreign_timing or ShiftTiming()
        port.clock("10110001" * foreign)
        waveform.wait("5us")
        port.timing = ShiftTiming()
        port.clock("10100101").latch()
    return waveform


def test_a_shared_bus_is_named_and_then_passes():
    assert "shared=yes" in finding(analyze(shared_bus(), "74hc595"), "frame-length").message
    assert "shared=yes" in finding(analyze(shared_bus(), "74hc595:chain=1"), "frame-length").message
    analysis = analyze(shared_bus(), "74hc595:shared=yes")
    assert (analysis.verdict, severities(analysis), at(analysis)) == ("pass", {}, A5)


def test_frames_of_many_lengths_on_a_shared_bus_are_one_finding():
    analysis = analyze(frames(*("0" * clocks for clocks in (24, 24, 8, 24, 8, 40, 24))), "74hc595")
    assert finding(analysis, "frame-length").count == 3


def test_one_mishap_is_not_blamed_on_sharing():
    analysis = analyze(frames(*["0" * 16] * 6, "0" * 8), "74hc595")
    assert "shared" not in finding(analysis, "frame-length").message


def test_the_limits_bind_only_the_chains_own_bits_on_a_shared_bus():
    waveform = shared_bus(ShiftTiming(clk_high=10, clk_low=10, data_setup=19))
    assert severities(analyze(waveform, "74hc595:shared=yes")) == {}
    assert timing(analyze(waveform, "74hc595:shared=yes"), "clk-period").count == 4 * 7
    assert severities(analyze(waveform, "74hc595:shared=yes:clk_period=3us"))["clk-period"] == "error"


def test_a_short_frame_is_still_an_error_on_a_shared_bus():
    analysis = analyze(frames("0" * 32, "0" * 7), "74hc595:shared=yes")
    assert severities(analysis) == {"frame-length": "error"}


@pytest.mark.parametrize("apart", [0, "2us"])
@pytest.mark.parametrize("spec", ["74hc595", "m1355", "mbi1009", "max7219:start=running"])
def test_lines_that_rise_together_at_power_up(spec, apart):
    waveform = Waveform()
    port = waveform.shift(spec)
    for level in (1, 0):
        waveform.wait("1ms")
        for line in waveform.capture().signals:
            waveform.set(line, level).wait(apart)
    waveform.wait("1ms")
    port.frame(0x01)
    analysis = analyze(waveform, spec + ":chain=1")
    assert (severities(analysis), list(analysis.frames.words)) == ({"power-up": "notice"}, [[0x01]])


def test_a_bus_that_idles_high_after_power_up_loses_no_bit():
    waveform = Waveform().set("CLK", 0).set("DATA", 0).set("LATCH", 0).wait("1ms")
    waveform.set("CLK", 1).set("DATA", 1).set("LATCH", 1).wait("1ms").set("LATCH", 0)
    for bit in "10100101":
        waveform.wait("1us").set("CLK", 0).set("DATA", bit).wait("1us").set("CLK", 1)
    analysis = analyze(waveform.wait("1us").set("LATCH", 1), "74hc595:chain=1")
    assert (severities(analysis), at(analysis)) == ({"power-up": "notice"}, A5)


def test_a_slow_first_bit_is_no_power_up():
    slow = ShiftTiming(clk_high="200us", clk_low="200us", data_setup="1us")
    analysis = analyze(ledtrace.shift("ws2801", 0x800000, timing=slow), "ws2801:chain=1")
    assert (severities(analysis), list(analysis.frames.words)) == ({}, [[0x800000]])
