"""Pins that were captured as voltages: input levels, thresholds and slopes."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import ledtrace
from buses.soundness import as_a_scope_sees
from chips.bench import at, finding, frames, severities, timing
from chips.real import spec_of
from chips.voltages import as_volts
from ledtrace import I2cTiming
from ledtrace.capture import AnalogSignal
from needs import corpus

WRITE = "S 40 A FF A 00 A 00 A 00 A P"
TRAFFIC = {
    "otc043": frames("10" * 12, edge="falling"),
    "m1355": frames("10" * 12, edge="falling"),
    "mbi1009": frames("0" * 15 + "1", "0" * 16, latch_edge="falling"),
    "74hc595": frames("10" * 4),
    "m1357": ledtrace.i2c(WRITE),
    "sgm31323": ledtrace.i2c("S 60 A 04 A 01 A P"),
    "i2c_timing": ledtrace.i2c(WRITE),
}


def level_faults(spec, low_V, high_V):
    found = ledtrace.analyze(as_volts(TRAFFIC[spec.split(":")[0]], low_V, high_V), spec).findings
    return found[found.rule == "input-level"]


@pytest.mark.parametrize(
    ("chip", "vil", "vih"),
    [
        ("otc043", 1, 4),
        ("m1355", 1.5, 3.5),
        ("mbi1009", 1.5, 4),
        ("74hc595", 1.5, 3.5),
        ("m1357", 1, 3),
        ("sgm31323", 0.4, 1.2),
        ("i2c_timing", 1.5, 3.5),
    ],
)
def test_input_levels_at_5_volts(chip, vil, vih):
    spec = f"{chip}:vdd=5V"
    assert level_faults(spec, vil - 0.02, vih + 0.02).empty
    for levels, missed in (((0, vih - 0.02), f"VIH, {vih:.2f} V"), ((vil + 0.02, 5), f"VIL, {vil:.2f} V")):
        faults = level_faults(spec, *levels)
        assert set(faults.severity) == {"error"}
        assert all(missed in message for message in faults.message)


def test_against_a_supply_that_is_only_the_default_it_is_a_warning_and_still_decodes():
    analysis = ledtrace.analyze(as_volts(TRAFFIC["m1355"], 0, 3.3), "m1355")
    assert (severities(analysis), analysis.frames.words[0]) == ({"input-level": "warning"}, [0x555555])
    assert level_faults("m1355:vdd=3.3V", 0, 3.3).empty
    assert level_faults("i2c_timing", 0, 1.8).empty


@pytest.mark.parametrize("chip", TRAFFIC)
def test_an_input_that_rests_beyond_the_supply_or_ground_is_an_error(chip):
    assert level_faults(f"{chip}:vdd=5V", -0.25, 5.25).empty
    for levels, said in (((0, 12), "settles at 12.00 V, above"), ((-2.5, 5), "settles at -2.50 V, below")):
        faults = level_faults(f"{chip}:vdd=5V", *levels)
        assert set(faults.severity) == {"error"}
        assert all(said in message for message in faults.message)


@pytest.mark.parametrize(("high_V", "severity"), [(5, "warning"), (12, "error")])
def test_above_a_default_supply_it_is_an_error_only_if_no_supply_would_suit(high_V, severity):
    assert set(level_faults("sgm31323", 0, high_V).severity) == {severity}


@pytest.mark.parametrize(("samples", "faults"), [(3, 0), (90, 1)])
def test_one_pulse_at_too_high_a_level_is_found_and_overshoot_is_not(samples, faults):
    capture = as_volts(TRAFFIC["74hc595"], sample_ns=10)
    first = int(TRAFFIC["74hc595"].edges_ns("CLK", 1)[3]) // 10 + 8
    capture.analog["CLK"].volts[first : first + samples] = 8
    assert list(ledtrace.analyze(capture, "74hc595:vdd=5V").findings.rule).count("input-level") == faults


def test_3_3_volt_logic_into_a_5_volt_strip_is_named():
    capture = as_volts(ledtrace.pixels("sk6812", (0x00FF00,)), 0, 3.3, sample_ns=10)
    found = finding(ledtrace.analyze(capture, "sk6812:vdd=5V"), "input-level")
    assert (found.severity, "This is 3.3 V logic into a 5 V part" in found.message) == ("error", True)


def open_drain(rise_ns, noise_V, seed=0):
    """A fast-mode write whose high phases are too short for the line to settle, at 100 MHz."""
    capture = ledtrace.i2c(WRITE, I2cTiming.fast(scl_high=1300, data_hold=300)).capture("100MHz")
    rng, analog = np.random.default_rng(seed), {}
    for name, signal in capture.signals.items():
        ticks, volts = np.arange(capture.end_tick), [5.0]
        for level in signal.levels_at(ticks[1:]).tolist():
            # UM10204: from 30 % to 70 %, an RC edge takes 0.8473 time constants.
            volts.append(5 * level + (volts[-1] - 5 * level) * math.exp(-8.473 / (rise_ns if level else 60)))
        analog[name] = AnalogSignal(ticks, (volts + rng.normal(0, noise_V, len(ticks))).astype(np.float32))
    channels = tuple(replace(channel, analog=True) for channel in capture.channels)
    return replace(capture, channels=channels, signals={}, analog=analog)


@pytest.mark.parametrize(
    ("rise_ns", "noise_V", "verdict"),
    [
        (335, 0, "fail"),
        (335, 0.05, "fail"),
        (335, 0.2, "fail"),
        (290, 0.2, "undecided"),
        (270, 0.005, "pass"),
    ],
)
def test_neither_noise_nor_a_line_that_never_settles_shortens_an_edge(rise_ns, noise_V, verdict):
    row = timing(ledtrace.analyze(open_drain(rise_ns, noise_V), "m1357"), "rise-time")
    assert (row.verdict, row.worst_s * 1e9) == (verdict, pytest.approx(rise_ns, abs=2 + 160 * noise_V))
    if noise_V == 0.2:
        assert row.mean_s * 1e9 == pytest.approx(rise_ns, abs=8)
        assert verdict == "fail" or row.advice.startswith("Noise on the line leaves ±")


def test_other_draws_of_the_noise_read_the_same_and_most_are_decided():
    rows = [
        timing(ledtrace.analyze(open_drain(335, 0.2, seed), "m1357"), "rise-time") for seed in range(1, 6)
    ]
    assert [row.mean_s * 1e9 for row in rows] == pytest.approx([335] * 5, abs=10)
    assert sum(row.verdict == "fail" for row in rows) >= 3


@pytest.mark.parametrize(("high_ns", "verdict"), [(585, "fail"), (615, "pass")])
def test_an_interval_between_slow_edges_is_known_to_less_than_a_sample(high_ns, verdict):
    waveform = ledtrace.i2c(WRITE, I2cTiming.fast(scl_high=high_ns, scl_low=2007))
    edges_ns = {("SCL", ns): 160 for ns in waveform.edges_ns("SCL")}
    row = timing(ledtrace.analyze(as_volts(waveform, edges_ns=edges_ns, sample_ns=50), "m1357"), "scl-high")
    assert (row.verdict, row.worst_s * 1e9) == (verdict, pytest.approx(high_ns, abs=0.1))


def test_data_that_changes_with_a_noisy_clock_is_no_start_or_stop():
    waveform = ledtrace.i2c(WRITE, I2cTiming.fast(data_hold=0))
    capture = as_a_scope_sees(random.Random(1), waveform, edge_ns=60, sample_ns=2, noise_V=0.2)
    assert list(ledtrace.analyze(capture, "i2c_timing").transfers.data) == [[0xFF, 0, 0, 0]]


def slow_rise(options):
    """The low time that ends in a rise from 1.5 V to 3.5 V in 1 us, less its 5.4 us to the 1.5 V."""
    waveform = ledtrace.i2c(WRITE)
    capture = as_volts(waveform, edges_ns={("SCL", ns): 1000 for ns in waveform.edges_ns("SCL", 1)})
    return timing(ledtrace.analyze(capture, "m1357" + options), "scl-low").worst_s * 1e9 - 5400


@pytest.mark.parametrize(
    ("options", "volts"),
    [("", 2.5), (":vdd=5V", 2.0), (":threshold=3V", 3.0), (":vdd=5V:threshold=1.7V", 1.7)],
)
def test_an_edge_lies_where_the_line_passes_the_threshold(options, volts):
    """By default that is half the swing; with vdd, midway between VIL and VIH."""
    rise_ns, fall_ns = 1000 * (volts - 1.5) / 2, 60 * (3.5 - volts) / 2
    assert slow_rise(options) == pytest.approx(rise_ns - fall_ns, abs=2)


@pytest.mark.parametrize(("options", "clocks"), [("", 8), (":hysteresis=1.6V", 8), (":hysteresis=0.6V", 9)])
def test_hysteresis_hides_a_dip(options, clocks):
    waveform = TRAFFIC["74hc595"]
    capture = as_volts(waveform, sample_ns=10)
    dip = int(waveform.edges_ns("CLK", 1)[3] + 500) // 10
    capture.analog["CLK"].volts[dip : dip + 5] = 2.0
    assert list(ledtrace.analyze(capture, "74hc595" + options).frames.clocks) == [clocks]


def test_a_pin_that_never_switches_has_a_level():
    for level, mA in ((0, 4.88), (1, 0)):
        waveform = frames("0" * 15 + "1", latch_edge="falling").set("OE", level)
        analysis = ledtrace.analyze(as_volts(waveform), "mbi1009")
        assert (at(analysis)[0], severities(analysis)) == (mA, {} if mA else {"never-lit": "warning"})


def test_slopes_count_only_in_the_chips_own_transfers():
    waveform = ledtrace.i2c(f"S A0 A P {WRITE}")
    capture = as_volts(waveform, edges_ns={("SDA", waveform.edges_ns("SDA", 1)[0]): 400})
    analysis = ledtrace.analyze(capture, "m1357", "i2c_timing:speed=fast")
    assert list(analysis.timing.query("rule == 'rise-time'").verdict) == ["pass", "fail"]


@pytest.mark.parametrize("name", ["i2c/tektronix_analog_ds1307.sr", "i2c/tektronix_analog_ds1307.csv"])
def test_a_real_oscilloscope_capture(name):
    capture = ledtrace.read_capture(corpus() / name)
    analysis = ledtrace.analyze(capture, spec_of(name) + ":vdd=5V")
    assert list(analysis.transfers.data) == [[0], [0x25, 0x23, 0x21, 0x06, 0x13, 0x11, 0x21]]
    assert "input-level" not in severities(analysis)
    rises = timing(analysis, "rise-time")
    # In the file, SCL passes 1.55 V and 3.57 V three to four samples of 20 ns apart.
    assert (rises.verdict, 60e-9 < rises.worst_s < 80e-9) == ("pass", True)
    assert rises.count > 92  # SCL alone has that many rises in the two transfers
    # Its clock runs at 100 kHz, and by whole samples some periods would be 9.98 µs.
    periods = timing(ledtrace.analyze(capture, spec_of(name) + ":speed=standard"), "scl-period")
    assert (periods.verdict, 9.985e-6 < periods.worst_s < 10e-6) == ("undecided", True)
    assert periods.evidence.startswith("on the limit: 100.0")
