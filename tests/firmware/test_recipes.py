"""The recipes of docs/firmware.md, run as they are printed: avr-gcc builds, and simavr writes a VCD."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from needs import ROOT, missing, tool

ARDUINO, PLAIN_C = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/firmware.md").read_text("utf-8"), re.DOTALL)
SECTION_START = "-Wl,--section-start=.mmcu=0x910000"


@pytest.fixture
def follow(cli):
    """Runs a recipe, and returns its exit code and its result."""
    tool("avr-gcc")
    tool("simavr")
    for package, folder in {"libsimavr-dev": "include/simavr", "arduino-core-avr": "share/arduino"}.items():
        if not Path("/usr", folder).is_dir():
            missing(f"{package} is not installed")
    shutil.copytree(ROOT / "tests/firmware", "tests/firmware")

    def run(recipe):
        *steps, check = map(shlex.split, recipe.replace("\\\n", "").splitlines())
        for step in steps:
            subprocess.run(step, check=True, timeout=120)
        exit_code = cli(*check[1:], "--json", "result.json").exit_code
        return exit_code, json.loads(Path("result.json").read_text("utf-8"))["captures"][0]

    return run


def verdicts(result):
    return [each["verdict"] for each in result["expectations"]]


def problems(result):
    return [(each["rule"], each["message"]) for each in result["findings"] if each["severity"] != "notice"]


def test_the_sketch_sends_its_pattern_until_the_time_limit(follow, cli):
    exit_code, result = follow(ARDUINO)
    assert (exit_code, verdicts(result), problems(result)) == (0, ["pass"], [])
    assert json.loads(cli("info", "sketch.vcd", "--format", "json").stdout)["duration_s"] == pytest.approx(
        0.09, 1e-3
    )


def test_the_c_program_passes_its_board_file(follow):
    exit_code, result = follow(PLAIN_C)
    assert (exit_code, verdicts(result), problems(result)) == (0, ["pass"] * 3, [])


def test_the_example_shows_it_if_its_global_is_displaced(follow):
    exit_code, result = follow(PLAIN_C.replace(SECTION_START, ""))
    assert (exit_code, "fail" in verdicts(result)) == (1, True)


def test_an_interrupt_that_stalls_a_frame_is_named(follow):
    exit_code, result = follow(PLAIN_C.replace("-Os", "-Os -DTIMER_INTERRUPT"))
    ((rule, message),) = problems(result)
    assert (exit_code, rule) == (1, "early-latch")
    assert "of its 192 bits, in pixel 3" in message
    assert "interrupt" in message
