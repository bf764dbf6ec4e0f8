"""Expectations, `diff`, `currents` and the report, on a strip."""

from pathlib import Path

import pytest

from ledtrace import PixelTiming, pixels

FRAMES = (0x00FF00, 0x000033), (0x000033, 0x00FF00)
BOARD = """
version = 1
[devices.strip]
chip = "ws2812b"
chain = 2
[[expect]]
words = [[0x00FF00, 0x000033], [0x000033, 0x00FF00]]
[[expect]]
position = 1
output = "R"
current = "20mA"
"""


@pytest.mark.parametrize(("rate", "exit_codes"), [("24MHz", [0, 0]), ("5MHz", [0, 1])])
def test_expectations_on_bits_in_doubt_are_only_assumed(cli, rate, exit_codes):
    Path("ledtrace.toml").write_text(BOARD)
    pixels("ws2812b", *FRAMES).save("a.sr", rate)
    results = [cli("check", "a.sr", "--fail-on", level) for level in ("error", "undecided")]
    assert [result.exit_code for result in results] == exit_codes
    assert results[0].output.count("met, assumed") == 2 * exit_codes[1]


def test_diff_sees_colours_and_not_bit_timing(cli):
    pixels("ws2812b", *FRAMES).save("old.sr", "24MHz")
    pixels("ws2812b", *FRAMES, timing=PixelTiming(t0h=330, t0l=900)).save("same.sr", "50MHz")
    pixels("ws2812b", FRAMES[0], (0x000033, 0x00FE00)).save("other.sr", "24MHz")
    assert cli("diff", "old.sr", "same.sr", "-c", "ws2812b").exit_code == 0
    assert "[1] R: 20 mA -> 19.922 mA" in cli("diff", "old.sr", "other.sr", "-c", "ws2812b").output


def test_currents_and_the_report(cli):
    pixels("ws2812b", *FRAMES).save("a.sr", "24MHz")
    assert "peak 24 mA" in cli("currents", "a.sr", "-c", "ws2812b").output
    assert cli("report", "a.sr", "-c", "ws2812b", "-o", "a.html").exit_code == 0
    assert "2 frames to 2 pixels" in Path("a.html").read_text(encoding="utf-8")
