"""The MBI1009: its example and tables, the transparent latch, OE, and the gain codes."""

import pytest

from chips.bench import analyze, at, differing_edges, finding, frames, near, now_s, severities, wire

EXAMPLE = "01111 00000 111111"  # bit 15 first; the datasheet lists bit 0 first: {111111, 00000, 11110}
GAINS = "mbi1009:iref=1mA"  # with this, a current in mA is its gain

# I(REXT) by VDD and REXT, for Vout = 0.1 V to 1.0 V.
REFERENCE_MA = {
    (3.3, 4571): (3.05, 4.01, 4.19, 4.26, 4.26, 4.26, 4.26, 4.26, 4.26, 4.26),
    (3.3, 3600): (3.64, 5.07, 5.4, 5.52, 5.52, 5.52, 5.52, 5.52, 5.52, 5.52),
    (3.3, 2952): (4.14, 6.08, 6.62, 6.80, 6.80, 6.80, 6.80, 6.80, 6.80, 6.80),
    (5, 4571): (2.86, 3.65, 3.79, 3.84, 3.84, 3.84, 3.84, 3.84, 3.84, 3.84),
    (5, 3600): (3.40, 4.57, 4.81, 4.88, 4.88, 4.88, 4.88, 4.88, 4.88, 4.88),
    (5, 2952): (3.89, 5.45, 5.84, 5.94, 5.94, 5.94, 5.94, 5.94, 5.94, 5.94),
}
# By gain, lowest bit first as printed.
GREEN_CODES = ("000000", "100000", "110000", "111000", "111100", "111110", "111111")
RED_OR_BLUE_CODES = ("00000", "10000", "11000", "11100", "11110", "11111")


def sent(*bit_strings):
    return frames(*bit_strings, latch_edge="falling")


def test_the_worked_example():
    analysis = analyze(sent(EXAMPLE), "mbi1009:iref=4mA")
    assert at(analysis, column="output") == ["OUT0", "OUT1", "OUT2"]
    assert (at(analysis), at(analysis, column="note")) == (near(24, 0, 16), ["", "code 0", ""])
    assert severities(analysis) == {}


@pytest.mark.parametrize(
    ("bits", "options", "printed"),
    [(EXAMPLE, ":rext=4571", (24, 0, 16)), ("11111 11111 011111", "", (26.25,) * 3)],
)
def test_the_band_holds_the_figures_that_disagree_with_the_tables(bits, options, printed):
    analysis = analyze(sent(bits), "mbi1009" + options)
    for row, mA in zip(analysis.currents_at("end").itertuples(), printed, strict=True):
        assert row.min_mA <= mA <= row.max_mA
        assert [row.min_mA, row.max_mA] == near(row.mA * 0.88, row.mA * 1.12)


@pytest.mark.parametrize(("vdd", "rext"), REFERENCE_MA)
def test_the_reference_tables(vdd, rext):
    specs = [f"mbi1009:vdd={vdd}:rext={rext}:vout={tenths / 10}" for tenths in range(1, 11)]
    assert at(analyze(sent("00000 00000 000001"), *specs))[::3] == near(*REFERENCE_MA[vdd, rext])


@pytest.mark.parametrize(
    ("options", "mA"),
    [
        ("", 4.88),
        (":vdd=4.15V", (5.52 + 4.88) / 2),
        (":vout=0.15V", (3.40 + 4.57) / 2),
        (":vout=5V", 4.88),
        (":rext=4027.8", (3.84 + 4.88) / 2),
        (":rext=9142", 3.84 / 2),
    ],
)
def test_between_and_beyond_the_tables(options, mA):
    assert at(analyze(sent("00000 00000 000001"), "mbi1009" + options))[0] == pytest.approx(mA, abs=1e-4)


@pytest.mark.parametrize("green", range(7))
def test_the_gain_tables(green):
    red, blue = (green + 2) % 6, (green + 4) % 6
    printed = GREEN_CODES[green] + RED_OR_BLUE_CODES[red] + RED_OR_BLUE_CODES[blue]
    analysis = analyze(sent(printed[::-1]), GAINS)
    assert (at(analysis), severities(analysis)) == ([green, red, blue], {})


def test_the_rising_edge_reads():
    waveform = differing_edges(at_rise="0" * 15 + "1", at_fall="1" + "0" * 15)
    assert analyze(waveform, "mbi1009").frames.words[0] == [1]


def test_any_other_code_counts_its_ones_with_a_warning():
    analysis = analyze(sent("00000 00101 000011"), GAINS)
    assert (at(analysis), severities(analysis)) == ([2, 2, 0], {"gain-code": "warning"})
    assert "OUT1 got the gain code 00101" in finding(analysis, "gain-code").message


def test_codes_that_are_valid_only_when_reversed_point_at_the_bit_order():
    backwards = sent("111111 00000 11110", "110000 11100 00000")
    assert severities(analyze(backwards, GAINS)) == {"bit-order": "warning"}
    overruled = analyze(backwards, GAINS + ":bit_order=lsb")
    assert (at(overruled), severities(overruled)) == ([2, 3, 0], {})


