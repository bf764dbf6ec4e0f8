"""Commands with no pins or no device. Each suggestion is tested by running it through a shell's rules."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from buses.unnamed import spi
from ledtrace import Waveform
from ledtrace.specs.shell import quoted
from needs import posix, tool

FRAMES = [[0x12, 0xA7], [0x3C, 0x59], [0xE1, 0x6B]]
AWKWARD = [
    "Channel 1",
    "CS#",
    "PORTB[3]",
    "it's",
    'a"b',
    "$HOME",
    "a\\b\\",
    "!x",
    "a&b|c",
    "QH'",
    "µ*",
    "=a",
    "",
]


def status_led(name="my capture.sr"):
    waveform = Waveform()
    waveform.i2c(None, "Channel 3", "Channel 1").write(0x30, 0, 0x18).write(0x30, 4, 1).write(0x30, 6, 9)
    return waveform.save(name, "4MHz")


def test_a_posix_shell_gives_back_every_quoted_word():
    posix("POSIX shell")
    line = "printf '%s\\n' " + " ".join(quoted(word, windows=False) for word in AWKWARD)
    assert subprocess.check_output([tool("sh"), "-c", line], encoding="utf-8").splitlines() == AWKWARD


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        ("m1355:clk=D0", "m1355:clk=D0"),
        ("caps\\a.sr", "caps\\a.sr"),
        ("m1355:clk=Channel 1", '"m1355:clk=Channel 1"'),
        ("a$b!", '"a$b!"'),
        ("my caps\\", '"my caps\\\\"'),
        ('a"b', '"a""b"'),
    ],
)
def test_windows_gets_only_double_quotes(word, typed):
    assert quoted(word, windows=True) == typed


def test_check_finds_the_pins_and_tells_how_to_give_them(cli):
    result = cli("check", status_led(), "-c", "sgm31323:vdd=3.3V", "--format", "json")
    assert result.exit_code == 0
    [notice] = [
        each for each in json.loads(result.stdout)["captures"][0]["findings"] if each["rule"] == "pins"
    ]
    assert notice["message"].startswith("Found scl=Channel 3 sda=Channel 1 from the traffic.")
    flag = shlex.split(notice["message"].rpartition("use ")[2])
    assert flag == ["-c", "sgm31323:vdd=3.3V:scl=Channel 3:sda=Channel 1"]
    again = cli("check", "my capture.sr", *flag)
    assert (again.exit_code, "from the traffic" in again.output) == (0, False)


@pytest.mark.parametrize("flags", [(), ("--from", "10us", "--limit", "chain=7")])
def test_check_refuses_with_no_device_and_prints_the_command(cli, flags):
    result = cli("check", status_led(), *flags)
    assert result.exit_code == 2
    program, *words = shlex.split(result.stderr.partition("Run: ")[2])
    assert (program, len(words)) == ("ledtrace", 4 + len(flags) // 2)
    again = cli(*words)
    assert again.exit_code == 0
    assert "sgm31323" in again.stdout


def test_decode_and_report_take_the_generic_device(cli):
    result = cli("decode", status_led(), "--format", "json")
    tables = json.loads(result.stdout)
    assert ([row["data"] for row in tables["transfers"]], tables["writes"]) == (
        [[0, 0x18], [4, 1], [6, 9]],
        [],
    )
    assert 'ledtrace uses -c "i2c_timing:scl=Channel 3:sda=Channel 1"' in result.stderr
    chip = shlex.split(result.stderr.partition("The chip may be ")[2])
    assert "Reg4" in cli("decode", "my capture.sr", *chip).stdout
    assert cli("report", "my capture.sr", "-o", "a.md").exit_code == 0
    assert "i2c" in Path("a.md").read_text(encoding="utf-8")


def test_currents_need_a_chip(cli):
    assert "sgm31323 D1" in cli("currents", status_led(), "--at", "end").stdout
    result = cli("currents", spi(FRAMES).save("a.vcd"))
    assert result.exit_code == 2
    assert re.search("cannot tell which chip this is.*would fit 74hc595", result.stderr)


@pytest.mark.parametrize("spec", [(), ("-c", "74hc595")])
def test_every_candidate_runs(cli, spec):
    names = ("Channel 0", "Channel 1", "CS $1", "Channel 3")
    result = cli("decode", spi(FRAMES, names=names, answers=FRAMES[::-1]).save("a.sr", "8MHz"), *spec)
    assert result.exit_code == 2
    first_words = set()
    for flag in re.findall(r"""-c (?:'[^']*'|"[^"]*")""", result.stderr):
        frames = json.loads(cli("decode", "a.sr", "--format", "json", *shlex.split(flag)).stdout)["frames"]
        first_words.add(frames[0]["words"][0] & 0xFF)
    assert first_words == {0xA7, 0x6B}


