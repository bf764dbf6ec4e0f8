"""Pins that were captured as voltages: input levels, thresholds and slopes."""

import pytest

import ledtrace
from chips.bench import at, frames, severities, timing
from chips.real import spec_of
from chips.voltages import as_volts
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
        assert (at(analysis)[0], severities(analysis)) == (mA, {})


def test_slopes_count_only_in_the_chips_own_transfers():
    waveform = ledtrace.i2c(f"S A0 A P {WRITE}")
    capture = as_volts(waveform, edges_ns={("SDA", waveform.edges_ns("SDA", 1)[0]): 400})
    analysis = ledtrace.analyze(capture, "m1357", "i2c_timing:speed=fast")
    assert list(analysis.timing.query("rule == 'rise-time'").verdict) == ["pass", "fail"]


@pytest.mark.parametrize("name", ["i2c/tektronix_analog_ds1307.sr", "i2c/tektronix_analog_ds1307.csv"])
def test_a_real_oscilloscope_capture(name):
    analysis = ledtrace.analyze(corpus() / name, spec_of(name) + ":vdd=5V")
    assert list(analysis.transfers.data) == [[0], [0x25, 0x23, 0x21, 0x06, 0x13, 0x11, 0x21]]
    assert "input-level" not in severities(analysis)
    rises = timing(analysis, "rise-time")
    # In the file, SCL passes 1.55 V and 3.57 V three to four samples of 20 ns apart.
    assert (rises.verdict, 60e-9 < rises.worst_s < 80e-9) == ("pass", True)
    assert rises.count > 92  # SCL alone has that many rises in the two transfers
