"""The SGM31323's timing unit: slots, ramps and overrun."""

from fractions import Fraction

import numpy as np
import pytest

from chips.bench import at, finding, near, severities, sgm31323

# A period of 16 s, T1 = 2 s, T2 = 1 s, a linear rise of 96 ms and a fall of 192 ms, at 20 mA.
SETUP = "[01 FB] [02 20] [03 10] [05 21] [06 9F] [07 9F] [08 9F]"


def cycle_start(analysis):
    writes = analysis.writes
    return Fraction(str(writes.time_s[writes.register == 4].iloc[0]))


def after(analysis, *offsets_s, output=0):
    return [at(analysis, cycle_start(analysis) + Fraction(str(offset)))[output] for offset in offsets_s]


def corners(analysis, output):
    start_s = float(cycle_start(analysis))
    rows = analysis.currents.query(f"output == '{output}' and {start_s} < time_s < {start_s + 15.99}")
    return list(rows.time_s - start_s), list(rows.mA)


@pytest.mark.parametrize(
    ("slot", "start_s", "on_s"), [(1, 2 + 0.192, 1), (2, 2 + 1 + 2 * 0.192, 2), (3, 4 + 1 + 3 * 0.192, 1)]
)
def test_pwm2_follows_its_slot_and_pwm1_stays_in_the_first(slot, start_s, on_s):
    analysis = sgm31323(f"[00 0{slot}] {SETUP} [04 1E]")
    assert corners(analysis, "D1") == (near(0.096, 2, 2.192), [20, 20, 0])
    end_s = start_s + on_s
    assert corners(analysis, "D2") == (
        near(start_s, start_s + 0.096, end_s, end_s + 0.192),
        near(0, 20, 20, 0),
    )
    assert corners(analysis, "D3") == ([], [])
    assert severities(analysis) == {}


def test_in_the_first_slot_pwm2_is_pwm1():
    analysis = sgm31323(f"[00 00] {SETUP} [04 0E]")
    assert corners(analysis, "D2") == corners(analysis, "D1")


def test_do_nothing_keeps_the_slot_but_takes_the_other_fields():
    times_s, _ = corners(sgm31323(f"[00 01] [00 24] {SETUP} [04 03]"), "D1")
    assert times_s[:2] == near(2 + 0.384, 2 + 0.384 + 0.192)


def test_do_nothing_does_not_show_which_slot_it_keeps():
    assert at(sgm31323(f"[00 1C] [04 00] {SETUP} [04 0E]"), column="basis")[:2] == ["seen", "assumed"]
    lost = "S 60 A 0b0000000x A 01 A P"
    analysis = sgm31323(f"[00 01] {lost} [00 1C] {SETUP} [04 00] [04 0E]")
    assert at(analysis, column="basis")[:2] == ["seen", "unknown"]


def test_a_linear_ramp():
    analysis = sgm31323(f"{SETUP} [04 02]")
    assert after(analysis, 0, 0.024, 0.048, 1, 2.048, 2.144, 3) == near(0, 5, 10, 20, 15, 5, 0)


def test_the_s_curve_is_symmetric_and_gentle_at_its_ends():
    early, middle, late = after(sgm31323(f"{SETUP} [01 7B] [04 02]"), 0.024, 0.048, 0.072)
    assert 0 < early < 5
    assert [middle, early + late] == near(10, 20)


def test_a_rise_that_the_on_time_cuts_short_falls_from_where_it_got_to():
    analysis = sgm31323(f"{SETUP} [02 04] [05 1A] [04 02]")  # on for 250 ms of a 960 ms rise
    assert after(analysis, 0.25, 0.298, 0.346) == near(20 * 250 / 960, 10 * 250 / 960, 0)


def test_an_hour_later():
    assert after(sgm31323(f"{SETUP} [04 02]"), 3600.048, 3601, 3603) == near(10, 20, 0)


def test_an_overrun_is_cut_off_and_reported():
    analysis = sgm31323(f"[00 01] {SETUP} [02 C0] [03 80] [04 0E]")  # PWM2 wants 12.192 s to 20.192 s
    assert after(analysis, 15.999, 16.001, 20, 29, output=1) == near(20, 0, 0, 20)
    found = finding(analysis, "overrun")
    assert (found.severity, found.count) == ("warning", 1)
    assert found.message.startswith("D2: ")
    assert "4.384 s" in found.message


def test_a_cut_off_pulse_is_dark_at_the_very_start_of_every_period():
    analysis = sgm31323("[00 01] [01 01] [02 80] [03 FF] [04 03]")
    assert after(analysis, *(Fraction(384 * period, 1000) for period in range(1, 30))) == [0] * 29


def test_a_slot_that_starts_beyond_the_period_stays_dark():
    analysis = sgm31323(f"[00 02] {SETUP} [02 F0] [03 20] [04 03]")
    assert (analysis.summary.peak_mA[0], analysis.summary.average_mA[0]) == (0, 0)
    assert severities(analysis) == {"overrun": "warning"}


def test_a_pulse_that_just_fits_is_no_overrun():
    assert severities(sgm31323("[01 01] [02 C0] [05 10] [04 02]")) == {}  # 288 + 96 = 384 ms
    assert severities(sgm31323("[01 01] [02 C1] [05 10] [04 02]")) == {"overrun": "warning"}


def test_an_on_time_of_0_is_dark():
    analysis = sgm31323("[02 00] [04 02]")
    assert (at(analysis, 1)[0], at(analysis, 1, "note")[0]) == (0, "on time 0")


@pytest.mark.parametrize("later", ["[04 02] [01 FB] [02 20]", "[04 0A]", "[06 9F]", "[00 04]"])
def test_later_writes_do_not_restart_the_cycle(later):
    assert after(sgm31323(f"{SETUP} [04 02] 1s {later}"), 1.9, 2.5, 16.048) == near(20, 0, 10)


@pytest.mark.parametrize("restart", ["[00 06]", "[04 00] [04 02]"])
def test_these_do(restart):
    analysis = sgm31323(f"{SETUP} [04 02] 5s {restart}")
    assert at(analysis, analysis.writes.time_s.iloc[-1] + 0.048)[0] == pytest.approx(10)


@pytest.mark.parametrize(
    "writes",
    [
        "[01 86] [02 80] [05 32] [04 02]",
        "[01 06] [02 80] [05 32] [04 02]",
        "[01 06] [02 20] [05 35] [04 02]",
        "[01 86] [02 F0] [05 42] [04 02]",
        "[01 06] [02 F0] [05 42] [04 02]",
        "[00 01] [01 06] [02 80] [03 C0] [05 15] [04 03]",
    ],
    ids=["linear", "s-curve", "short rise", "linear fall cut", "s-curve fall cut", "rise cut"],
)
def test_the_summary_agrees_with_the_sampled_curve(writes):
    analysis = sgm31323(writes)
    samples = analysis.currents_until("2.048s", "0.5ms").query("output == 'D1' and time_s > 1.024").mA
    summary = analysis.summary.iloc[0]
    assert (len(samples), summary.period_s) == (2048, 1.024)
    assert summary.average_mA == pytest.approx(np.mean(samples), abs=0.005)
    assert summary.peak_mA == pytest.approx(samples.max(), abs=0.02)


@pytest.mark.parametrize(("before", "basis"), [("", "assumed"), ("[04 00]", "seen")])
def test_a_blink_is_seen_only_if_its_cycle_is_seen_to_start(before, basis):
    assert at(sgm31323(f"[00 18] {before} {SETUP} [04 02]"), column="basis")[0] == basis