@pytest.mark.parametrize(("bits", "chain"), [("00000 00101 000011", 2), ("0 00000 00101 000011", 1)])
def test_without_a_whole_frame_the_bit_order_is_not_blamed(bits, chain):
    found = severities(analyze(sent(bits), f"{GAINS}:chain={chain}"))
    assert "frame-length" in found
    assert "bit-order" not in found


def test_the_outputs_change_when_le_rises_and_the_frame_is_its_fall():
    waveform = sent(EXAMPLE)
    rise_ns, fall_ns = waveform.edges_ns("LATCH")
    analysis = analyze(waveform, GAINS)
    before, on = f"{rise_ns - 1}ns", f"{rise_ns}ns"
    assert (at(analysis, before), at(analysis, before, "basis")) == ([0, 0, 0], ["assumed"] * 3)
    assert (at(analysis, on), at(analysis, on, "basis")) == ([6, 0, 4], ["seen"] * 3)
    assert analysis.frames.time_s[0] == fall_ns / 1e9


def clocked_with_le_high(oe):
    waveform, port = wire(latch_edge="falling")
    port.clock("0" * 16).latch()
    waveform.set("OE", oe).set("LATCH", 1).wait("2us")
    port.clock("00000 00000 000111")
    return analyze(waveform.set("LATCH", 0).wait("2us").set("OE", 0), GAINS)


def test_clocking_with_le_high_shows_every_intermediate_word():
    analysis = clocked_with_le_high(oe=0)
    assert list(analysis.currents.query("output == 'OUT0' and basis == 'seen'").mA) == [0, 1, 2, 3]
    assert (severities(analysis), finding(analysis, "latch-open").count) == ({"latch-open": "warning"}, 16)


def test_blanked_it_does_no_harm():
    analysis = clocked_with_le_high(oe=1)
    assert (set(analysis.currents.mA), severities(analysis)) == ({0, 3}, {})


def test_le_tied_high_is_traffic_all_the_same():
    waveform, port = wire()
    waveform.set("LATCH", 1, at=0).set("OE", 1)
    port.clock(EXAMPLE)
    analysis = analyze(waveform.set("OE", 0), GAINS)
    assert (at(analysis), severities(analysis)) == ([6, 0, 4], {})


@pytest.mark.parametrize(
    ("oe", "mA", "note"), [(0, 6, ""), (1, 0, "blanked"), ("z", 0, "blanked"), ("x", None, "")]
)
def test_oe_is_active_low_and_pulled_up(oe, mA, note):
    analysis = analyze(sent(EXAMPLE).set("OE", oe), GAINS)
    assert (at(analysis)[0], at(analysis, column="note")[0]) == (mA, note)


def dimmed():
    waveform, port = wire(latch_edge="falling")
    waveform.set("OE", 1)
    port.clock(EXAMPLE).latch()
    start_s = now_s(waveform)
    for _ in range(6):
        waveform.set("OE", 0).wait("100us").set("OE", 1).wait("300us")
    return waveform, port, start_s


def test_a_pwm_on_oe_is_summed_up():
    waveform, _, start_s = dimmed()
    analysis = analyze(waveform, GAINS, from_time=start_s, to_time=now_s(waveform))
    green = analysis.summary.iloc[0]
    assert [green.period_s, green.on_s, green.peak_mA] == near(400e-6, 100e-6, 6, within=1e-12)
    samples = analysis.currents_until(now_s(waveform) - 1e-6, "10us").query("output == 'OUT0'").mA
    assert [green.average_mA, green.mean_mA, samples.mean()] == near(1.5, 1.5, 1.5)


def test_the_pwm_summary_follows_a_word_that_is_latched_within_a_pulse():
    waveform, port, _ = dimmed()
    waveform.set("OE", 0)
    port.clock("00000 00000 000011").latch()
    summary = analyze(waveform, GAINS).summary
    assert (list(summary.peak_mA), list(summary.average_mA)) == ([2, 0, 0], [0.5, 0, 0])


def test_after_the_last_pulse_the_outputs_are_simply_blanked():
    summary = analyze(dimmed()[0].wait("5ms"), GAINS).summary
    assert (list(summary.average_mA), set(summary.note)) == ([0, 0, 0], {"blanked"})


def test_with_le_tied_high_the_words_count_when_oe_falls():
    waveform, port = wire()
    waveform.set("LATCH", 1, at=0).set("OE", 1)
    port.clock("00000 00000 010101" + "00000 00000 111111")
    analysis = analyze(waveform.set("OE", 0), GAINS + ":chain=2")
    assert list(analysis.frames.words) == [[0x003F, 0x0015]]
    assert severities(analysis) == {"gain-code": "warning"}


def test_a_bad_code_lasts_until_the_next_frame():
    waveform, port = wire(latch_edge="falling")
    for bits in ("00000 00101 000011", "00000 00111 000011"):
        port.clock(bits).latch()
        waveform.wait("1ms")
    found = [severities(analyze(waveform, GAINS, from_time=time)) for time in ("500us", "1.5ms")]
    assert found == [{"gain-code": "warning"}, {}]
