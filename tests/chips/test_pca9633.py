"""The PCA9633, against the datasheet's tables."""

import pytest

from chips.bench import analyze, at, near, now_s, severities
from chips.i2c_bench import run, suggested, to_address
from ledtrace import Waveform, i2c

RESET = "S 06 A A5 A 5A A P"
FOUR_DUTIES = "[00 01] 500us [08 AA] [A2 80 40 00 FF]"
DIMMED = f"{FOUR_DUTIES} [06 40] [08 AB]"


def pca9633(traffic, options=""):
    """With 10 mA for a lit LED."""
    return run("pca9633" + options, 0x62, traffic)


def test_four_duties():
    analysis = pca9633(f"{RESET} {FOUR_DUTIES}")
    assert (at(analysis), severities(analysis)) == (near(5, 2.5, 0, 9.96, within=0.005), {})
    assert set(at(analysis, column="basis")) == {"seen"}
    assert at(pca9633(FOUR_DUTIES), column="basis")[0] == "assumed"  # MODE2 may invert it


def test_group_dimming():
    assert at(pca9633(DIMMED))[:2] == near(1.25, 2.5)


def test_group_blinking():
    row = pca9633(f"{DIMMED} [01 25] [C6 80 17]").summary.iloc[0]
    assert (row.period_s, row.on_s, row.peak_mA) == pytest.approx((1, 0.5, 5))


@pytest.mark.parametrize(
    ("control", "registers"),
    [("8B", [11, 12, 0, 1]), ("A4", [4, 5, 2, 3]), ("C7", [7, 6, 7]), ("E8", [*range(8, 13), *range(8), 2])],
)
def test_auto_increment(control, registers):
    assert pca9633(f"[{control} {'00 ' * len(registers)}]").writes.register.tolist() == registers


@pytest.mark.parametrize(("mode2", "before_stop"), [("05", 0), ("0D", 10)])
def test_outputs_change_at_the_stop_or_at_the_ack(mode2, before_stop):
    waveform = Waveform()
    bus = waveform.i2c().send(to_address(0x62, f"[80 01 {mode2}] 500us S C4 A 08 A 01 A"))
    time_s = now_s(waveform)
    bus.send("P")
    analysis = analyze(waveform, "pca9633")
    assert (at(analysis, time_s)[0], at(analysis)[0]) == (before_stop, 10)


@pytest.mark.parametrize(
    ("active", "mode2", "mA"),
    [("low", "15", 7.5), ("high", "15", 2.5), ("high", "05", 7.5), ("high", "11", 0)],
)
def test_polarity(active, mode2, mA):
    assert at(pca9633(f"[01 {mode2}] {FOUR_DUTIES}", f":active={active}"))[1] == mA


@pytest.mark.parametrize(("mode2", "mA"), [("04", 10), ("05", 0), ("06", 0), ("07", None)])
def test_the_outputs_while_oe_is_high(mode2, mA):
    waveform = i2c(to_address(0x62, f"[01 {mode2}] {FOUR_DUTIES}")).set("OE", 1)
    assert at(analyze(waveform, "pca9633")) == [mA] * 4


def test_all_call_and_reset_reach_the_chip():
    assert at(pca9633(f"{FOUR_DUTIES} S E0 A 02 A 20 A P"))[0] == 1.25
    assert at(pca9633(f"{FOUR_DUTIES} [00 00] S E0 A 02 A 20 A P"))[0] == 5
    assert at(pca9633(f"{FOUR_DUTIES} {RESET}")) == [0] * 4
    assert at(pca9633(f"{FOUR_DUTIES} S 06 A A5 A 5A A 00 N P"))[0] == 5


@pytest.mark.parametrize(
    ("traffic", "found"),
    [
        ("[08 AA] [02 80]", {"asleep": "warning"}),
        ("[08 AA] [02 80] [00 01]", {}),
        (f"{RESET} [00 01] 500us [02 80]", {"never-lit": "warning"}),
        (f"{RESET} [00 01] [02 80] [08 AA]", {"wake-delay": "warning"}),
        (f"{FOUR_DUTIES} [02 10 20]", {"auto-increment": "warning"}),
        (f"{FOUR_DUTIES} S C4 A 0D N P", {"register": "warning"}),
        (f"{FOUR_DUTIES} [22 10]", {"register": "warning"}),
        (f"{FOUR_DUTIES} S 06 A A5 A P", {"register": "warning"}),
        (f"{FOUR_DUTIES} S C4 A 02 A 30ms 10 N P", {"bus-timeout": "warning"}),
        (f"{FOUR_DUTIES} S C4 A 02 A Sr C5 A 81 N P", {"readback": "warning"}),
        (f"{FOUR_DUTIES} S C4 A 80 A Sr C5 A 81 A 05 A 80 N P", {}),
    ],
)
def test_mistakes(traffic, found):
    assert severities(pca9633(traffic)) == found


def test_ratings():
    on = "[00 01] [08 55]"
    assert severities(pca9633(on, ":iref=25mA")) == {}
    assert severities(pca9633(on, ":iref=26mA")) == {"over-current": "error"}


def test_the_16_pin_part_can_have_any_address():
    assert at(run("pca9633:address=0x15", 0x15, FOUR_DUTIES))[0] == 5


def test_detection():
    assert suggested(i2c(to_address(0x62, FOUR_DUTIES))) == ["pca9633:scl=SCL:sda=SDA"]
    mcp4725 = "[40 80 00] [0F FF] [40 12 30] [08 00]"
    assert suggested(i2c(to_address(0x62, mcp4725))) == ["i2c_timing:scl=SCL:sda=SDA"]
