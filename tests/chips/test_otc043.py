"""The OTC-043: serial mode, PWDN, the colour scan and the buffered outputs."""

from fractions import Fraction

import numpy as np
import pytest

from chips.bench import analyze, at, differing_edges, frames, near, severities, timing

ORANGE = "00000000 11001100 11111111"  # b0 first: OUT3 is 00, OUT2 33 and OUT1 FF
ORANGE_MA = [19.8, 3.96, 0]
CODES = "otc043:iref=255uA"  # with this, a current in uA is its code


def orange(**levels):
    waveform = frames(ORANGE, edge="falling")
    for line, level in levels.items():
        waveform.set(line, level)
    return waveform


def trigger(waveform, at_s):
    return waveform.set("SCAN", 1, at=f"{at_s}s").set("SCAN", 0, at=f"{at_s + 0.01:.2f}s")


def scanning(*triggers_s):
    waveform = orange(MODE_I=1, SCAN=0).set("MODE_I", 0, at="10ms")
    for at_s in triggers_s:
        trigger(waveform, at_s)
    return waveform


def codes(analysis, time):
    return [None if mA is None else round(mA * 1000) for mA in at(analysis, time)]


def test_the_wire_carries_out3_first_and_lsb_first():
    analysis = analyze(orange(), "otc043")
    assert (analysis.frames.words[0], at(analysis)) == ([0xFF3300], near(*ORANGE_MA))
    assert at(analysis, column="min_mA") == [None] * 3
    assert severities(analysis) == {}


def test_the_falling_edge_reads():
    waveform = differing_edges(at_rise="0" * 23 + "1", at_fall="1" + "0" * 23)
    assert analyze(waveform, "otc043").frames.words[0] == [1]


@pytest.mark.parametrize(("options", "mA"), [("rext=24k", 9.9), ("rext=118.8k", 2), ("iref=12mA", 12)])
def test_full_scale_is_132_times_vrext_over_rext(options, mA):
    assert at(analyze(orange(), f"otc043:{options}"))[0] == pytest.approx(mA)


def test_pwdn_low_turns_the_outputs_off_and_keeps_the_latch():
    waveform = orange(PWDN=1).set("PWDN", 0, at="1ms").set("PWDN", "x", at="2ms").set("PWDN", 1, at="3ms")
    analysis = analyze(waveform, "otc043")
    assert (at(analysis, "1ms"), at(analysis, "1ms", "note")) == ([0] * 3, ["powered down"] * 3)
    assert at(analysis, "2ms") == [None] * 3
    assert at(analysis, "0.9ms") == at(analysis, "3ms") == near(*ORANGE_MA)


@pytest.mark.parametrize("levels", [{"MODE_I": 1}, {"MODE_I": "z"}, {}])
def test_mode_high_floating_or_absent_is_serial(levels):
    waveform = trigger(orange(SCAN=0, **levels), 1)
    assert at(analyze(waveform, "otc043"), 5) == near(*ORANGE_MA)


def test_the_scan_waits_at_0_for_a_trigger():
    analysis = analyze(scanning(), CODES)
    assert (codes(analysis, 100), at(analysis, 100, "basis")) == ([0b00011111] * 3, ["assumed"] * 3)


def test_the_scan_counts_through_512_colours_at_2_hz():
    samples = analyze(scanning(1.25), CODES, from_time=1.5).currents_until(260, 0.5)
    counts = [f"{count % 512:09b}" for count in range(518)]
    expected = [int(bits[first : first + 3] + "11111", 2) for bits in counts for first in (0, 3, 6)]
    assert list((samples.mA * 1000).round()) == expected


def test_a_sample_on_the_very_step_shows_the_new_count():
    samples = analyze(scanning(0.1), CODES, from_time=0.1).currents_until(40, 0.5).query("output == 'OUT3'")
    assert list((samples.mA * 1000).round()) == [count % 8 * 32 + 31 for count in range(80)]


