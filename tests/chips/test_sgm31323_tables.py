"""The SGM31323's numeric tables, row by row as its datasheet prints them."""

import pytest

from chips.bench import at, near, sgm31323

MA_BY_CODE = {
    0x00: 0.125,
    0x01: 0.25,
    0x02: 0.38,
    0x03: 0.50,
    0x4F: 10.00,
    0x50: 10.13,
    0x9F: 20.00,
    0xA0: 20.13,
    0xBE: 23.88,
    0xBF: 24.00,
    0xC0: 24.00,
    0xFE: 24.00,
    0xFF: 24.00,
}
FIRST_PERIODS_S = "0.128 0.384 0.512 0.640 0.768 0.896 1.024 1.152 1.28 1.408 1.536 1.664 1.792 1.92"
LAST_PERIODS_S = (
    "14.46 14.59 14.72 14.85 14.98 15.10 15.23 15.36 15.49 15.62 15.74 15.87 16.0 16.13 16.26 16.38 16.51"
)
FIRST_PERCENTAGES = "0.0 0.4 0.8 1.2 1.6 2.0 2.3 2.7 3.1 3.5 3.9 4.3 4.7 5.1"
LAST_PERCENTAGES = "93.4 93.8 94.1 94.5 94.9 95.3 95.7 96.1 96.5 96.9 97.3 97.7 98.0 98.4 98.8 99.2 99.6"
# By Reg0[6:5], for the codes 0 to 15.
RAMPS_MS = (
    (1.5, 96, 192, 288, 384, 480, 576, 672, 768, 864, 960, 1056, 1152, 1248, 1344, 1440),
    (1.5, 192, 384, 576, 768, 960, 1152, 1344, 1536, 1728, 1920, 2112, 2304, 2496, 2688, 2880),
    (1.5, 384, 768, 1152, 1536, 1920, 2304, 2688, 3072, 3456, 3840, 4224, 4608, 4992, 5376, 5760),
    (1.5, 12, 24, 36, 48, 60, 72, 84, 96, 108, 120, 132, 144, 156, 168, 180),
)


@pytest.mark.parametrize(("code", "mA"), MA_BY_CODE.items())
def test_current_codes(code, mA):
    analysis = sgm31323(f"[06 {code:02X}] [07 {code:02X}] [08 {code:02X}] [04 15]")
    assert at(analysis) == near(mA, mA, mA, within=0.00501)


@pytest.mark.parametrize(
    ("code", "printed"), [*enumerate(FIRST_PERIODS_S.split()), *enumerate(LAST_PERIODS_S.split(), 111)]
)
def test_flash_periods(code, printed):
    period_s = sgm31323(f"[01 {code:02X}] [02 80] [04 02]").summary.period_s[0]
    assert f"{period_s:.{len(printed.partition('.')[2])}f}" == printed


@pytest.mark.parametrize(
    ("code", "printed"), [*enumerate(FIRST_PERCENTAGES.split()), *enumerate(LAST_PERCENTAGES.split(), 239)]
)
def test_on_times_of_both_timers(code, printed):
    first = sgm31323(f"[01 7B] [02 {code:02X}] [04 02]")
    second = sgm31323(f"[00 01] [01 7B] [02 00] [03 {code:02X}] [04 03]")
    for analysis in (first, second):
        share = analysis.summary.on_s.fillna(0)[0] / 16.0
        assert share * 100 == pytest.approx(float(printed), abs=0.0501)
        assert f"{printed} %" in analysis.writes.meaning.iloc[-2]


@pytest.mark.parametrize("scale", range(4))
@pytest.mark.parametrize("rise", range(16))
def test_ramp_times(scale, rise):
    fall = 15 - rise
    analysis = sgm31323(f"[00 {scale << 5:02X}] [01 7B] [02 80] [05 {fall:X}{rise:X}] [04 02]")
    start_s = analysis.writes.time_s.iloc[-1]
    corners = analysis.currents.query(f"output == 'D1' and time_s >= {start_s}")
    rise_s, fall_s = RAMPS_MS[scale][rise] / 1000, RAMPS_MS[scale][fall] / 1000
    assert list(corners.time_s - start_s) == near(0, rise_s, 8, 8 + fall_s, 16)
    assert list(corners.mA) == near(0, 10, 10, 0, 0)


def test_the_example_of_an_on_time():
    """The datasheet's 12.8 ms comes from rounding 5/256 to 2 % first."""
    summary = sgm31323("[01 03] [02 05] [04 02]").summary
    assert [summary.period_s[0], summary.on_s[0]] == near(0.64, 0.0125)


def test_reset_values():
    analysis = sgm31323("S 60 A 00 A 05 N P [04 39]")
    assert list(analysis.summary.peak_mA.round(3)) == [10, 2.593, 2.593]  # a third into the 1.5 ms S-curve
    assert [*analysis.summary.period_s[1:], *analysis.summary.on_s[1:]] == near(0.128, 0.128, 0.0005, 0.0005)


@pytest.mark.parametrize(
    ("write", "name", "meaning"),
    [
        ("00 00", "Reg0", "PWM2 in slot 1, on while SCL and SDA are high, ramps 1x"),
        ("00 29", "Reg0", "PWM2 in slot 2, on while SDA toggles, ramps 2x slower"),
        ("00 52", "Reg0", "PWM2 in slot 3, on while SCL is high, ramps 4x slower"),
        ("00 7B", "Reg0", "PWM2 in slot 4, always on, ramps 8x faster"),
        ("00 1C", "Reg0", "slot unchanged, always on, ramps 1x"),
        ("00 05", "Reg0", "reset the registers"),
        ("00 1E", "Reg0", "restart the timers, always on, ramps 1x"),
        ("00 07", "Reg0", "reset the whole chip"),
        ("01 03", "Reg1", "period 640 ms, S-curve ramps"),
        ("01 86", "Reg1", "period 1.024 s, linear ramps"),
        ("02 05", "Reg2", "timer 1 on for 2.0 % of the period"),
        ("03 FF", "Reg3", "timer 2 on for 99.6 % of the period"),
        ("04 2A", "Reg4", "D1, D2, D3 on PWM1"),
        ("04 01", "Reg4", "D1 on; D2, D3 off"),
        ("04 1E", "Reg4", "D1 on PWM1; D2 on PWM2; D3 on"),
        ("05 14", "Reg5", "rise 384 ms, fall 96 ms, before scaling"),
        ("06 4F", "Reg6", "D1 at 10 mA"),
        ("07 BF", "Reg7", "D2 at 24 mA"),
        ("08 00", "Reg8", "D3 at 0.125 mA"),
        ("09 00", "Reg9", "no such register"),
    ],
)
def test_registers_in_words(write, name, meaning):
    (row,) = sgm31323(f"[{write}]").writes.to_dict("records")
    assert (bytes([row["register"], row["value"]]).hex(" ").upper()) == write
    assert (row["name"], row["meaning"]) == (name, meaning)
