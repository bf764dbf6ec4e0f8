"""Over-current and supply checks."""

import pytest

from chips.bench import analyze, at, finding, frames, near, severities
from ledtrace import i2c
from ledtrace.specs.grammar import parse_spec

ALL_ON = {
    "otc043": frames("1" * 24, edge="falling"),
    "m1355": frames("1" * 24, edge="falling"),
    "mbi1009": frames("11111 00000 000000", latch_edge="falling"),  # a gain of 5
    "mbi5026": frames("1" * 16, latch_edge="falling"),
    "74hc595": frames("1" * 8),
    "max7219": frames("0" * 16),
    "tlc5947": frames("0" * 288),
    "apa102": frames("0" * 32 + "1" * 32),
    "m1357": i2c("S 40 A FF A FF A FF A FF A P"),
    "sgm31323": i2c("S 60 A 04 A 15 A P"),
}


def severity(chip, option, rule):
    return severities(analyze(ALL_ON[chip], f"{chip}:{option}")).get(rule)


@pytest.mark.parametrize(
    ("chip", "operating", "absolute"), [("otc043", 20, 25), ("m1355", 20, 40), ("mbi1009", 40 / 5, 60 / 5)]
)
def test_over_current(chip, operating, absolute):
    irefs = (operating, operating + 0.01, absolute, absolute + 0.01)
    assert [severity(chip, f"iref={mA}mA", "over-current") for mA in irefs] == [
        None,
        "warning",
        "warning",
        "error",
    ]


def test_the_mbi5026_has_one_maximum():
    assert [severity("mbi5026", f"rext={ohms}", "over-current") for ohms in (210, 209)] == [None, "error"]


def test_over_current_names_the_worst_output_and_when():
    dim, bright = "00000 00000 000001", "00000 11111 000000"
    waveform = frames(dim + dim, "00000 01111 000000" + dim, bright + dim, latch_edge="falling")
    found = finding(analyze(waveform, "mbi1009:iref=11mA"), "over-current")
    assert found.message.startswith("Position 1: OUT1 carries 55 mA")
    assert [found.time_s * 1e9, found.worst_at_s * 1e9] == pytest.approx(waveform.edges_ns("LATCH", 1)[1:])


def test_a_word_that_stays_blanked_draws_no_current():
    waveform = frames("1" * 16, latch_edge="falling").set("OE", 1)
    assert severities(analyze(waveform, "mbi1009:iref=20mA")) == {"never-lit": "warning"}
    assert severities(analyze(waveform.wait("1us").set("OE", 0), "mbi1009:iref=20mA")) == {
        "over-current": "error"
    }


def test_the_scan_can_be_over_current_too():
    waveform = frames("0" * 24, edge="falling").set("MODE_I", 0).set("SCAN", 0).wait("1us").set("SCAN", 1)
    assert severities(analyze(waveform, "otc043:iref=22mA")) == {"over-current": "warning"}


@pytest.mark.parametrize(
    ("chip", "least", "most", "absolute"),
    [
        ("otc043", 4.5, 5.5, 5.5),
        ("m1355", 3.3, 5.5, 6),
        ("mbi1009", 3, 5.5, 7),
        ("m1357", 4.5, 5.5, 6),
        ("sgm31323", 2.5, 5.5, 6),
        ("74hc595", 2, 6, 7),
        ("mbi5026", 4.5, 5.5, 7),
        ("max7219", 4, 5.5, 6),
        ("tlc5947", 3, 5.5, 6),
    ],
)
def test_supply(chip, least, most, absolute):
    expected = {least - 0.01: "warning", most + 0.01: "warning", absolute: "warning"}
    expected |= {least: None, most: None, absolute + 0.01: "error"}
    assert {vdd: severity(chip, f"vdd={vdd:.2f}V", "supply") for vdd in expected} == expected


@pytest.mark.parametrize(("chip", "edge"), [("m1355", "falling"), ("ws2801", "rising")])
def test_under_pwm_the_least_code_has_the_whole_pulse(chip, edge):
    code_1 = "1" + "0" * 23 if chip == "m1355" else "0" * 23 + "1"
    analysis = analyze(frames(code_1, edge=edge).wait("1ms"), f"{chip}:iref=44.8mA")
    assert (at(analysis, column="pulse_mA"), at(analysis)) == ([0, 0, 44.8], near(0, 0, 0.175, within=0.001))


def test_the_m1355s_maxima_bound_the_pulse_under_the_names_that_its_datasheet_prints():
    dim = frames("1" + "0" * 23, edge="falling")
    warning, error = (
        finding(analyze(dim, f"m1355:rext={ohms}"), "over-current") for ohms in ("4.7k", "2.2k")
    )
    assert (warning.severity, "printed absolute maximum of 20 mA" in warning.message) == ("warning", True)
    assert (error.severity, "44.8 mA, above the printed operating maximum" in error.message) == (
        "error",
        True,
    )


def test_the_m1355s_table_holds_at_5_v():
    assert [severity("m1355", option, "rext-range") for option in ("vdd=3.3V", "vdd=3.3V:iref=9mA")] == [
        "notice",
        None,
    ]


def test_the_apa102_has_no_least_supply():
    found = [severity("apa102", f"vdd={volts}V", "supply") for volts in (3.3, 5.5, 5.6, 6.1)]
    assert found == [None, None, "warning", "error"]


def test_the_mbi5026s_band():
    analysis = analyze(ALL_ON["mbi5026"], "mbi5026:iref=10mA")
    assert [at(analysis, column=name)[0] for name in ("min_mA", "max_mA")] == near(9.1, 10.9)


@pytest.mark.parametrize(
    ("chip", "low", "high"),
    [("mbi5026", 1.5, 4), ("max7219", 0.8, 3.5), ("tlc5947", 1.5, 3.5), ("apa102", 1.5, 3.5)],
)
def test_input_levels_at_5_v(chip, low, high):
    assert parse_spec(chip).input_levels_V(5) == near(low, high)
