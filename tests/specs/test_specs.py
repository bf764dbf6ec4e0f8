"""Values as engineers type them, specs, and the matching of pins to signals."""

from fractions import Fraction

import pytest

from ledtrace import SpecError
from ledtrace.capture import Channel
from ledtrace.specs.grammar import parse_spec
from ledtrace.specs.wiring import wire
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


def channels(*names):
    return [Channel(name, name) for name in names]


@pytest.mark.parametrize(
    "names",
    [
        ("CLK", "SDI", "LE", "OE"),
        ("tb.dut.sck", "tb.dut.Mosi", "tb.lat", "tb.oe_n"),
        ("PB5/SCK", "PB3/MOSI", "STB", "#OE"),
        ("Clock", "DIN", "RCLK", "nOE"),
    ],
)
def test_pins_are_found_by_their_usual_names(names):
    assert tuple(wire(parse_spec("mbi1009"), channels("unused", *names), "a.vcd").values()) == names


def test_two_names_of_one_wire_are_no_clash():
    declared = [Channel("tb.scl", "!"), Channel("tb.dut.scl", "!"), Channel("tb.sda", "#")]
    assert wire(parse_spec("m1357"), declared, "a.vcd") == {"scl": "tb.scl", "sda": "tb.sda"}


def test_a_pin_may_be_a_bit_of_a_vector_or_left_out():
    declared = [Channel("avr.PORTB", "!", range(7, -1, -1)), *channels("OE")]
    device = parse_spec("mbi1009:clk=PORTB[3]:data=portb[0]:latch=avr.PORTB[7]:oe=none")
    assert list(wire(device, declared, "a.vcd").values()) == ["avr.PORTB[3]", "avr.PORTB[0]", "avr.PORTB[7]"]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("m1355", r"a.vcd: several signals fit pin clk: a.clk, b.clk. Name one: -c m1355:clk=a.clk"),
        ("m1357", r"no signal for pin scl; it has a.clk, b.clk, PORT. Name one: -c m1357:scl=a.clk"),
        ("m1357:scl=a.clock", r"no signal 'a.clock' for pin scl. Did you mean a.clk\?"),
        ("m1357:scl=PORT", r"PORT has 4 bits. Name one: -c m1357:scl=PORT\[0\]"),
        ("m1357:scl=PORT[4]", r"no bit 4 for pin scl: PORT has bits 0 to 3"),
        ("m1357:scl=a.clk:sda=a.clk", r"pins scl and sda are both on a.clk"),
    ],
)
def test_wiring_errors(spec, message):
    with pytest.raises(SpecError, match=message):
        wire(parse_spec(spec), [*channels("a.clk", "b.clk"), Channel("PORT", "p", range(4))], "a.vcd")
