"""Values as engineers type them, and specs."""

import pickle
from fractions import Fraction

import pytest

from ledtrace import SpecError
from ledtrace.specs.grammar import fresh_devices, parse_spec
from ledtrace.specs.registry import chip_ids, find_chip
from ledtrace_core.units import format_quantity, format_time, parse_integer, parse_quantity


@pytest.mark.parametrize(
    ("unit", "value", "texts"),
    [
        ("Ω", 6200, ["6.2k", "6k2", "6K2", "6200", "6.2 kΩ", "6.2k\u2126", "6.2kOhm", "6200R", "6.2e3"]),
        ("Ω", "4.7", ["4R7"]),
        ("A", "0.02", ["20mA", "20 ma", "20MA", "0.02", "20m", "20000uA"]),
        ("s", "0.0015", ["1.5ms", "1500us", "1500\u00b5s", "1500\u03bcs", "1.5e-3", "1.5 MS"]),
        ("s", 3600, ["1h", "60min", "3600"]),
        ("s", "-0.002", ["-2ms"]),
        ("Hz", 24_000_000, ["24MHz", "24mhz", "24M", "24e6", "24 MS/s", "24000kHz"]),
        ("V", "3.3", ["3.3V", "3V3", "3.3", "3300mV"]),
    ],
)
def test_quantities(unit, value, texts):
    assert [parse_quantity(text, unit) for text in texts] == [Fraction(value)] * len(texts)


@pytest.mark.parametrize("text", ["", "k", "20mA", "1,5ms", "nan", "inf", "1e999", "1.2.3", "5 parsecs"])
def test_what_is_no_time(text):
    with pytest.raises(SpecError, match="is not a time such as"):
        parse_quantity(text, "s")


def test_integers():
    assert [parse_integer(text) for text in ("0x21", "33", "033", "0b100001")] == [33] * 4


def test_engineering_units():
    assert [format_quantity(value, "s") for value in (1e-6, 999.99e-9, 1 / 660e3, 0, -0.25, 3600)] == [
        *("1 µs", "1 µs", "1.515 µs", "0 s", "-250 ms", "3600 s")
    ]
    assert format_time(12.000000125) == "12.000000125 s"


def test_a_colon_splits_only_before_a_key():
    device = parse_spec("OTC-043:clk=tb::dut::clk:Data=Channel 1:rext=6k2")
    assert device.signal_names == {"clk": "tb::dut::clk", "data": "Channel 1"}
    assert device.settings["rext"] == 6200


def test_two_spellings_of_an_accented_name_are_one():
    assert parse_spec("m1357:name=cafe\u0301").name == "caf\u00e9"
    with pytest.raises(SpecError, match="2 devices are named"):
        fresh_devices(["m1357:name=cafe\u0301", "m1357:name=caf\u00e9"])


@pytest.mark.parametrize("chip_id", chip_ids())
def test_a_device_can_be_sent_to_a_worker_process(chip_id):
    device = find_chip(chip_id)({"name": "u1"})
    assert pickle.loads(pickle.dumps(device)).name == "u1"
