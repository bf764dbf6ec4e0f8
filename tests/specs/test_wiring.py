"""Pins by name, before any sample is read."""

import pytest

from ledtrace import SpecError
from ledtrace.capture import Channel
from ledtrace.specs.grammar import parse_spec
from ledtrace.specs.hints import Hints
from ledtrace.specs.wiring import read_clues


def channels(*names):
    return [Channel(name, name) for name in names]


def clues(spec, declared):
    return read_clues(Hints(parse_spec(spec), "a.vcd"), declared)


@pytest.mark.parametrize(
    "names",
    [
        ("CLK", "SDI", "LE", "OE"),
        ("tb.dut.sck", "tb.dut.Mosi", "tb.lat", "tb.oe_n"),
        ("PB5/SCK", "PB3/MOSI", "STB", "#OE"),
        ("Clock", "DIN", "RCLK", "nOE"),
        ("SCK", "MOSI", "CS#", "BLANK"),
        ("V(clk)", "V(sdi)", "V(le)", "V(oe)"),
        ("u_top/sck_OBUF", "u_top/mosi_OBUF", "top:inst|le", "top:inst|oe"),
    ],
)
def test_pins_are_found_by_their_usual_names(names):
    found = clues("mbi1009", channels("unused", *names))
    assert found.settled == dict(zip(("clk", "data", "latch", "oe"), names, strict=True))
    assert not found.open


def test_a_chip_select_is_the_latch_only_for_want_of_another():
    assert clues("74hc595", channels("SCK", "MOSI", "CS", "LATCH")).settled["latch"] == "LATCH"


def test_a_signal_may_be_named_without_what_its_tool_wraps_it_in():
    found = clues("m1357:scl=CH1:sda=n002", channels("CH1_Voltage", "V(n002)"))
    assert found.settled == {"scl": "CH1_Voltage", "sda": "V(n002)"}


def test_two_names_of_one_wire_are_no_clash():
    declared = [Channel("tb.scl", "!"), Channel("tb.dut.scl", "!"), Channel("tb.sda", "#")]
    assert clues("m1357", declared).settled == {"scl": "tb.scl", "sda": "tb.sda"}


def test_a_pin_may_be_a_bit_of_a_vector_or_left_out():
    declared = [Channel("avr.PORTB", "!", range(7, -1, -1)), *channels("OE")]
    found = clues("mbi1009:clk=PORTB[3]:data=portb[0]:latch=avr.PORTB[7]:oe=none", declared)
    assert found.settled == {"clk": "avr.PORTB[3]", "data": "avr.PORTB[0]", "latch": "avr.PORTB[7]"}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (
            "m1357:scl=clk",
            r"a.vcd: several signals fit pin scl: a.clk, b.clk. Name one: -c m1357:scl=a.clk or",
        ),
        ("m1357:scl=a.clock", r"no signal 'a.clock' for pin scl. Did you mean a.clk\?"),
        ("m1357:scl=PORT", r'PORT has 4 bits. Name one: -c "m1357:scl=PORT\[0\]"'),
        ("m1357:scl=PORT[4]", r"no bit 4 for pin scl: PORT has bits 0 to 3"),
        ("m1357:scl=a.clk:sda=a.clk", r"pins scl and sda are both on a.clk"),
        ("m1357:scl=none", r"m1357 needs pin scl"),
    ],
)
def test_wiring_errors(spec, message):
    with pytest.raises(SpecError, match=message):
        clues(spec, [*channels("a.clk", "b.clk"), Channel("PORT", "p", range(4))])
