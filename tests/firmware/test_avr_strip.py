"""Firmware checked with no hardware: avr-gcc builds it, and simavr runs it to a VCD."""

import json
import subprocess
from pathlib import Path

from needs import missing, tool

HERE = Path(__file__).parent
SIMAVR_HEADERS = Path("/usr/include/simavr/avr")


def checked(cli, *defines):
    if not SIMAVR_HEADERS.is_dir():
        missing("simavr's headers (libsimavr-dev) are not installed")
    flags = ["-mmcu=atmega328p", "-DF_CPU=16000000", "-Os", f"-I{SIMAVR_HEADERS}", *defines]
    subprocess.run([tool("avr-gcc"), *flags, "-o", "strip.elf", HERE / "strip.c"], check=True)
    subprocess.run([tool("simavr"), "strip.elf"], check=True, capture_output=True, timeout=60)
    board = HERE / "ledtrace.toml"
    return cli("check", "strip.vcd", "--board", board, "--fail-on", "undecided", "--json", "result.json")


def troubles():
    (result,) = json.loads(Path("result.json").read_text())["captures"]
    return [(each["rule"], each["message"]) for each in result["findings"] if each["severity"] != "notice"]


def test_the_firmware_passes_its_board_file(cli):
    result = checked(cli)
    assert (result.exit_code, troubles()) == (0, [])
    assert "3 of 3 expectations met" in result.output
    assert "3 frames to 8 pixels" in result.output


def test_an_interrupt_that_stalls_a_frame_is_named(cli):
    assert checked(cli, "-DTIMER_INTERRUPT").exit_code == 1
    ((rule, message),) = troubles()
    assert rule == "early-latch"
    assert "of its 192 bits, in pixel 3" in message
    assert "interrupt" in message
