"""The generic I2C device."""

import pytest

from chips.bench import analyze, finding, severities, timing
from ledtrace import I2cTiming, Waveform, i2c


@pytest.mark.parametrize(
    ("period_ns", "speed", "low_ns"),
    [
        (20_000, "standard", 4700),
        (9000, "standard", 4700),
        (8998, "fast", 1300),
        (2250, "fast", 1300),
        (2248, "fast-plus", 500),
    ],
)
def test_i2c_timing_infers_the_speed_and_says_so(period_ns, speed, low_ns):
    analysis = analyze(i2c("S A0 A 55 A P", I2cTiming(period_ns // 2, period_ns // 2)), "i2c_timing")
    assert f"speed={speed} " in finding(analysis, "speed").message
    assert timing(analysis, "scl-low").limit_s == low_ns / 1e9


def test_i2c_timing_judges_only_the_address_it_is_given():
    waveform = Waveform()
    bus = waveform.i2c().write(0x50, 1)
    bus.timing = I2cTiming.fast()
    bus.write(0x51, 1)
    verdicts = [analyze(waveform, f"i2c_timing:speed=standard:address={to}").verdict for to in (0x50, 0x51)]
    assert verdicts == ["pass", "fail"]


def clocked(low_ns, high_ns, options=""):
    return analyze(i2c("S 80 A 01 A A5 A P", I2cTiming(low_ns, high_ns)), "i2c_timing" + options)


def test_what_breaks_only_an_inferred_standard_mode_is_a_warning_whose_advice_works():
    found = finding(clocked(5000, 4900), "scl-period")
    assert (found.severity, "speed=fast" in found.message, "speed=standard" in found.message) == (
        "warning",
        1,
        1,
    )
    assert severities(clocked(5000, 4900, ":speed=fast")) == {}
    assert severities(clocked(5000, 4900, ":speed=standard")) == {"scl-period": "error"}


@pytest.mark.parametrize(
    ("low_ns", "high_ns", "options"), [(1250, 1250, ""), (1200, 9000, ""), (4000, 6000, ":scl_low=4.7us")]
)
def test_what_breaks_fast_mode_or_a_chosen_limit_is_an_error(low_ns, high_ns, options):
    assert severities(clocked(low_ns, high_ns, options)) == {"scl-low": "error"}


def test_the_clock_is_quoted_more_finely_than_one_sample():
    waveform = i2c(" ".join(["S 80 A 55 A P"] * 20), I2cTiming(1200, 1099, bus_free=10_130))
    message = finding(analyze(waveform, "i2c_timing", samplerate="1MHz"), "speed").message
    assert int(message.split("clock of ")[1].split()[0]) == pytest.approx(435, abs=5)


def test_each_transfer_keeps_its_own_mode():
    waveform = Waveform()
    waveform.i2c().write(0x50, 0, 0x11).write(0x50, 0, 0x11)
    waveform.i2c(I2cTiming.fast()).write(0x68, 0)
    analysis = analyze(waveform, "i2c_timing")
    assert (severities(analysis), timing(analysis, "scl-low").count) == ({}, 28 + 28 + 19)
    assert "speed=standard from a clock of 96.2 kHz and speed=fast from" in finding(analysis, "speed").message


def test_data_valid_time_binds_only_the_targets_bits():
    slow = I2cTiming(20_000, 20_000, data_hold=10_000)
    assert severities(analyze(i2c("S 80 A 55 A P", slow), "i2c_timing")) == {}
    assert severities(analyze(i2c("S 81 A 55 N P", slow), "i2c_timing")) == {"data-hold-max": "warning"}


def test_i2c_timing_takes_a_nack_for_polling():
    assert severities(analyze(i2c("S A0 N P S A0 A 00 A P"), "i2c_timing")) == {"nack": "notice"}


@pytest.mark.parametrize(("period_ns", "verdict"), [(2000, "pass"), (2240, "pass"), (2299, "fail")])
@pytest.mark.parametrize("samplerate", [None, "1MHz", "2MHz", "4MHz"])
def test_no_error_rests_on_a_mode_that_the_sampling_leaves_open(period_ns, verdict, samplerate):
    for phase_ns in range(0, 1000, 250):
        clock = I2cTiming(1000, period_ns - 1000, data_hold=0, bus_free=5000 + phase_ns)
        analysis = analyze(i2c("S 80 A 01 A A5 A P", clock), "i2c_timing", samplerate=samplerate)
        assert ("error" in severities(analysis).values()) == (verdict == "fail")
