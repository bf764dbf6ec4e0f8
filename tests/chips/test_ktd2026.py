"""The KTD2026, against what public drivers send and say that it does."""

import pytest

from chips.bench import analyze, at, severities, timing
from chips.i2c_bench import run, suggested, to_address
from ledtrace import I2cTiming, i2c

LINUX_ON = "[00 00] [06 BF] [04 01]"
SAMSUNG = "[00 01 29 E8 17 30 00 00 00 20]"


def ktd2026(traffic):
    return run("ktd2026", 0x30, traffic)


def test_linux_turns_an_led_on():
    analysis = ktd2026(LINUX_ON)
    assert (at(analysis), at(analysis, column="basis")[0], severities(analysis)) == ([24, 0, 0], "seen", {})
    assert at(analysis, column="min_mA")[0] is None


def test_linux_blinks_it():
    analysis = ktd2026(f"{LINUX_ON} [01 05] [02 80] [05 00] [04 02]")
    row = analysis.summary.iloc[0]
    assert (row.period_s, row.on_s, at(analysis, column="basis")[0]) == (0.896, 0.448, "assumed")


def test_samsungs_single_write():
    analysis = ktd2026(SAMSUNG)
    row = analysis.summary.iloc[2]
    assert (row.period_s, row.on_s) == pytest.approx((5.504, 0.49), abs=0.005)
    assert [at(analysis, time)[2] for time in ("4.9s", "5.1s")] == [0, 4.125]
    assert severities(analysis) == {}


def test_the_register_of_the_ktd2027s_fourth_output_is_accepted():
    assert severities(ktd2026(f"{LINUX_ON} [09 4F]")) == {}
    assert severities(ktd2026(f"{LINUX_ON} [0A 4F]")) == {"register": "warning"}


def test_a_read_without_a_register_number_changes_nothing():
    assert at(ktd2026(f"{LINUX_ON} S 61 A 06 A 10 N P"))[0] == 24


def test_the_sgm31323s_limits_are_not_applied():
    one_megahertz = I2cTiming(600, 400, 200, 400, 400, 400, 1000)
    waveform = i2c(to_address(0x30, LINUX_ON), one_megahertz)
    assert [timing(analyze(waveform, chip), "scl-low").verdict for chip in ("ktd2026", "sgm31323")] == [
        "pass",
        "fail",
    ]


@pytest.mark.parametrize(
    ("address", "traffic", "chip"),
    [(0x30, SAMSUNG, "ktd2026"), (0x31, LINUX_ON, "ktd2026"), (0x30, LINUX_ON, "sgm31323")],
)
def test_only_a_burst_or_the_address_tells_it_from_an_sgm31323(address, traffic, chip):
    assert suggested(i2c(to_address(address, traffic))) == [f"{chip}:scl=SCL:sda=SDA"]
