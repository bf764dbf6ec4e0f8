"""What the spacing of a table's rows says of its resolution."""

from fractions import Fraction

import pytest

from ledtrace.readers import read_capture
from readers.reading import assert_sound, busy_capture, lines, only, read_text
from readers.writers import write_dsview_csv, write_saleae_csv

STEPS_NS = [0, 1000, 1001, 1003, 1020, 1400, 2400, 3400, 3401, 3420]


def test_a_voltage_beside_rows_of_changes_invents_no_rate(tmp_path):
    header, *rows = write_saleae_csv(busy_capture(2_000_000), tmp_path).read_text().splitlines()
    table = "".join([f"{header},supply\n", *(f"{row},3.25\n" for row in rows)])
    for select in (None, only("clk"), only("clk", "supply")):
        capture = read_text(tmp_path, table, select)
        assert (capture.samplerate_hz, capture.warnings) == (2_000_000, ())
    assert "unevenly spaced" in read_text(tmp_path, table, only("supply")).warnings[0]


@pytest.mark.parametrize(
    ("header", "row", "names"),
    [
        ("time\tV(s)\tV(a,b)", "{t}\t{v}\t1.5", ["V(s)", "V(a,b)"]),
        ("Index   time   v(s)\n" + "-" * 30, "{n}\t{t}\t{v}\t", ["v(s)"]),
        ("", " {t}  {v}  {t}  1.5 ", ["CH1", "CH2"]),
    ],
    ids=["LTspice", "ngspice print", "ngspice wrdata"],
)
def test_a_simulators_steps_are_exact(header, row, names, tmp_path):
    rows = [row.format(n=n, t=f"{ns * 1e-9:.8e}", v=f"{n / 4:.6e}") for n, ns in enumerate(STEPS_NS)]
    capture = read_text(tmp_path, "\n".join([header, *rows, ""]))
    assert (list(capture.analog), capture.rate_source, capture.warnings) == (names, "simulation", ())
    line = capture.analog[names[0]]
    assert [tick * capture.tick_s * 10**9 for tick in line.ticks.tolist()] == STEPS_NS
    assert line.volts.tolist() == [n / 4 for n in range(len(STEPS_NS))]


def test_a_simulators_steps_below_a_picosecond(tmp_path):
    capture = read_text(tmp_path, lines("time\tV(a)|0\t0|1e-17\t0.25|2e-17\t0.5|1e-9\t3|5e-9\t3"))
    assert_sound(capture)
    assert capture.analog["V(a)"].volts.tolist() == [0.5, 3, 3]


def test_a_loggers_jitter_is_no_simulation(tmp_path):
    rows = "".join(f"{10 * n + 7 * (n % 2)},1.5\n" for n in range(60))
    capture = read_text(tmp_path, "Time (us),A (V)\n" + rows)
    assert (1 / capture.samplerate_hz, "assumed to be 17 µs" in capture.warnings[0]) == (
        Fraction("17e-6"),
        True,
    )


@pytest.mark.parametrize(
    ("given_hz", "is_doubted"), [(24e6, False), (48e6, False), (16e6, True), (12e6, True)]
)
def test_a_given_rate_must_fit_the_times(given_hz, is_doubted, tmp_path):
    capture = read_capture(write_saleae_csv(busy_capture(), tmp_path), samplerate_hz=Fraction(given_hz))
    assert ["do not lie on samples" in warning for warning in capture.warnings] == [True] * is_doubted


def test_a_stated_rate_must_fit_the_times(tmp_path):
    table = write_dsview_csv(busy_capture(), tmp_path).read_text().replace("24000000", "25000000")
    assert "at 25 MHz, the rate stated" in read_text(tmp_path, table).warnings[0]


def test_a_given_rate_must_be_that_of_an_oscilloscopes_rows(tmp_path):
    table = lines("Time (us),A (V)|0,1.5|1,1.5|2,1.5")
    assert read_text(tmp_path, table, samplerate_hz=Fraction(10**6)).warnings == ()
    assert "rows come at 1 MHz" in read_text(tmp_path, table, samplerate_hz=Fraction(10**9)).warnings[0]
