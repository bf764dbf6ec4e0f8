import codecs
import json
import re
import shutil
from pathlib import Path

import pytest

from checks.boards import STATUS, STRIP, entry, status, strip, write_board
from needs import EXAMPLES


@pytest.mark.parametrize("command", [["decode"], ["currents"], ["check"], ["report", "-o", "r.md"], ["diff"]])
@pytest.mark.parametrize("folder", ["rig/run", "rig", "elsewhere"])
def test_every_command_finds_or_takes_the_board_file(cli, command, folder):
    board = write_board(STRIP, folder)
    Path("rig/run").mkdir(parents=True, exist_ok=True)
    strip().save("rig/run/a.vcd")
    captures = ["rig/run/a.vcd"] * (2 if command == ["diff"] else 1)
    result = cli(*command, *captures, *(["--board", board] if folder == "elsewhere" else []))
    assert result.exit_code == 0, result.output
    assert "strip" in (Path("r.md").read_text("utf-8") if "report" in command else result.stdout)


def test_led_names_reach_the_currents(cli):
    write_board(STRIP)
    strip().save("a.vcd")
    rows = json.loads(cli("currents", "a.vcd", "--at", "end", "--format", "json").stdout)["currents"]
    assert [(row["position"], row["output"], row["mA"]) for row in rows if row["led"]] == [(0, "OUT1", 8)]


def test_specs_leave_an_unnamed_board_file_out(cli):
    board = write_board(STRIP + entry("expect", "max_current = 0"))
    strip().save("a.vcd")
    assert cli("check", "a.vcd", "-c", "m1355").exit_code == 0
    assert cli("check", "a.vcd", "-c", "m1355", "--board", board).exit_code == 1


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
    ],
)
def test_a_file_from_notepad_reads_the_same(cli, mark, encoding, line_end):
    board = write_board(
        STRIP + entry("expect", 'name = "grün"; led = "blue"; current = "20mA"; at = "500µs"')
    )
    strip().save("a.vcd")
    clean = cli("check", "a.vcd")
    board.write_bytes(mark + board.read_text("utf-8").replace("\n", line_end).encode(encoding))
    assert (clean.exit_code, cli("check", "a.vcd").output) == (0, clean.output)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f'{STRIP}rxet = "6k2"', ["line 6", "rext"]),
        (f'{STRIP}rext = "lots"', ["line 6", "lots"]),
        (f"{STRIP}rext = 6.2k", ["line 6", "Put quotes"]),
        (f"{STRIP}rext = “6k2”", ["line 6", "plain quotes"]),
        ('[device.a]\nchip = "m1355"', ["line 2", "devices"]),
        ('[devices.a]\nchip = "m1356"', ["line 3", "m135"]),
        ('[devices.a]\nchp = "m1355"', ["line 3", "Did you mean"]),
        (STRIP.replace("0.OUT1", "2.OUT1"), ["no position 2"]),
        (STRIP.replace("OUT1", "OUT4"), ["no output 'OUT4'"]),
        (STRIP + entry("expect", 'curent = "1mA"'), ["line 7", "current"]),
        (STRIP + entry("expect", "current = 20"), ["line 7", "has no unit"]),
        (STRIP + entry("expect", 'led = "bleu"; current = 0'), ["line 7", "blue"]),
        (STRIP + entry("expect", 'device = "stirp"; current = 0'), ["line 7", "strip"]),
        (STRIP + entry("expect", 'name = "empty"'), ["expects nothing"]),
        (STRIP + entry("expect", 'current = 0; margin = "1%"'), ["two expectations"]),
        (STRIP + entry("expect", 'current = 0; from = "2ms"; to = "1ms"'), ["after its end"]),
        (STRIP + entry("expect", "register = 1; value = 0"), ["needs a chip with registers"]),
        (STATUS + entry("expect", 'register = "Reg9"; value = 0'), ["no register 'Reg9'"]),
    ],
)
def test_a_mistake_is_one_error_with_its_place(cli, text, said):
    write_board(text)
    strip().save("a.vcd")
    result = cli("check", "a.vcd")
    assert (result.exit_code, result.stderr.count("Error:"), result.stdout) == (2, 1, "")
    assert [part for part in ["ledtrace.toml", *said] if part not in result.stderr] == [], result.stderr


@pytest.mark.parametrize(("first_line", "said"), [("version = 2", "Upgrade"), ("", "version is missing")])
def test_the_version_is_checked(cli, first_line, said):
    Path("ledtrace.toml").write_text(f"{first_line}\n{STRIP}", "utf-8")
    result = cli("check")
    assert (result.exit_code, said in result.stderr) == (2, True)


def test_a_glob_that_matches_nothing_fails_the_run(cli):
    write_board(STRIP + entry("expect", 'captures = "boot*"; max_current = 0'))
    strip().save("a.vcd")
    result = cli("check")
    assert (result.exit_code, "no-capture" in result.stdout) == (1, True)


def test_the_worked_example_passes(cli):
    result = cli("check", "--board", EXAMPLES / "ledtrace.toml", "--fail-on", "warning", "-j", 1)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*_clean.[sv]*")))
def test_a_draft_passes_with_its_example_switched_on(cli, name):
    shutil.copy(EXAMPLES / name, name)
    assert cli("init", name).exit_code == 0
    board = Path("ledtrace.toml")
    example = r"# \[\[expect]]\n# device.*\n(# .*\n)*"
    board.write_text(
        re.sub(example, lambda found: found[0].replace("# ", ""), board.read_text("utf-8")), "utf-8"
    )
    result = cli("check")
    assert result.exit_code == 0, result.output


def test_init_replaces_nothing_unasked(cli):
    board = write_board("# mine")
    status().save("a.vcd")
    assert (cli("init", "a.vcd").exit_code, "mine" in board.read_text("utf-8")) == (2, True)
    assert 'chip = "sgm31323"' in cli("init", "a.vcd", "-o", "-").stdout
    assert (cli("init", "a.vcd", "--force").exit_code, "mine" in board.read_text("utf-8")) == (0, False)


def test_both_spellings_of_an_accented_name_are_one(cli):
    one, other = "gr\u00fcn", "gru\u0308n"
    device = f'[devices."{other}"]\nchip = "m1355"\nleds = {{ OUT1 = "{one}" }}\n'
    expectation = f'[[expect]]\ndevice = "{one}"\nled = "{other}"\nmax_current = "20mA"\n'
    Path("ledtrace.toml").write_text(f"version = 1\n{device}{expectation}", encoding="utf-8")
    result = cli("check", EXAMPLES / "m1355_clean.sr", "--board", "ledtrace.toml", "--from", "100us")
    assert "1 of 1 expectation met" in result.output
