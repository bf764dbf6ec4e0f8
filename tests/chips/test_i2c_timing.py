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


def test_i2c_timing_takes_a_nack_for_polling():
    assert severities(analyze(i2c("S A0 N P S A0 A 00 A P"), "i2c_timing")) == {"nack": "notice"}
