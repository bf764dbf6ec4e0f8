"""Bad input exits with 2 and one message that helps."""

import re

import pytest

from ledtrace import i2c
from needs import EXAMPLES

GOOD = EXAMPLES / "m1355_clean.sr"
COMMANDS = [("info",), *((command, "-c", "m1355") for command in ("decode", "currents", "check"))]


def assert_refused(result, message):
    assert (result.exit_code, result.stdout) == (2, "")
    [line] = result.stderr.splitlines()
    assert re.search(message, line)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No such file"),
        (b"", "empty"),
        (GOOD.read_bytes()[:300], "cut short|truncated"),
        (b"$timescale 1 ns $end\n$var wire 1 ! cl", "cut|ends"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a capture|no capture|not a format"),
        (b"Dear colleague,\n\nhere is the capture.\n", "capture"),
    ],
    ids=["missing", "empty", "cut session", "cut declarations", "picture", "prose"],
)
def test_bad_files(cli, tmp_path, command, content, message):
    if content is not None:
        (tmp_path / "board.vcd").write_bytes(content)
    assert_refused(cli(*command, "board.vcd"), f"board.vcd: .*({message})")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("m1335", r"no chip 'm1335'. Did you mean m1355\?"),
        ("m1355:rxet=6k2", r"no pin or option 'rxet'. Did you mean rext\?"),
        ("m1355:clk=CLK1", r"no signal 'CLK1' for pin clk. Did you mean CLKI\?"),
        ("m1355:edge=faling", r"not one of rising, falling. Did you mean falling\?"),
        ("m1355:rext=banana", "'banana' is not a resistance"),
        ("m1355:rext=0", "0 Ω is outside"),
        ("m1355:rext=-6k", "outside"),
        ("m1355:rext=20mA", "not a resistance"),
        ("m1355:iref=20", "20 A is outside"),
        ("m1355:chain=0", "0 is outside"),
        ("m1355:chain=1.5", "not a whole number"),
        ("m1355:chain=999999999", "--limit chain="),
        ("m1355:chain=1:chain=2", "sets chain twice"),
        ("m1355:rext=", "has no value"),
        ("m1355:rext", "key=value"),
        ("shift_chain:data_setup=20", "20 s is outside"),
        ("m1357:address=0x42", "8-bit address; the 7-bit one is 0x21"),
        ("m1357", "no signal for pin scl; it has CLKI, SDAI, LATI"),
    ],
)
def test_bad_specs(cli, spec, message):
    assert_refused(cli("check", GOOD, "-c", spec), message)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--at", "soon"), "--at: 'soon' is not a time"),
        (("--step", "0"), "step must be longer than 0"),
        (("--step", "1ns", "--until", "1h"), "longer step"),
        (("--at", "1ms", "--until", "2ms"), "one or the other"),
        (("--samplerate", "0"), "--samplerate: 0 Hz is outside"),
        (("--from", "2ms", "--to", "1ms"), "after its end"),
        (("--limit", "edgs=5"), r"Did you mean edges\?"),
        (("--limit", "edges=5"), "--limit edges=N"),
    ],
)
def test_bad_flags(cli, flags, message):
    assert_refused(cli("currents", GOOD, "-c", "m1355", *flags), message)


def test_a_device_must_be_named(cli):
    assert_refused(cli("check", i2c("S 80 A P").save("a.vcd")), "Run: ledtrace check a.vcd -c i2c_timing")


def test_a_generic_device_has_no_currents(cli):
    assert_refused(cli("currents", i2c("S 80 A P").save("a.vcd"), "-c", "i2c_timing"), "no current model")


def test_a_misspelt_command(cli):
    result = cli("chek")
    assert result.exit_code == 2
    assert "Did you mean check?" in result.stderr


def test_a_message_keeps_control_characters_out_of_the_terminal(cli):
    assert_refused(cli("check", GOOD, "-c", "m1355:clk=\x1b[2J\nx"), r"\\x1b\[2J\\nx")


@pytest.mark.parametrize(("others", "remedy"), [("", "Capture that pin too"), (",D7", "-c m1357:sda=D7")])
def test_the_signal_of_another_pin_is_not_offered(cli, tmp_path, others, remedy):
    cells = ",1" * bool(others)
    (tmp_path / "a.csv").write_text(f"Time [s],SCL{others}\n0,1{cells}\n0.5,0{cells}\n", "utf-8")
    assert remedy in cli("check", "a.csv", "-c", "m1357").output
