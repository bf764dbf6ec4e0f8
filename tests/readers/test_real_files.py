"""Files from real instruments and simulators, against vcdvcd, sigrok-cli and one another."""

import re
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from vcdvcd import VCDVCD

import needs
from ledtrace.capture.analog import default_thresholds, transitions
from ledtrace.readers import is_capture, read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import assert_sound, traces

LEVELS = {"0": 0, "1": 1, "x": 2, "z": 3}


@pytest.mark.parametrize(
    "name", needs.corpus_names("formats/*/*", "*/*.sal", "*/*.dsl", "*/*.csv", "shift/*.sr")
)
def test_every_file_loads(name):
    path = needs.corpus() / name
    if "analyzer_table" in name:
        with pytest.raises(CaptureError, match="already decoded"):
            read_capture(path)
        return
    if path.suffix in (".fst", ".ghw"):
        needs.pywellen()
    capture = read_capture(path)
    assert_sound(capture)
    assert (is_capture(path), capture.warnings) == (True, ())


@pytest.mark.parametrize("name", needs.corpus_names("**/*.vcd"))
def test_every_bit_of_every_vcd_equals_vcdvcd(name):
    path = needs.corpus() / name
    # vcdvcd stumbles over free text in $version, times like #3.0, and reals on a time's line.
    plain = re.sub(r"(?m)^(#\d+)\.0$", r"\1", re.sub(r"(?s)\$version.*?\$end", "", path.read_text()))
    plain = re.sub(r" (r[-0-9]\S* \S+)", r"\n\1", plain) if "real-analog" in name else plain
    oracle = VCDVCD(vcd_string=re.sub(r"\$scope module +\$end", "$scope module _ $end", plain))
    asked = {}

    def ends_of_vectors(channels):
        for channel in channels:
            for place in (0, len(channel.bits) - 1) if channel.bits else (0,):
                asked[f"{channel.name}[{channel.bits[place]}]" if channel.bits else channel.name] = (
                    channel.net,
                    place,
                )
        return asked

    capture = read_capture(path, ends_of_vectors)
    one_bit = {
        code for code, v in oracle.data.items() if v.size == "1" and v.var_type not in ("real", "string")
    }
    assert one_bit <= {code for code, _ in asked.values()}
    for name, (code, place) in asked.items():
        if name in capture.analog:
            line, changes = capture.analog[name], dict(oracle.data[code].tv)
            volts = line.volts[np.searchsorted(line.ticks, list(changes))]
            assert volts == pytest.approx(np.array(list(map(float, changes.values()))).astype(np.float32)), (
                name
            )
            continue
        expected = {capture.start_tick: 2}
        for time, value in oracle.data[code].tv:
            padded = value.lower().rjust(place + 1, "0" if value[0] == "1" else value[0].lower())
            expected[time] = LEVELS.get(padded[-1 - place], 2)
        signal = capture.signals[name]
        assert signal.levels_at(np.array(list(expected))).tolist() == list(expected.values()), name
        assert set(signal.ticks.tolist()) <= set(expected), name


@pytest.mark.parametrize("name", ["i2c/rtc_ds1307_200khz.sr", "shift/hub75.sr"])
def test_sr_equals_sigrok_clis_vcd(name, tmp_path):
    path = needs.corpus() / name
    subprocess.run([needs.tool("sigrok-cli"), "-i", path, "-O", "vcd", "-o", tmp_path / "a.vcd"], check=True)
    ours, theirs = read_capture(path), read_capture(tmp_path / "a.vcd")
    ticks_a_sample = ours.tick_s / theirs.tick_s
    assert (ticks_a_sample.denominator, ours.origin_s) == (1, theirs.origin_s)
    for own, other in zip(ours.signals.values(), theirs.signals.values(), strict=True):
        assert np.array_equal(own.ticks * int(ticks_a_sample), other.ticks)
        assert np.array_equal(own.levels, other.levels)


@pytest.mark.parametrize("name", ["ds3231_ex1.vcd", "ds3231_ex1_time.csv", "ds3231_ex1_no_time.csv"])
def test_ds3231_in_four_forms(name):
    ours, session = (
        traces(read_capture(needs.corpus() / "i2c" / n), "1e-9") for n in (name, "ds3231_ex1.sr")
    )
    assert list(ours.values()) == list(session.values())


@pytest.mark.parametrize(
    "name", ["saleae/cap1.sal", "csv/logic2_cap1_digital.csv", "csv/logic2_cap1_digital_iso8601.csv"]
)
def test_cap1_in_four_forms(name):
    export, other = (read_capture(needs.corpus() / "formats" / n) for n in ("saleae/cap1_bin", name))
    assert [signal.edge_count for signal in export.signals.values()] == [925, 926]
    assert (other.tick_s, other.origin_s) == (export.tick_s, export.origin_s) == (Fraction(1, 50_000_000), 0)
    for channel, signal in export.signals.items():
        within = (
            other.signals[channel].ticks <= export.end_tick
        )  # the session runs 4 us longer than its exports
        assert np.array_equal(other.signals[channel].ticks[within], signal.ticks)
        assert np.array_equal(other.signals[channel].levels[within], signal.levels)


@pytest.mark.parametrize(("suffix", "scl"), [("csv", "CH2"), ("sr", "SCL")])
def test_tektronix_rise_times(suffix, scl):
    capture = read_capture(needs.corpus() / f"i2c/tektronix_analog_ds1307.{suffix}")
    found = transitions(capture.analog[scl], *default_thresholds(capture.analog[scl]))
    rises_ns = (found.ends.at - found.starts.at)[found.rising] * float(capture.tick_s) * 1e9
    assert len(rises_ns) >= 9 * 10  # ten bytes
    # A typical rise is sampled at 1.48, 2.36, 2.92, 3.40 and 3.80 V, 20 ns apart: over 60 ns, under 80.
    assert 60 < np.median(rises_ns) < 80
