"""The HT16K33, against the datasheet's figures and two drivers from PyPI."""

import pytest
from adafruit_ht16k33.matrix import Matrix8x8
from adafruit_ht16k33.segments import Seg7x4

from chips.bench import analyze, at, finding, severities
from chips.i2c_bench import DrawnBus, driver_module, lit, run, suggested, to_address
from ledtrace import i2c

SETUP = "[21] [81] [EF]"
TWELVE_34 = {0: 0x06, 1: 0x5B, 2: 0x02, 3: 0x4F, 4: 0x66}  # by COM


def ht16k33(traffic, options=""):
    return run("ht16k33" + options, 0x70, traffic)


def names(rows_by_com):
    return {f"COM{com}_ROW{row}" for com, rows in rows_by_com.items() for row in range(16) if rows >> row & 1}


@pytest.mark.parametrize(("dimming", "mA"), [("EF", 2.69), ("E0", 0.168)])
def test_one_led(dimming, mA):
    analysis = ht16k33(f"{SETUP} [00 01] [{dimming}]")
    assert lit(analysis) == {"COM0_ROW0": pytest.approx(mA, rel=0.003)}
    assert (lit(analysis, column="pulse_mA"), lit(analysis, column="basis")) == (
        {"COM0_ROW0": 25},
        {"COM0_ROW0": "seen"},
    )
    assert at(analysis)[1:9] == [0] * 7 + [None]


def test_64_leds_and_the_chip_itself():
    last = ht16k33(f"{SETUP} [00 {'FF 00 ' * 8}]").total.iloc[-1]
    assert (last.mA, last.supply_mA - last.mA) == (pytest.approx(172, abs=0.5), pytest.approx(1))


def test_a_clock():
    analysis = ht16k33(f"{SETUP} [00 06 00 5B 00 02 00 4F 00 66]")
    assert (set(lit(analysis)), severities(analysis)) == (names(TWELVE_34), {})


def test_writes_in_standby_are_lost():
    analysis = ht16k33("[81] [00 FF]")
    assert (set(at(analysis)), severities(analysis)) == ({0}, {"standby": "warning"})
    assert "start=running" in finding(analysis, "standby").message
    assert set(at(ht16k33("[20] [81] [21] [00 FF]"))) == {0}
    assert at(ht16k33(f"{SETUP} [00 00] [20] [00 FF] [21]"))[0] is None


def test_a_capture_of_a_running_display():
    analysis = ht16k33("[02 01]", ":start=running")
    assert (lit(analysis, column="basis"), severities(analysis)) == ({"COM1_ROW0": "assumed"}, {})


@pytest.mark.parametrize(("command", "period_s"), [("83", 0.5), ("85", 1), ("87", 2)])
def test_blinking(command, period_s):
    row = ht16k33(f"{SETUP} [00 01] [{command}]").summary.iloc[0]
    assert (row.period_s, row.on_s) == (period_s, period_s / 2)


def test_the_address_wraps():
    analysis = ht16k33(f"{SETUP} [0F 40 02]")
    assert (set(lit(analysis)), severities(analysis)) == (
        {"COM7_ROW14", "COM0_ROW1"},
        {"long-write": "notice"},
    )


@pytest.mark.parametrize(("rows", "left"), [(16, 0x7FFF), (12, 0x7FF), (8, 0x7F)])
def test_the_last_row_of_each_package_can_be_int(rows, left):
    assert set(lit(ht16k33(f"{SETUP} [00 FF FF] [A1]", f":rows={rows}"))) == names({0: left})


@pytest.mark.parametrize(
    ("traffic", "found"),
    [
        ("[21] [00 01]", {"never-lit": "warning"}),
        ("[21 81 EF]", {"long-write": "warning"}),
        ("[21 00] [81 00]", {"long-write": "notice"}),
        (f"{SETUP} [3F 06]", {"register": "warning"}),
        (f"{SETUP} [40 01]", {"register": "warning"}),
        (f"{SETUP} [D9]", {"test-bit": "warning"}),
        (f"{SETUP} [E0]", {"not-dark": "notice"}),
        (f"{SETUP} [00 FF 01]", {"com-current": "notice"}),
        (f"{SETUP} S E0 A 00 A 01 N P", {"nack": "error"}),
        (f"{SETUP} [00 01] [00] S E1 A 03 N P", {"readback": "warning"}),
        (f"{SETUP} [00 01] [40] S E1 A 03 A 00 N P", {}),
    ],
)
def test_mistakes(traffic, found):
    assert severities(ht16k33(traffic)) == found


def test_adafruits_seven_segment_driver():
    bus = DrawnBus()
    Seg7x4(bus).print("12:34")
    analysis = analyze(bus.waveform, "ht16k33", samplerate="24MHz")
    assert set(lit(analysis)) == names(TWELVE_34)
    assert severities(analysis) == {"standby": "warning"}  # it clears the RAM before it starts the oscillator
    assert suggested(bus.waveform) == ["ht16k33:scl=SCL:sda=SDA"]


def test_adafruits_matrix_driver_on_two_boards():
    bus = DrawnBus()
    for address, brightness in ((0x70, 1.0), (0x73, 0.0)):
        Matrix8x8(bus, address, brightness=brightness)[3, 5] = 1
    rows = analyze(bus.waveform, "ht16k33").currents_at("end").query("mA > 0")
    assert list(zip(rows.position, rows.output, strict=True)) == [(0, "COM5_ROW2"), (3, "COM5_ROW2")]
    assert rows.mA.iloc[0] == pytest.approx(16 * rows.mA.iloc[1])


def test_the_ht16k33_python_driver(monkeypatch):
    bus = DrawnBus()
    display = driver_module(monkeypatch, "ht16k33-python", "ht16k33").HT16K33Segment(bus)
    for place in range(4):
        display.set_number(place + 1, place)
    display.set_colon(True).draw()
    analysis = analyze(bus.waveform, "ht16k33")
    assert (set(lit(analysis)), severities(analysis)) == (names(TWELVE_34), {})


def test_a_bus_multiplexer_at_the_same_address_is_not_taken_for_it():
    channels = " ".join(f"[{1 << channel:02X}]" for channel in range(8))
    assert suggested(i2c(to_address(0x70, channels))) == ["i2c_timing:scl=SCL:sda=SDA"]
