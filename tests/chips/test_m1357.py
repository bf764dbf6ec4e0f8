"""The M1357: four bytes in a row, and up to sixteen chips on a bus."""

import pytest

from chips.bench import analyze, at, finding, near, severities
from ledtrace import SpecError, Waveform, i2c

FULL = "S 40 A FF A FF A FF A FF A P"


def m1357(notation, options=""):
    return analyze(i2c(notation), "m1357" + options)


def test_the_bytes_go_to_led1_to_led4_msb_first():
    analysis = m1357("S 0b01000000 A 0b11111111 A 0b10000000 A 0b00000001 A 0b00000000 A P")
    assert at(analysis) == near(15, 7.529, 0.059, 0, within=0.0005)
    assert at(analysis, column="output") == list(analysis.writes.name) == ["LED1", "LED2", "LED3", "LED4"]
    assert at(analysis, column="note") == ["", "", "", "code 0"]
    assert at(analysis, column="min_mA") == at(analysis, column="max_mA") == [None] * 4
    assert analysis.writes.meaning[1] == "128/255, 7.529 mA"
    assert severities(analysis) == {}


def test_each_byte_takes_effect_at_its_own_acknowledge():
    waveform = i2c(FULL)
    lit = analyze(waveform, "m1357").currents.query("mA > 0")
    assert list(lit.time_s * 1e9) == pytest.approx(waveform.edges_ns("SCL", 1)[17::9])


def test_a_short_write_leaves_the_rest():
    analysis = m1357("S 40 A 33 A 66 A P")
    assert at(analysis) == near(3, 6, 0, 0)
    assert at(analysis, column="basis") == ["seen", "seen", "assumed", "assumed"]
    assert severities(analysis) == {"short-write": "notice"}
    assert at(m1357(f"{FULL} S 40 A 33 A Sr 40 A 66 A P")) == near(6, 15, 15, 15)


def test_a_fifth_byte_wraps():
    analysis = m1357("S 40 A 11 A 22 A 33 A 44 A 55 A 66 A P")
    assert (at(analysis), severities(analysis)) == (near(5, 6, 3, 4), {"long-write": "notice"})


def test_a_byte_that_is_not_acknowledged_has_no_effect():
    analysis = m1357(f"{FULL} S 40 A 11 A 22 N 33 A 44 A P")
    assert (at(analysis), severities(analysis)) == (near(1, 15, 3, 4), {"nack": "error"})
    assert "LED2" in finding(analysis, "nack").message


def test_nor_has_a_write_whose_address_is_not():
    analysis = m1357(f"{FULL} S 40 N 11 A 22 A 33 A 44 A P")
    assert (at(analysis), severities(analysis)) == (near(15, 15, 15, 15), {"nack": "error"})


def test_a_read_is_undefined_and_changes_nothing():
    analysis = m1357(f"{FULL} S 41 A 11 A 22 N P")
    assert (at(analysis), severities(analysis)) == (near(15, 15, 15, 15), {"read": "warning"})


def test_a_broken_off_byte_changes_nothing():
    assert at(m1357(f"{FULL} S 40 A 11 A 0b0010 P")) == near(1, 15, 15, 15)


def test_an_unknown_bit_or_acknowledge_gives_an_unknown_current():
    assert at(m1357("S 40 A 11 A 0b0010x010 A 33 0bx 44 A P")) == [1, None, None, 4]


def sixteen_chips():
    waveform = Waveform()
    bus = waveform.i2c().write(0x1F, 1, 2, 3, 4).write(0x30, 1, 2, 3, 4)
    for pins in reversed(range(16)):
        bus.write(0b0100000 | pins, 17 * pins, 0, 0, 255 - 17 * pins)
    return waveform


def test_sixteen_on_one_bus():
    analysis = analyze(sixteen_chips(), "m1357")
    assert at(analysis, column="position") == [pins for pins in range(16) for _ in range(4)]
    assert at(analysis) == near(*(mA for pins in range(16) for mA in (pins, 0, 0, 15 - pins)))
    assert severities(analysis) == {}


def test_address_picks_one_of_them():
    analysis = analyze(sixteen_chips(), "m1357:address=0x25")
    assert (at(analysis), at(analysis, column="position")) == (near(5, 0, 0, 10), [5] * 4)


def test_an_8_bit_address_as_the_option_is_explained():
    with pytest.raises(SpecError, match="8-bit address; the 7-bit one is 0x21"):
        m1357(FULL, ":address=0x42")
