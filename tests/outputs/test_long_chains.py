"""The text of `decode` and `currents` for many outputs, and the power budget."""

import csv
import json

import pytest

from ledtrace import Waveform, i2c
from ledtrace.outputs.layout import wrapped
from needs import EXAMPLES

RAMP = list(range(1, 52))


@pytest.fixture
def run(cli):
    def ws2801(command, *flags, frames=([0x808080] * 51, RAMP)):
        waveform = Waveform()
        port = waveform.shift("ws2801")
        waveform.wait("1ms")
        for words in frames:
            port.frame(*words)
        result = cli(command, waveform.wait("1ms").save("a.vcd"), "-c", "ws2801:chain=51", *flags)
        assert result.exit_code == 0, result.output
        return result.stdout

    return ws2801


def test_decode_folds_and_keeps_to_the_screen(run):
    summary, _, _, grey, ramp, hint = run("decode").splitlines()
    assert summary == "ws2801: 2 frames to 51 pixels"
    assert grey.endswith("1224 clocks: 808080 ×51")
    shown, _, more = ramp.partition("clocks: ")[2].partition(" … ")
    assert [int(word, 16) for word in shown.split()] == RAMP[: 51 - int(more.split()[0])]
    assert 100 < len(ramp) < 110
    assert "--format json" in hint


def test_json_keeps_every_word(run):
    assert json.loads(run("decode", "--format", "json"))["frames"][1]["words"] == RAMP


def test_currents_leads_with_the_budget_and_has_a_row_for_each_change(run):
    lines = run("currents").splitlines()
    budget, (unknown, grey, ramp) = lines[0], lines[-4:-1]
    assert "peak 1530 mA at" in budget  # 153 outputs at half of 20 mA
    assert unknown.endswith("? ×51")
    assert (grey.split()[2], grey.split()[-3:]) == ("1530.000", ["seen", "10/10/10", "×51"])
    assert len(ramp) < 110


def test_one_moment_has_a_row_for_each_run(run):
    lines = run("currents", "--at", "end", frames=[[0x800000] * 50 + [0x40]]).splitlines()
    assert [line.split() for line in lines[-2:]] == [
        ["ws2801[0–49]", "10.000", "0.000", "0.000", "20.000", "seen"],
        ["ws2801[50]", "0.000", "0.000", "5.000", "20.000", "seen"],
    ]


def test_the_total_in_json_and_csv(run):
    document = json.loads(run("currents", "--format", "json"))
    assert list(document) == ["schema", "currents", "summary", "total", "budget"]
    ramp_mA = sum(RAMP) * 20 / 256
    assert [(row["mA"], row["basis"]) for row in document["total"]] == [
        (None, "unknown"),
        (1530, "seen"),
        (ramp_mA, "seen"),
    ]
    assert len(document["currents"]) == 3 * 153
    rows = list(
        csv.reader(run("currents", "--format", "csv", "--table", "total", "--at", "end").splitlines())
    )
    assert (rows[0], float(rows[1][2])) == (
        ["time_s", "device", "mA", "basis", "supply_mA", "pulse_mA"],
        ramp_mA,
    )


def test_a_peak_that_leaves_out_unknown_outputs_says_so(run):
    assert "peak at least 1500 mA" in run("currents", frames=[[0x808080] * 50])


def test_a_write_to_every_chip_is_named_once(cli):
    waveform = Waveform()
    waveform.shift("max7219").write(0xA, 7, 7, 7, 3)
    lines = cli("decode", waveform.save("a.vcd"), "-c", "max7219:chain=4").stdout.splitlines()
    assert [line.split()[2:6] for line in lines[2:]] == [
        ["max7219[0–2]", "Intensity", "=", "07:"],
        ["max7219[3]", "Intensity", "=", "03:"],
    ]


def test_the_pulse_is_shown_where_it_differs(cli):
    waveform = Waveform()
    waveform.shift("max7219").write(0xF, 1)
    lines = cli("currents", waveform.save("a.vcd"), "-c", "max7219", "--at", "end").stdout.splitlines()
    assert lines[-1].split()[:4] == ["max7219", "all", "4.844", "40.000"]


def test_a_servo_is_given_by_frequency_duty_and_pulse_width(cli):
    # Prescale 121 is 25 MHz / 4096 / 122 = 50.03 Hz, and 307 of its 4096 counts are 1.498 ms.
    writes = ["00 A 10", "FE A 79", "00 A 20", "06 A 00 A 00 A 33 A 01"]
    capture = i2c(" ".join(f"S 80 A {each} A P" for each in writes)).wait("50ms").save("a.vcd")
    *_, heading, _, servo = cli("currents", capture, "-c", "pca9685").stdout.splitlines()
    assert (heading, servo.split()[1:8]) == ("PWM", ["LED0", "50.03", "Hz", "7.495", "%", "1.498", "ms"])


def test_outputs_that_all_do_the_same_share_a_row(cli):
    lines = cli("currents", EXAMPLES / "74hc595_clean.sr", "-c", "74hc595").stdout.splitlines()
    assert [line.split()[2:5] for line in lines[4:6]] == [["74hc595", "all", "?"], ["74hc595", "QA", "6.000"]]


def test_wrapping_keeps_a_spec_on_one_line(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    advice = '-c "i2c_timing:scl=Channel 0:sda=Channel 1"'
    assert wrapped(f"The lines seem to be swapped. Give {advice}", 2)[1] == f"  {advice}"


@pytest.mark.parametrize(
    ("chip", "opening"),
    [("m1355", "latch after 48 clocks"), ("apa102", "frame of 128 clocks"), ("ws2812b", "frame of 96 bits")],
)
def test_decode_speaks_of_a_latch_only_where_there_is_a_pin_for_it(cli, chip, opening):
    assert opening in cli("decode", EXAMPLES / f"{chip}_clean.sr", "-c", chip).stdout


def test_one_moment_leads_with_the_total_even_for_three_outputs(cli):
    text = cli("currents", EXAMPLES / "sgm31323_clean.sr", "-c", "sgm31323", "--at", "1s").stdout
    assert text.startswith("sgm31323, total of 3 outputs: 10 mA at 1 s")