def test_what_info_prints_runs(cli):
    flags = [line for line in cli("info", status_led()).stdout.splitlines() if line.startswith("  -c ")]
    assert [cli("check", "my capture.sr", *shlex.split(flag)).exit_code for flag in flags] == [0]


def test_a_board_file_needs_no_pins_and_is_advised_in_its_own_terms(cli):
    Path("ledtrace.toml").write_text(
        'version = 1\n[devices."caf\u00e9"]\nchip = "74hc595"\n', encoding="utf-8"
    )
    assert cli("check", spi(FRAMES).save("one.vcd")).exit_code == 0
    result = cli("check", spi(FRAMES, names="ABCD", answers=FRAMES[::-1]).save("two.vcd"))
    assert result.exit_code == 2
    keys = re.search(r"Name one: (.*?) or .*\(device caf\u00e9 in ledtrace.toml\)", result.stderr)[1]
    # A spec of the same name, however its accent is spelt, replaces the board's device.
    assert (
        cli(
            "check", "two.vcd", "--board", "ledtrace.toml", "-c", "74hc595:data=top.B:name=cafe\u0301"
        ).exit_code
        == 0
    )
    with Path("ledtrace.toml").open("a") as board:
        board.write(keys.replace(", ", "\n"))
    assert cli("check", "two.vcd").exit_code == 0


@pytest.mark.parametrize("chip", ["ws2812b", "apa102", "max7219"])
def test_init_drafts_a_board_that_passes(cli, chip):
    waveform = Waveform()
    if chip == "ws2812b":
        waveform.pixels("ws2812b:data=D4").frame(0x102030, 0xFF0001).frame(0, 0x0000FF)
    elif chip == "apa102":
        waveform.shift("apa102:clk=D1:data=D0").frame(0xFF102030, 0xE5FF0001).frame(0xE0000000, 0xFF0000FF)
    else:
        spi([[0x0B, 7], [0x09, 0], [0x0A, 3], [0x0F, 0], [0x0C, 1], [1, 0x55]], waveform=waveform)
    assert f"with {chip}." in cli("init", waveform.save("a.sr", "24MHz")).stdout
    assert cli("check", "a.sr").exit_code == 0


def test_nothing_is_suggested_where_the_traffic_shows_nothing(cli):
    path = Waveform().set("A", 0).set("B", 1).wait("1ms").set("A", 1).save("a.vcd")
    assert "none was detected in the traffic" in cli("decode", path).stderr
    assert "name it as i2c_timing:scl=NAME:sda=NAME" in cli("check", path, "-c", "i2c_timing").stderr


def test_files_of_one_channel_each_are_one_capture(cli):
    lines = Waveform()
    lines.i2c().write(0x40, 0xA5)
    capture = lines.capture("2MHz")
    for name, line in zip("ab", capture.signals.values(), strict=True):
        ticks = range(capture.end_tick)
        rows = (
            f"{tick / 2e6},{3.3 * level}\n" for tick, level in zip(ticks, line.levels_at(ticks), strict=True)
        )
        Path(f"{name}.csv").write_text(f"Time (s),CH{name} (V)\n" + "".join(rows))
    assert "write 0x40: A5" in cli("decode", "a.csv", "b.csv").stdout


def test_the_pytest_fixture_needs_no_pins(check_capture):
    analysis = check_capture(
        spi(FRAMES), "74hc595", expect={"words": [[0xA7, 0x12], [0x59, 0x3C], [0x6B, 0xE1]]}
    )
    assert analysis.devices[0].wiring == {"clk": "A", "data": "B", "latch": "C"}
