"""The SGM31323's four enable modes, which follow the levels of SCL and SDA."""

import pytest

from chips.bench import analyze, at, finding, now_s, severities, sgm31323, to_sgm31323
from ledtrace import i2c

BOTH_HIGH, SDA_TOGGLING, SCL_HIGH, ALWAYS = "00", "08", "10", "18"


def held_low(mode, line, duration):
    """The analysis of a lit LED whose `line` is held low for a while, and when that begins."""
    waveform = i2c(to_sgm31323(f"[00 {mode}] [06 9F] [04 01] 50us"))
    start_s = now_s(waveform)
    waveform.set(line, 0).wait(duration).set(line, 1).wait("50us")
    return analyze(waveform, "sgm31323"), start_s


@pytest.mark.parametrize(
    ("mode", "line", "note"),
    [
        (BOTH_HIGH, "SCL", "asleep: SCL low"),
        (BOTH_HIGH, "SDA", "asleep: SDA low"),
        (SCL_HIGH, "SCL", "asleep: SCL low"),
        (SCL_HIGH, "SDA", ""),
        (ALWAYS, "SCL", ""),
        (ALWAYS, "SDA", ""),
    ],
)
def test_a_long_low_darkens_the_outputs_while_it_lasts(mode, line, note):
    analysis, start_s = held_low(mode, line, "601us")
    during = 0 if note else 20
    assert [at(analysis, start_s + us / 1e6)[0] for us in (-1, 1, 600, 602)] == [20, during, during, 20]
    assert at(analysis, start_s + 1e-4, "note")[0] == note


def test_a_low_of_600_us_does_not():
    analysis, start_s = held_low(BOTH_HIGH, "SCL", "600us")
    assert analysis.currents.time_s.max() < start_s


def test_sda_toggling_sleeps_600_us_after_the_last_fall():
    waveform = i2c(to_sgm31323(f"[06 9F] [04 01] [00 {SDA_TOGGLING}]"))
    sleep_ns = waveform.edges_ns("SDA", 0)[-1] + 600_000
    analysis = analyze(waveform, "sgm31323")
    assert [at(analysis, f"{ns}ns")[0] for ns in (sleep_ns - 1, sleep_ns)] == [20, 0]
    assert at(analysis, "1h", "note")[0] == "asleep: no SDA fall"
    assert analysis.currents.time_s.iloc[-1] == pytest.approx(sleep_ns / 1e9)


def test_any_traffic_wakes_it_for_a_while():
    analysis = sgm31323(f"[06 9F] [04 01] [00 {SDA_TOGGLING}] 5ms S A0 A P 5ms")
    start_s = analysis.transfers.time_s.iloc[-1]
    assert [at(analysis, start_s + ms / 1000)[0] for ms in (-0.1, 0.5, 1)] == [0, 20, 0]


def test_the_datasheets_sleep_sequence_keeps_the_registers():
    analysis = sgm31323(f"[01 7B] [02 80] [08 9F] [04 20] 1s [00 {SDA_TOGGLING}] 1s [00 {BOTH_HIGH}]")
    assert [at(analysis, time_s)[2] for time_s in (0.5, 1.5, 2.5, 9, 17)] == [20, 0, 20, 0, 20]


def test_a_line_that_is_low_at_the_end_stays_low():
    waveform = i2c(to_sgm31323("[06 9F] [04 01] 50us")).set("SCL", 0).wait("10us")
    analysis = analyze(waveform, "sgm31323")
    assert (at(analysis)[0], at(analysis, "1s")[0]) == (20, 0)


OTHERS = "S A0 A 00 A P S A0 A 01 A P"


@pytest.mark.parametrize("mode", [BOTH_HIGH, SCL_HIGH])
def test_other_traffic_past_a_lit_led_gives_one_notice(mode):
    analysis = sgm31323(f"[00 {mode}] [04 01] {OTHERS}")
    found = finding(analysis, "shared-bus")
    assert (found.severity, found.count, found.time_s) == ("notice", 1, analysis.transfers.time_s[2])


@pytest.mark.parametrize("traffic", [f"[00 {ALWAYS}] [04 01] {OTHERS}", f"{OTHERS} [04 01] [04 00] {OTHERS}"])
def test_but_none_when_always_on_or_dark(traffic):
    assert severities(sgm31323(traffic)) == {}
