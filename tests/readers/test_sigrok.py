import subprocess
import zipfile
from fractions import Fraction

import numpy as np
import pytest

import needs
from ledtrace.readers import read_capture, sigrok
from ledtrace_core.errors import CaptureError
from readers.reading import assert_sound, busy_capture, only, traces
from readers.writers import edited, replacing, sampled, write_sr, zipped


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize("unit", [1, 2, 3, 4, 5, 8])
def test_sr_of_any_unit_with_chunks_out_of_order(unit, tmp_path):
    written = sampled(
        1000, 299, **{f"D{n}": (n % 2, [5 * n + 1, 250 + n]) for n in range(8 * unit - 3) if n < 40}
    )
    assert traces(read_capture(write_sr(written, tmp_path, chunk_samples=24, unit=unit))) == traces(written)


@pytest.mark.parametrize("unit", [1, 2, 4])
@pytest.mark.parametrize("half_period", [1, 2, 4])
def test_a_clock_that_repeats_with_each_machine_word_is_not_taken_for_idle(unit, half_period, tmp_path):
    written = sampled(1000, 4095, clk=(0, list(range(64, 4000, half_period))))
    assert traces(read_capture(write_sr(written, tmp_path, unit=unit))) == traces(written)


@pytest.mark.parametrize("one_thread_bytes", [10 << 20, 1000])
def test_a_long_busy_member(one_thread_bytes, tmp_path, monkeypatch):
    monkeypatch.setattr(sigrok, "_MEMBER_FOR_ONE_THREAD", one_thread_bytes)
    metadata = "[device 1]\ncapturefile=logic-1\nunitsize=1\nprobe1=clk\n"
    path = zipped(tmp_path / "a.sr", {"version": "1", "metadata": metadata, "logic-1": b"\0\1" * 1_600_000})
    assert np.array_equal(read_capture(path).signals["clk"].ticks, np.arange(3_200_000))


def test_sr_metadata_as_it_really_comes(tmp_path):
    metadata = "[device 1]\ncapturefile = logic-1\nunitsize = 1\ntotal probes = 16\nsamplerate = 2.4 MHz\n"
    metadata += "probe2 = SCL\n trigger2 = 0\nprobe5 = SCL\nprobe12 = beyond the unit\n"
    members = {"version": "2", "metadata": metadata, "logic-1": b"\x02\x10\x12"}
    capture = read_capture(zipped(tmp_path / "a.sr", members, zipfile.ZIP_STORED))
    assert traces(capture) == {"SCL": "1@0 0@1 1@2", "SCL#2": "0@0 1@1"}
    assert (capture.samplerate_hz, capture.end_tick) == (2_400_000, 2)
    assert capture.notes == ("left out (no samples): beyond the unit",)


def test_the_option_sets_the_time_base_of_an_sr(tmp_path):
    path = edited(write_sr(busy_capture(), tmp_path), replacing("metadata", b"samplerate", b"unknown"))
    assert (read_capture(path).tick_s, read_capture(path).rate_source) == (None, "none")
    assert read_capture(path, samplerate_hz=Fraction(50)).tick_s == Fraction(1, 50)


@pytest.mark.parametrize("output", ["vcd", "csv", "csv:time=true", "csv:time=true:label=channel"])
@pytest.mark.parametrize("rate_hz", [200_000, 24_000_000])
def test_what_sigrok_cli_converts_reads_the_same(output, rate_hz, tmp_path):
    written = busy_capture(rate_hz)
    command = [needs.tool("sigrok-cli"), "-i", write_sr(written, tmp_path), "-O", output]
    (tmp_path / "converted").write_bytes(subprocess.run(command, capture_output=True, check=True).stdout)
    capture = read_capture(tmp_path / "converted")
    assert list(traces(capture, unit_s=1).values()) == list(traces(written, unit_s=1).values())
    assert capture.samplerate_hz == rate_hz


def test_sigroks_own_mixed_session(tmp_path):
    device = "demo:logic_channels=2:analog_channels=1"
    subprocess.run(
        [needs.tool("sigrok-cli"), "-d", device, "--samples", "40", "-o", tmp_path / "a.sr"], check=True
    )
    capture = read_capture(tmp_path / "a.sr")
    assert_sound(capture)
    assert list(capture.signals) == ["D0", "D1"]
    assert capture.analog["A0"].volts[:10].tolist() == [-10] * 5 + [10] * 5  # the demo's square wave
    assert list(read_capture(tmp_path / "a.sr", only("A0")).signals) == []


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda members: members.pop("logic-1-2"), "'logic-1-2' is missing"),
        (replacing("version", b"2", b"3"), "version '3', not 1 or 2"),
        (replacing("metadata", b"unitsize=1", b"unitsize=0"), "`unitsize` is 0"),
        (replacing("metadata", b"unitsize=1", b"unitsize=3"), "ends inside a sample"),
        (replacing("metadata", b"=logic-1", b"=other"), "holds no samples"),
    ],
)
def test_refusals(edit, message, tmp_path):
    with pytest.raises(CaptureError, match=message):
        read_capture(edited(write_sr(busy_capture(), tmp_path, chunk_samples=1000), edit))
