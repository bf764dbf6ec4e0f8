"""The SGM31323's writes, resets and reads."""

import pytest

from chips.bench import analyze, at, finding, near, severities, sgm31323, timing, to_sgm31323
from ledtrace import I2cTiming, Waveform

LIT = "[06 07] [07 0F] [08 17] [04 15]"  # 1, 2 and 3 mA


def test_each_output_has_its_own_register_and_field():
    assert at(sgm31323(LIT)) == near(1, 2, 3)
    assert at(sgm31323(f"{LIT} [04 01]")) == near(1, 0, 0)
    assert at(sgm31323(f"{LIT} [04 04]")) == near(0, 2, 0)
    assert at(sgm31323(f"{LIT} [04 D0]")) == near(0, 0, 3)


def test_the_band_is_5_percent():
    analysis = sgm31323("[06 4F] [04 01]")
    assert (at(analysis, column="min_mA"), at(analysis, column="max_mA")) == (
        near(9.5, 0, 0),
        near(10.5, 0, 0),
    )
    assert at(analysis, column="note") == ["", "disabled", "disabled"]


def test_a_reset_value_is_assumed_until_the_capture_shows_it():
    analysis = sgm31323("[00 18] [06 4F] [04 05]")
    assert at(analysis, 0, "basis") == ["assumed"] * 3
    assert (at(analysis), at(analysis, column="basis")) == (near(10, 10, 0), ["seen", "assumed", "seen"])


@pytest.mark.parametrize("command", ["05", "07", "1F"])
def test_a_reset_restores_the_defaults_and_is_rightly_not_acknowledged(command):
    analysis = sgm31323(f"{LIT} S 60 A 00 A {command} N P 300us [04 15]")
    assert at(analysis, analysis.writes.time_s[4]) == near(0, 0, 0)
    assert (at(analysis), at(analysis, column="basis")) == (near(10, 10, 10), ["seen"] * 3)
    assert severities(analysis) == {}


@pytest.mark.parametrize("command", ["04", "06"])
def test_the_other_commands_keep_the_registers(command):
    assert at(sgm31323(f"{LIT} [00 {command}]")) == near(1, 2, 3)


@pytest.mark.parametrize(
    "refused", ["60 N", "60 A 04 N 00 A", "60 A 04 A 00 N", "60 A 00 A 06 N", "60 A 06 A 07 N"]
)
def test_any_other_nack_is_an_error_and_has_no_effect(refused):
    analysis = sgm31323(f"{LIT} S {refused} P")
    assert (at(analysis), len(analysis.writes)) == (near(1, 2, 3), 4)
    assert severities(analysis) == {"nack": "error"}


def test_only_the_full_reset_needs_a_wait_and_only_for_this_chip():
    assert timing(sgm31323("S 60 A 00 A 05 N P [04 15]"), "reset-delay").verdict == "not measured"
    assert timing(sgm31323("S 60 A 00 A 07 N P S A0 A P 200us [04 15]"), "reset-delay").verdict == "pass"


def test_a_write_that_goes_on_after_a_full_reset_gives_it_no_time():
    assert severities(sgm31323("S 60 A 00 A 07 N 04 A 15 A P"))["reset-delay"] == "warning"


@pytest.mark.parametrize(
    ("write", "rule", "severity"),
    [
        ("[00 80]", "test-bit", "warning"),
        ("S 60 A 00 A 87 N P", "test-bit", "warning"),
        ("[09 01]", "register", "warning"),
        ("[06 C0]", "code-clamped", "notice"),
        ("[06 00] [04 01]", "not-dark", "notice"),
        ("[04 01] [06 00]", "not-dark", "notice"),
    ],
)
def test_odd_values_are_reported(write, rule, severity):
    assert severities(sgm31323(write)) == {rule: severity}


def test_values_at_the_edge_are_not():
    assert severities(sgm31323("[00 7B] [08 BF] [06 00] [07 01] [04 14]")) == {}


@pytest.mark.parametrize(
    ("burst", "written"), [("pairs", [(6, 7), (8, 0x17)]), ("increment", [(6, 7), (7, 8), (8, 0x17)])]
)
def test_the_two_readings_of_a_long_write(burst, written):
    analysis = sgm31323("[06 07 08 17]", f":burst={burst}")
    assert list(zip(analysis.writes.register, analysis.writes.value, strict=True)) == written
    assert severities(analysis) == {"long-write": "notice"}


READS = ["S 61 A {} A {} N P", "S 60 A {} A Sr 61 A {} N P", "S 60 A {} A P S 61 A {} N P"]


@pytest.mark.parametrize("read", READS)
def test_a_read_is_compared_with_the_model(read):
    assert severities(sgm31323(f"{LIT} {read.format('07', '0F')}")) == {}
    differing = sgm31323(f"{LIT} {read.format('07', '4F')}")
    assert severities(differing) == {"readback": "warning"}
    assert "Reg7 read back as 4F where 0F was expected" in finding(differing, "readback").message
    assert len(differing.writes) == 4


@pytest.mark.parametrize("read", READS)
def test_a_read_shows_a_register_that_was_only_assumed(read):
    analysis = sgm31323(f"[00 18] [04 01] {read.format('06', '9F')}")
    assert (at(analysis)[0], at(analysis, column="basis")[0]) == (20, "seen")


def test_t3_binds_only_the_bits_that_the_controller_sends():
    waveform = Waveform()
    port = waveform.i2c().send("S 60 A 06 A Sr 61")
    port.timing = I2cTiming(data_hold=5300)
    port.send("A 4F").timing = I2cTiming()
    port.send("N P")
    assert timing(analyze(waveform, "sgm31323"), "data-setup").verdict == "pass"


def test_a_write_takes_effect_at_its_acknowledge():
    waveform = Waveform()
    waveform.i2c().send(to_sgm31323("[04 01]"))
    acknowledge_ns = waveform.edges_ns("SCL", 1)[26]
    analysis = analyze(waveform, "sgm31323")
    assert [at(analysis, f"{ns}ns")[0] for ns in (acknowledge_ns - 1, acknowledge_ns)] == [0, 10]


def test_an_unknown_value_makes_only_its_own_output_unknown():
    analysis = sgm31323(f"[00 18] {LIT} S 60 A 07 A 0b0000x111 A P")
    assert (at(analysis), at(analysis, column="basis")) == ([1, None, 3], ["seen", "unknown", "seen"])


@pytest.mark.parametrize(
    "lost",
    ["0b0110x000 A 06 A 00 A", "60 A 0b0000011x A 00 A", "60 A 00 A 0b0000011x A", "60 A 00 A 0b0000011x N"],
)
def test_a_write_that_may_have_gone_anywhere_makes_all_unknown(lost):
    assert at(sgm31323(f"{LIT} S {lost} P")) == [None] * 3
    assert at(sgm31323(f"{LIT} S {lost} P S 60 A 00 A 05 N P [04 01]")) == near(10, 0, 0)