def test_the_second_trigger_stops_it_and_the_third_goes_on():
    analysis = analyze(scanning(1, 42.7, 100), CODES)  # 83 steps, or 001 010 011
    assert codes(analysis, 43) == codes(analysis, 100.4) == [0b00111111, 0b01011111, 0b01111111]
    assert codes(analysis, 102.6) == [0b00111111, 0b01111111, 0b00011111]
    steps = analysis.currents.query("output == 'OUT2' and 100 < time_s < 110")
    assert list(steps.time_s) == [102.5, 106.5]


def test_serial_mode_stops_the_counter_and_keeps_its_value():
    waveform = trigger(scanning(1).set("MODE_I", 1, at="2.6s").set("MODE_I", 0, at="9s"), 5)
    analysis = analyze(waveform, CODES)
    assert codes(analysis, 4) == [0xFF, 0x33, 0x00]
    assert codes(analysis, 9) == codes(analysis, "1h") == [0b00011111, 0b00011111, 0b01111111]


def test_the_scan_runs_on_while_powered_down():
    analysis = analyze(scanning(1).set("PWDN", 1).set("PWDN", 0, at="2s").set("PWDN", 1, at="3s"), CODES)
    assert [codes(analysis, time_s)[2] for time_s in (2.5, 3.6)] == [0, 0b10111111]


@pytest.mark.parametrize(
    "changes",
    [
        [("SCAN", "x", 1), ("SCAN", 0, 2)],
        [("MODE_I", "x", 1), ("SCAN", 1, 2), ("MODE_I", 0, 3)],
        [("MODE_I", 1, 1), ("SCAN", "x", 2), ("MODE_I", 0, 3), ("SCAN", 1, 4)],
        [("MODE_I", "x", 0), ("SCAN", 1, 0.005)],
    ],
)
def test_a_trigger_that_may_have_been_missed_makes_the_scan_unknown(changes):
    waveform = orange()
    for line, level, at_s in [("MODE_I", 0, 0), ("SCAN", 0, 0), *changes, ("MODE_I", 0, 4)]:
        waveform.set(line, level, at=f"{at_s}s")
    assert at(analyze(waveform, "otc043"), 5) == [None] * 3


def test_a_simulation_may_begin_with_x():
    waveform = orange(MODE_I="x", SCAN="x").set("MODE_I", 0, at="1ms").set("SCAN", 0, at="2ms")
    assert codes(analyze(waveform, CODES), 5) == [0b00011111] * 3


def test_the_summary_of_a_scan_agrees_with_its_samples():
    analysis = analyze(scanning(1.25), "otc043")
    samples = analysis.currents_until(257.4, 0.5).query("time_s > 1.25").mA.to_numpy().reshape(512, 3)
    assert list(analysis.summary.period_s) == [256, 32, 4]
    assert list(analysis.summary.average_mA) == near(*np.mean(samples, axis=0))


@pytest.mark.parametrize(
    ("source", "level", "buffered"),
    [("CLK", 0, "CLK_O"), ("LATCH", 1, "LATCH_O"), ("LATCH", 0, "LATCH_O"), ("CLK", 1, "SDATA_O")],
)
@pytest.mark.parametrize(("delay_ns", "verdict"), [(15, "pass"), (16, "fail")])
def test_each_buffered_output_follows_within_15_ns(source, level, buffered, delay_ns, verdict):
    waveform = orange().set(buffered, 1 - level, at=0)
    edge_ns = waveform.edges_ns(source, level)[-1]
    row = timing(analyze(waveform.set(buffered, level, at=edge_ns + delay_ns), "otc043"), "out-delay")
    assert (row.verdict, row.worst_at_s) == (verdict, float(Fraction(edge_ns) / 10**9))


def test_a_pwm_on_pwdn_during_the_scan_is_not_taken_for_full_scale():
    waveform = scanning(1).set("PWDN", 1).wait("1.1s")
    for _ in range(5):
        waveform.set("PWDN", 1).wait("1ms").set("PWDN", 0).wait("1ms")
    summary = analyze(waveform, "otc043").summary
    assert max(summary.average_mA) < 19.8 * 31 / 255
