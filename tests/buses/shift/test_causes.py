"""Likely causes of faults on a shift chain."""

import pytest

from chips.bench import analyze, finding, frames, severities, wire
from ledtrace import ShiftTiming, Waveform
from ledtrace.specs.grammar import parse_spec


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


def test_the_wrong_clock_edge_holds_at_each_change():
    waveform = frames("0110" * 6, "0110" * 6, edge="falling", timing=ShiftTiming(data_setup=990))
    assert finding(analyze(waveform, "74hc595"), "clock-edge").count == 24
    second_frame = f"{waveform.edges_ns('LATCH', 0)[0]}ns"
    assert finding(analyze(waveform, "74hc595", from_time=second_frame), "clock-edge").count == 12


def three_frames(spec):
    """The lines are CLK, DATA and LATCH, and every word is one that its chip defines."""
    waveform, chip = Waveform().wait("1ms"), parse_spec(spec)
    pins = ":clk=CLK:data=DATA" + ":latch=LATCH" * chip.has_latch()
    port = waveform.shift(spec + pins)
    for _ in range(3):
        port.frame(0x0F00 if spec == "max7219" else 0xC3)
    return waveform, chip.bits


def faults(analysis):
    return {rule: severity for rule, severity in severities(analysis).items() if severity != "notice"}


@pytest.mark.parametrize("after_ns", [8, 500, 1010, 1294, 1500, 1988])
@pytest.mark.parametrize("spec", ["74hc595", "m1355", "otc043", "mbi1009", "max7219", "tlc5947", "ws2801"])
def test_a_glitch_on_the_clock_is_one_finding(spec, after_ns):
    waveform, bits = three_frames(spec)
    waveform.glitch("CLK", waveform.edges_ns("CLK", 1)[2 * bits - 3] + after_ns, 6)
    analysis = analyze(waveform, spec)
    [rule] = faults(analysis)
    assert "glitch" in finding(analysis, rule).message


def test_the_other_rules_that_a_glitch_breaks_are_named_and_keep_their_verdicts():
    waveform, _ = three_frames("74hc595")
    analysis = analyze(waveform.glitch("CLK", waveform.edges_ns("CLK", 1)[11] + 10, 10), "74hc595")
    assert "explains: clk-period, clk-high, clk-low, frame-length" in finding(analysis, "glitch").message
    broken = analysis.timing.query("verdict == 'fail'")
    assert dict(zip(broken.rule, broken.follows_from, strict=True)) == dict.fromkeys(
        ("clk-period", "clk-high", "clk-low"), "glitch"
    )


def test_a_glitch_hides_no_fault_that_has_another_cause():
    waveform, port = wire()
    port.frame(1).frame(2).frame(3).clock("1111").latch()
    port.timing = ShiftTiming(clk_high=19, clk_low=1981)
    port.frame(4)
    waveform.glitch("CLK", waveform.edges_ns("CLK", 1)[11] + 10, 10)
    analysis = analyze(waveform, "74hc595")
    assert set(faults(analysis)) == {"glitch", "clk-high", "frame-length"}
    assert "after 4 clocks" in finding(analysis, "frame-length").message


def test_a_glitch_that_breaks_no_rule_is_placed_by_its_frame():
    waveform, _ = three_frames("74hc595")
    at_ns = waveform.edges_ns("CLK", 1)[11] + 400
    analysis = analyze(waveform.glitch("CLK", at_ns, 100), "74hc595")
    assert (faults(analysis), finding(analysis, "glitch").time_s) == ({"glitch": "warning"}, at_ns / 1e9)


def test_a_glitch_on_the_latch_is_not_blamed_on_a_lost_clock():
    wide, narrow = (frames(*["10100101"] * 4) for _ in range(2))
    at_ns = wide.edges_ns("CLK", 0)[10]
    found = finding(analyze(wide.glitch("LATCH", at_ns, 50), "74hc595:chain=1"), "glitch")
    assert (found.severity, found.time_s, "50 ns on RCLK" in found.message) == ("error", 31e-6, True)
    assert faults(analyze(narrow.glitch("LATCH", at_ns, 5), "74hc595:chain=1")) == {"glitch": "error"}


def test_more_glitches_on_the_latch_than_true_latches():
    waveform = frames(*["10100101"] * 3)
    for fall_ns in waveform.edges_ns("CLK", 0)[9:14]:
        waveform.glitch("LATCH", fall_ns + 100, 5)
    assert faults(analyze(waveform, "74hc595:chain=1")) == {"glitch": "error"}


def test_an_unknown_enable_pin_is_told():
    waveform = frames("1" * 8).set("OE", 0).wait("1ms").set("OE", "x").wait("1ms")
    assert "Pin oe is unknown" in finding(analyze(waveform, "74hc595"), "unknown-level").message


@pytest.mark.parametrize("spec", ["74hc595", "m1355", "max7219", "ws2801", "apa102"])
def test_swapped_lines_are_one_finding_whose_advice_works(spec):
    waveform, word = Waveform().wait("1ms"), 0xE5 << parse_spec(spec).bits - 8
    waveform.shift(f"{spec}:clk=A:data=B").frame(word).frame(word).frame(word)
    analysis = analyze(waveform, f"{spec}:clk=B:data=A")
    assert severities(analysis) == {"swapped-lines": "error"}
    advice = finding(analysis, "swapped-lines").message.partition("-c ")[2]
    assert list(analyze(waveform, advice).frames.words) == [[word]] * 3


@pytest.mark.parametrize(
    ("clocks", "cause"), [(32, "a frame for 2 chips"), (24, "1 byte too many"), (17, "1 clock too many")]
)
def test_whole_words_and_bytes_too_many_are_not_blamed_on_noise(clocks, cause):
    assert cause in finding(analyze(frames("0" * clocks), "max7219:chain=1"), "frame-length").message
