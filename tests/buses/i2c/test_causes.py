"""Likely causes of faults on an I2C bus."""

import shlex

import pytest

from chips.bench import analyze, finding, severities
from ledtrace import i2c

WRITES = "S 60 A 06 A 9F A P S 60 A 04 A 01 A P"


@pytest.mark.parametrize("chip", ["sgm31323", "m1357", "i2c_timing"])
def test_swapped_lines(chip):
    analysis = analyze(i2c(WRITES), f"{chip}:scl=SDA:sda=SCL")
    assert severities(analysis) == {"swapped-lines": "error"}
    advised = shlex.split(finding(analysis, "swapped-lines").message.partition(" -c ")[2])[0]
    assert len(analyze(i2c(WRITES), advised).transfers) == 2


@pytest.mark.parametrize(
    ("chip", "address_byte", "explanation"),
    [
        ("sgm31323", "C0", "0x60, which is the 8-bit form of 0x30"),
        ("sgm31323", "30", "0x18, which is the 7-bit address 0x30"),
        ("m1357", "84", "0x42, which is the 8-bit form of 0x21"),
        ("m1357", "22", "0x11, which is the 7-bit address 0x22"),
    ],
)
def test_an_address_that_was_shifted_once_too_often_or_not_at_all(chip, address_byte, explanation):
    analysis = analyze(i2c(f"S {address_byte} N P"), chip)
    assert severities(analysis) == {"address-shift": "error"}
    assert explanation in finding(analysis, "address-shift").message


def test_it_is_found_among_good_traffic_too():
    assert severities(analyze(i2c(f"S C0 N P {WRITES}"), "sgm31323")) == {"address-shift": "warning"}


def test_an_eeprom_that_is_polled_is_no_shifted_address():
    eeprom = "S A0 A 00 A 55 A P S A0 N P S A0 A P"  # 0x50 is also 0x28 times two
    assert severities(analyze(i2c(f"S 40 A 00 A 00 A 00 A 00 A P {eeprom}"), "m1357")) == {}
    alone = analyze(i2c(eeprom), "m1357")
    assert severities(alone) == {"no-traffic": "error"}
    assert "may be the 8-bit form of 0x28" in finding(alone, "no-traffic").message


def test_no_traffic_lists_who_did_get_some():
    message = finding(analyze(i2c("S D0 A P S 3C A P"), "sgm31323"), "no-traffic").message
    assert "to 0x30" in message
    assert "0x1E, 0x68" in message


def test_each_address_that_is_not_acknowledged_is_named():
    found = analyze(i2c("S 42 N P S 44 N P S 42 N P"), "m1357").findings
    assert [(row.rule, row.severity, row.count, row.message[:12]) for row in found.itertuples()] == [
        ("nack", "error", 2, "Address 0x21"),
        ("nack", "error", 1, "Address 0x22"),
    ]
