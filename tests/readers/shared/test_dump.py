"""What VCD and FST have in common: real variables, and times that count samples."""

import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from vcdvcd import VCDVCD

import needs
from ledtrace.capture.analog import digitize
from ledtrace.readers import read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import assert_sound, busy_capture, only, read_text, trace
from readers.writers import write_vcd

REALS = """$timescale 1 ns $end
$var real 64 ! v $end
$var string 1 " state $end
$var real 64 # unset $end
$enddefinitions $end
#0
r0 !
sidle "
#1000
r9 !
r3.25 !
#5000
r2.5e-1 !
#9000
"""


def as_fst(text, folder):
    needs.pywellen()
    (folder / "a.vcd").write_text(text)
    subprocess.run([needs.tool("vcd2fst"), "a.vcd", "a.fst"], cwd=folder, check=True, capture_output=True)
    return folder / "a.fst"


@pytest.mark.parametrize("form", ["VCD", "FST", "VCDVCD"])
def test_a_real_is_a_voltage_that_holds_and_a_string_is_mentioned(form, tmp_path):
    if form == "VCD":
        capture = read_text(tmp_path, REALS, only("v"))
    else:
        capture = read_capture(
            as_fst(REALS, tmp_path) if form == "FST" else VCDVCD(vcd_string=REALS), only("v")
        )
    assert_sound(capture)
    line = capture.analog["v"]
    joined = np.interp([0, 999, 1000, 4999, 5000, 9000], line.ticks, line.volts)
    assert (joined.tolist(), line.ticks[-1]) == ([0, 0, 3.25, 3.25, 0.25, 0.25], 9000)
    assert capture.notes == ("left out (neither levels nor volts): state",)


@pytest.mark.usefixtures("any_block_size")
def test_a_sampled_real_changes_within_one_sample(tmp_path):
    capture = read_text(tmp_path, REALS, samplerate_hz=Fraction(3_000_000))
    assert (capture.tick_s, capture.analog["v"].ticks.tolist()) == (
        Fraction(1, 3_000_000),
        [0, 1, 2, 3, 4, 13, 14, 15, 16, 26, 27],
    )
    assert digitize(capture.analog["v"], 1, 2).edge_count == 2
    assert capture.notes[-1] == "left out (no value): unset"


def test_a_real_that_cannot_be_read(tmp_path):
    with pytest.raises(CaptureError, match="'unset' has no samples"):
        read_text(tmp_path, REALS, only("unset"))
    with pytest.raises(CaptureError, match="line 10: 'r9,5' is not a number"):
        read_text(tmp_path, REALS.replace("r9", "r9,5"))


def counted(markers="", timescale="1ps"):
    names = "".join(f"$var reg 1 {n} {name} $end " for n, name in enumerate(markers.split()))
    return (
        f"$timescale {timescale} $end $scope module dut $end $var reg 1 ! a $end {names} #0 0! #3 1! #7 0!\n"
    )


def test_an_ilas_picoseconds_are_samples(tmp_path):
    dump = counted("_TRIGGER _WINDOW")
    assert read_text(tmp_path, dump).rate_source == "none"
    capture = read_text(tmp_path, dump, samplerate_hz=Fraction(10**6))
    assert (trace(capture, "dut.a", "1e-6"), capture.warnings) == ("0@0 1@3 0@7", ())
    assert read_text(tmp_path, counted("_TRIGGER _WINDOW", "10 ns")).samplerate_hz == 10**8


def toggling(timescale, step, edges):
    changes = " ".join(f"#{n * step} {n % 2}!" for n in range(edges + 1))
    return f"$timescale {timescale} $end $var reg 1 ! a $end {changes}\n"


@pytest.mark.parametrize(
    ("timescale", "step", "edges"), [("1ps", 4, 2), ("1ps", 4, 30_000), ("1fs", 4000, 500), ("10ps", 4, 50)]
)
def test_a_dump_too_fast_for_any_bus_counts_samples(timescale, step, edges, tmp_path):
    dump = toggling(timescale, step, edges)
    assert read_text(tmp_path, dump).tick_s is None
    capture = read_text(tmp_path, dump, samplerate_hz=Fraction(10**6))
    assert trace(capture, "a", "1e-6").startswith("0@0 1@4 0@8")


def test_a_short_simulation_of_a_real_clock_keeps_its_times(tmp_path):
    capture = read_text(tmp_path, toggling("1ps", 10_000, 16))
    assert (capture.tick_s, capture.rate_source) == (Fraction(1, 10**12), "simulation")
    assert "--samplerate" in capture.notes[0]


def test_sample_numbers_get_no_timing_verdict_until_their_rate_is_set(cli):
    declarations = "$timescale 1ps $end $var reg 1 c clk $end $var reg 1 d data $end $var reg 1 l latch $end"
    bits = " ".join(f"#{12 * n + 100} {n % 2}d #{12 * n + 104} 1c #{12 * n + 110} 0c" for n in range(8))
    Path("ila.vcd").write_text(f"{declarations} #0 0c 0d 0l {bits} #210 1l #220 0l #400\n")
    assert cli("check", "ila.vcd", "-c", "74hc595").stdout.startswith("UNDECIDED")
    assert cli("check", "ila.vcd", "-c", "74hc595", "--samplerate", "10MHz").stdout.startswith("PASS")


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(("half_ps", "rate_hz"), [(10_000, 50_000_000), (500, None)])
def test_signal_taps_dump_is_no_simulation(half_ps, rate_hz, tmp_path):
    dump = "$timescale 1 ps $end $var reg 1 ! a $end $enddefinitions $end\n#0\n$dumpvars\nX!\n$end\n"
    dump += f"#{half_ps}\n$comment Sample -16 (Start) $end\n1!\n#{7 * half_ps}\n0!\n"
    assert read_text(tmp_path, dump).samplerate_hz == rate_hz
    capture = read_text(tmp_path, dump, samplerate_hz=Fraction(500_000))
    assert (trace(capture, "a", "1e-6"), capture.warnings) == ("x@0 1@1 0@7", ())


@pytest.mark.parametrize(
    ("rate_hz", "message"),
    [(16e6, "do not lie on samples at 16 MHz"), (12e6, "at 12 MHz"), (20e9, "Set --samplerate 10GHz")],
)
def test_a_rate_that_the_times_cannot_have_come_from(rate_hz, message, tmp_path):
    capture = read_capture(write_vcd(busy_capture(), tmp_path), samplerate_hz=Fraction(rate_hz))
    assert message in capture.warnings[0]
