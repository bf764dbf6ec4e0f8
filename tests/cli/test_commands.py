"""What info, decode, currents, check and chips print."""

import csv
import io
import json
import os
import subprocess
import sys
import zipfile

import pytest

from ledtrace import I2cTiming, ShiftTiming, Waveform, i2c, shift
from ledtrace.cli import COMMANDS
from ledtrace.specs.registry import built_in_chips
from needs import EXAMPLES, posix


def as_json(result):
    document = json.loads(result.stdout, parse_constant=pytest.fail)
    assert document["schema"] == 1
    return document


def as_csv(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_info(cli):
    waveform = Waveform()
    waveform.i2c(scl="Channel 1", sda="D0").write(0x30, 0x04, 0x01)
    path = waveform.save("a.sr", "4MHz", end="1ms")
    document = as_json(cli("info", path, "--format", "json"))
    assert (document["samplerate_hz"], document["duration_s"]) == (4e6, 1e-3)
    assert [(row["name"], row["edges"]) for row in document["signals"]] == [("Channel 1", 56), ("D0", 8)]
    assert '-c "sgm31323:scl=Channel 1:sda=D0"' in cli("info", path).stdout
    assert [row["edges"] for row in as_csv(cli("info", path, "--format", "csv"))] == ["56", "8"]


def test_info_says_when_it_cannot_tell(cli):
    path = Waveform().set("A", 0).wait("1us").set("A", 1).save("a.vcd")
    assert "Cannot tell" in cli("info", path).stdout
    assert as_json(cli("info", path, "--format", "json"))["samplerate_hz"] is None


def test_decode_in_each_format(cli):
    arguments = ("decode", i2c("S 60 A 04 A 2A A P").save("a.vcd"), "-c", "sgm31323")
    assert "Reg4 = 2A: D1, D2, D3 on PWM1" in cli(*arguments).stdout
    document = as_json(cli(*arguments, "--format", "json"))
    assert (document["transfers"][0]["data"], document["frames"]) == ([0x04, 0x2A], [])
    result = cli(*arguments, "--format", "csv")
    [row] = as_csv(result)
    assert (row["address"], row["data"], row["acks"]) == ("48", "[4, 42]", "[true, true, true]")
    assert "--table writes" in result.stderr
    assert as_csv(cli(*arguments, "--format", "csv", "--table", "writes"))[0]["value"] == "42"


def test_currents_in_each_format(cli):
    arguments = ("currents", shift("m1355", 0xFF0080).save("a.vcd"), "-c", "m1355")
    assert "10.039" in cli(*arguments).stdout
    rows = as_json(cli(*arguments, "--format", "json"))["currents"]
    assert [row["mA"] for row in rows] == [None, None, None, 20, 0, pytest.approx(10.04, abs=0.005)]
    rows = as_csv(cli(*arguments, "--format", "csv", "--at", "1h"))
    assert [(row["time_s"], row["output"]) for row in rows] == [("3600.0", f"OUT{n}") for n in (1, 2, 3)]


@pytest.mark.parametrize(
    ("timing", "samplerate", "exit_codes"),
    [
        (I2cTiming(), None, [0, 0, 0]),
        (I2cTiming(scl_low=4750, scl_high=6000), "4MHz", [0, 0, 1]),
        (I2cTiming(data_hold=4000), None, [0, 1, 1]),
        (I2cTiming(scl_low=4000), None, [1, 1, 1]),
    ],
    ids=["clean", "undecided", "warning", "error"],
)
def test_fail_on(cli, timing, samplerate, exit_codes):
    path = i2c("S 81 A 55 N P", timing).save("a.vcd", samplerate)
    for level, exit_code in zip(("error", "warning", "undecided"), exit_codes, strict=True):
        result = cli("check", path, "-c", "i2c_timing:speed=standard", "--fail-on", level, "--format", "json")
        assert result.exit_code == exit_code
        assert as_json(result)["verdict"] == ("pass", "fail")[exit_code]


def test_an_undecided_rule_names_the_rate_that_it_needs(cli):
    path = i2c("S 80 A 55 A P", I2cTiming(scl_low=4750, scl_high=6000)).save("a.sr", "4MHz")
    assert "at least 20 MHz" in cli("check", path, "-c", "i2c_timing").stdout  # 1 / (4750 ns - 4700 ns)


@pytest.mark.parametrize("chip", ["sgm31323", "m1355:clk=SCL:data=SDA:latch=IDLE"])
def test_no_traffic_fails_the_check(cli, chip):
    result = cli("check", i2c("S 80 A 55 A P").set("IDLE", 0).save("a.vcd"), "-c", chip)
    assert result.exit_code == 1
    assert "no-traffic" in result.stdout


def test_the_text_stays_on_one_screen_however_many_violations(cli):
    too_fast = ShiftTiming(clk_high=20, clk_low=20, data_setup=5, clk_to_latch=30, latch_width=10, gap=50)
    result = cli("check", shift("m1355", *[0x555555] * 500, timing=too_fast).save("a.vcd"), "-c", "m1355")
    lines = result.stdout.splitlines()
    assert lines[0].startswith("FAIL")
    assert len(lines) <= 24
    assert "clk-period" in lines[6]


def test_with_no_time_base_it_decodes_but_measures_nothing(cli):
    with (
        zipfile.ZipFile(i2c("S 40 A FF A P").save("timed.sr", "4MHz")) as timed,
        zipfile.ZipFile("a.sr", "w") as bare,
    ):
        for name in timed.namelist():
            bare.writestr(name, timed.read(name).replace(b"samplerate=4 MHz\n", b""))
    arguments = ("a.sr", "-c", "m1357")
    [transfer] = as_json(cli("decode", *arguments, "--format", "json"))["transfers"]
    assert (transfer["time_s"], transfer["data"]) == (None, [0xFF])
    [capture] = as_json(cli("check", *arguments, "--format", "json"))["captures"]
    assert {row["verdict"] for row in capture["timing"]} == {"not measured"}
    assert "sample 40" in cli("decode", *arguments).stdout
    assert "15.000" in cli("currents", *arguments).stdout
    assert "15.000" in cli("currents", *arguments, "--at", "end").stdout
    assert "--samplerate" in cli("currents", *arguments, "--at", "1ms").stderr
    assert "timing checks passed" in cli("check", *arguments, "--samplerate", "4MHz").stdout


def test_a_cut_capture_is_read_to_the_cut_and_check_says_so(cli, tmp_path):
    text = i2c("S 80 A 55 A P S 80 A AA A P").save("whole.vcd").read_text()
    (tmp_path / "cut.vcd").write_text(text[: text.rindex("#", 0, -60) + 3])
    [capture] = as_json(cli("check", "cut.vcd", "-c", "i2c_timing", "--format", "json"))["captures"]
    assert [row["severity"] for row in capture["findings"] if row["rule"] == "capture"] == ["warning"]
    assert "cut short" in cli("check", "cut.vcd", "-c", "i2c_timing").stdout


@pytest.mark.parametrize("chip", built_in_chips())
def test_chips(cli, chip):
    assert chip in cli("chips").stdout
    assert "Assumptions" in cli("chips", chip).stdout
    [facts] = as_json(cli("chips", chip, "--format", "json"))["chips"]
    assert [row["rule"] for row in as_csv(cli("chips", chip, "--format", "csv"))] == [
        limit["rule"] for limit in facts["limits"]
    ]


@pytest.mark.parametrize("command", COMMANDS)
def test_help(cli, command):
    assert command in cli("--help").stdout
    assert cli(command, "--help").stdout.startswith("Usage:")


CHECK = [sys.executable, "-m", "ledtrace", "check", str(EXAMPLES / "m1355_faulty.sr"), "-c", "m1355"]


@pytest.mark.parametrize(
    ("terminal", "variables", "coloured"),
    [(True, {}, True), (True, {"NO_COLOR": "1"}, False), (True, {"TERM": "dumb"}, False), (False, {}, False)],
)
def test_colour_only_on_a_terminal(terminal, variables, coloured):
    if terminal:
        posix("pseudo-terminals")
    reader, writer = os.openpty() if terminal else os.pipe()
    environment = os.environ | {"NO_COLOR": "", "TERM": "xterm"} | variables
    subprocess.run(CHECK, stdout=writer, env=environment, check=False)
    output = os.read(reader, 4096)
    os.close(reader)
    os.close(writer)
    assert b"FAIL" in output
    assert (b"\x1b[" in output) == coloured


def test_a_terminal_without_unicode_gets_the_verdict_too():
    done = subprocess.run(
        CHECK, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp437"}, check=False
    )
    assert (done.returncode, done.stderr) == (1, b"")


def test_check_loads_no_heavy_library():
    done = subprocess.run(
        [CHECK[0], "-X", "importtime", *CHECK[1:]], capture_output=True, text=True, check=False
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"pandas", "PIL", "jinja2", "rich", "pywellen"}
