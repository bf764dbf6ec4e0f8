"""`i2c_timing` and `shift_chain`, which have a bus but no currents."""

import pytest

from chips.bench import analyze, differing_edges, finding, frames, severities, timing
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


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", [0b11000001]),
        (":bit_order=lsb", [0b10000011]),
        (":edge=falling", [0b00101111]),
        (":bits=4", [0b0001, 0b1100]),
        (":bits=4:bit_order=lsb", [0b1000, 0b0011]),
    ],
)
def test_shift_chain_options(options, words):
    waveform = differing_edges(at_rise="11000001", at_fall="00101111")
    assert analyze(waveform, "shift_chain" + options).frames.words[0] == words


@pytest.mark.parametrize(("options", "level"), [("", 1), (":latch_edge=falling", 0)])
def test_shift_chain_latching_edge(options, level):
    waveform = frames("11000001")
    latched_s = analyze(waveform, "shift_chain" + options).frames.time_s
    assert list(latched_s * 1e9) == pytest.approx(waveform.edges_ns("LATCH", level))


def test_shift_chain_has_no_limits_and_no_currents_of_its_own():
    analysis = analyze(frames("11000001"), "shift_chain")
    assert (len(analysis.timing), len(analysis.currents), analysis.verdict) == (0, 0, "pass")
