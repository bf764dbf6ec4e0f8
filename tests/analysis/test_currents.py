"""`ledtrace currents` beyond the capture's end, and as a VCD."""

import json
import math

import pytest
from click.testing import CliRunner
from vcdvcd import VCDVCD

from chips.bench import frames, near, to_sgm31323
from ledtrace import i2c
from ledtrace.cli import main

# D1 at 20 mA for 512 ms of every 1.024 s, with linear ramps of 96 and 192 ms; D2 steady at 10 mA.
BLINK = i2c(to_sgm31323("[01 86] [02 80] [05 21] [06 9F] [04 06]"))
START_S = BLINK.edges_ns("SCL", 1)[-2] / 1e9


@pytest.fixture
def currents(tmp_path):
    def run(*arguments, waveform=BLINK, spec="sgm31323"):
        path = waveform.save(tmp_path / "capture.vcd")
        result = CliRunner().invoke(main, ["currents", str(path), "-c", spec, *arguments])
        assert result.exit_code == 0, result.output
        return result.stdout

    return run


def rows(text, output):
    return [row for row in json.loads(text)["currents"] if row["output"] == output]


def test_at_an_hour(currents):
    into_fall_s = 3600 - START_S - 3515 * 1.024 - 0.512
    (row,) = rows(currents("--at", "1h", "--format", "json"), "D1")
    assert [row["time_s"], row["mA"]] == near(3600, 20 * (1 - into_fall_s / 0.192))


def test_by_default_a_blink_shows_one_whole_period(currents):
    corners = rows(currents("--format", "json"), "D1")[1:]
    assert [row["time_s"] - START_S for row in corners] == near(0, 0.096, 0.512, 0.704, 1.024)
    assert [row["mA"] for row in corners] == near(0, 20, 20, 0, 0)


def test_until_repeats_the_corners(currents):
    peaks = [row for row in rows(currents("--until", "3s", "--format", "json"), "D1") if row["mA"] == 20]
    assert [row["time_s"] - START_S for row in peaks] == near(0.096, 0.512, 1.12, 1.536, 2.144, 2.56)


def test_step_samples(currents):
    text = currents("--until", "1.2s", "--step", "0.4s", "--format", "json")
    assert [(row["time_s"], row["mA"]) for row in rows(text, "D1")] == [
        (0, 0),
        (0.4, 20),
        (0.8, 0),
        (1.2, 20),
    ]
    assert [row["mA"] for row in rows(text, "D2")] == [0, 10, 10, 10]


def read_vcd(text):
    vcd = VCDVCD(vcd_string=text)
    unit_s = float(vcd.timescale["timescale"])
    assert {vcd[name].var_type for name in vcd.signals} == {"real"}
    return {name: [(time * unit_s, float(value)) for time, value in vcd[name].tv] for name in vcd.signals}


def test_a_vcd_of_a_blink(currents):
    signals = read_vcd(currents("--format", "vcd"))
    assert list(signals) == [f"sgm31323.chip0.D{number}_mA" for number in (1, 2, 3)]
    assert signals["sgm31323.chip0.D2_mA"] == [(0, 0), (pytest.approx(START_S), 10)]
    points = signals["sgm31323.chip0.D1_mA"][1:]
    assert len(points) > 30
    for time_s, mA in points:
        since_s = time_s - START_S
        assert mA == pytest.approx(20 * min(since_s / 0.096, 1, (0.704 - since_s) / 0.192), abs=1e-5)


def test_a_vcd_of_a_chain_is_nan_while_unknown(currents):
    waveform = frames("1" * 24 + "0" * 24, edge="falling")
    signals = read_vcd(currents("--format", "vcd", waveform=waveform, spec="m1355"))
    (latch_ns,) = waveform.edges_ns("LATCH", 1)
    for position, mA in ((0, 0), (1, 20)):
        (_, first), second = signals[f"m1355.chip{position}.OUT1_mA"]
        assert math.isnan(first)
        assert second == (pytest.approx(latch_ns / 1e9), mA)
