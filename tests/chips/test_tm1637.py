"""The TM1637, against the datasheet's figures and a driver from PyPI."""

import re
import sys
from types import SimpleNamespace

import pytest

import ledtrace
from chips.bench import analyze, at, finding, severities, timing
from chips.i2c_bench import driver_module, lit, suggested
from ledtrace import I2cTiming, Waveform
from ledtrace.outputs.decode import decode_lines

CLOCK = "[40] [C0 06 DB 4F 66] [8F]"
TWELVE_34 = {
    f"GRID{grid}_SEG{segment}"
    for grid, segments in enumerate(("23", "124578", "12347", "2367"), 1)
    for segment in segments
}


def drawn(traffic, bus_timing=None, clk="CLK", dio="DIO"):
    """A bracket is a transfer, sent LSB first. A byte that ends in ! is not acknowledged."""

    def spelt_out(transfer):
        data = (
            f"0b{f'{int(byte[:2], 16):08b}'[::-1]} {'N' if byte[2:] else 'A'}" for byte in transfer[1].split()
        )
        return f"S {' '.join(data)} P"

    waveform = Waveform()
    waveform.i2c(bus_timing, clk, dio).send(re.sub(r"\[(.*?)\]", spelt_out, traffic))
    return waveform


def tm1637(traffic, options=""):
    return analyze(drawn(traffic), "tm1637" + options)


def test_a_clock():
    analysis = tm1637(CLOCK)
    assert lit(analysis) == dict.fromkeys(TWELVE_34, pytest.approx(4.38, abs=0.006))
    assert (set(lit(analysis, column="basis").values()), severities(analysis)) == ({"seen"}, {})
    assert at(analysis)[32:] == [None] * 16


def test_a_fixed_address():
    assert lit(tm1637("[44] [C2 01] [88]")) == {"GRID3_SEG1": pytest.approx(0.31, abs=0.005)}


@pytest.mark.parametrize(("code", "sixteenths"), list(enumerate((1, 2, 4, 10, 11, 12, 13, 14))))
def test_brightness(code, sixteenths):
    assert at(tm1637(f"[C0 01] [{0x88 + code:02X}]", ":iref=48mA"))[0] == sixteenths / 2


@pytest.mark.parametrize(
    ("value", "meaning"),
    [(0xF5, "key between K1 and SEG3"), (0xE8, "key between K2 and SEG8"), (0xFF, "no key")],
)
def test_keys(value, meaning):
    analysis = tm1637(f"{CLOCK} [42 {value:02X}]")
    assert (set(lit(analysis)), severities(analysis)) == (TWELVE_34, {})
    assert analysis.devices[0].chip.describe(8, value) == ("Keys", meaning)


def test_without_a_data_command_the_digits_of_a_burst_are_assumed():
    assert lit(tm1637("[C0 01 01] [8F]"), column="basis") == {
        "GRID1_SEG1": "assumed",
        "GRID2_SEG1": "assumed",
    }


@pytest.mark.parametrize(
    ("traffic", "found"),
    [
        ("[40] [C0 06]", {"never-lit": "warning"}),
        ("[40] [C0 06] [87]", {"never-lit": "warning"}),
        ("[8F] [44] [C0 06 5B]", {"auto-increment": "warning"}),
        ("[8F] [40 C0 06]", {"long-write": "warning"}),
        ("[8F] [40] [C5 06 5B]", {"register": "warning"}),
        ("[8F] [42 FF] [C0 06]", {"read": "warning"}),
        ("[8F] [48]", {"test-bit": "warning"}),
        ("[40!] [C0! 06!] [8F!]", {"nack": "error"}),
        ("[40] [C0! 06] [8F!]", {"ack-contention": "notice"}),
        ("[40] [C0! 06] [8F]", {"ack-contention": "notice", "nack": "error"}),
        ("[8F] [40] [C0! 06]", {"nack": "error"}),
    ],
)
def test_mistakes(traffic, found):
    assert severities(tm1637(traffic)) == found


def test_bytes_sent_msb_first_are_named():
    analysis = analyze(ledtrace.i2c("S 40 A P S C0 A 06 A P S 8F A P"), "tm1637:clk=SCL:data=SDA")
    assert "LSB first" in finding(analysis, "register").message


@pytest.mark.parametrize(
    ("rule", "limit_ns", "changes"),
    [
        ("clk-period", 2000, lambda ns: {"scl_low": 1000, "scl_high": ns - 1000}),
        ("clk-high", 400, lambda ns: {"scl_high": ns}),
        ("clk-low", 400, lambda ns: {"scl_low": ns, "data_hold": 100}),
        ("data-setup", 100, lambda ns: {"data_hold": 5400 - ns}),
        ("start-hold", 100, lambda ns: {"start_hold": ns}),
        ("stop-setup", 100, lambda ns: {"stop_setup": ns}),
        ("key-read", 4000, lambda ns: {"scl_low": 2000, "scl_high": ns - 2000}),
    ],
)
def test_each_limit(rule, limit_ns, changes):
    waveforms = (drawn(f"{CLOCK} [42 FF]", I2cTiming(**changes(ns))) for ns in (limit_ns, limit_ns - 1))
    assert [timing(analyze(each, "tm1637"), rule).verdict for each in waveforms] == ["pass", "fail"]


def test_it_is_found_on_unnamed_lines_beside_a_real_i2c_bus():
    waveform = drawn(f"{CLOCK} {CLOCK}", clk="D1", dio="D0")
    bus = waveform.i2c(scl="D2", sda="D3")
    for value in range(4):
        bus.write(0x21, value).send("S 83 A 55 N P")  # these look like the TM1637's 42 and C1
    assert sorted(suggested(waveform)) == ["i2c_timing:scl=D2:sda=D3", "tm1637:clk=D1:data=D0"]
    analysis = analyze(waveform, "tm1637", "i2c_timing")
    assert [each.wiring for each in analysis.devices] == [
        {"clk": "D1", "data": "D0"},
        {"scl": "D2", "sda": "D3"},
    ]


def test_nothing_calls_it_i2c_or_its_lines_scl_and_sda():
    analysis = tm1637(f"{CLOCK} S 0b0000 P 50us 0b1010101010 50us")
    text = " ".join([*decode_lines(analysis.devices), *analysis.findings.message])
    assert (re.findall("I2C|SCL|SDA", text), "CLK" in text) == ([], True)
    assert analysis.transfers.data[1] == [0xC0, 0x06, 0xDB, 0x4F, 0x66]


def test_the_micropython_driver(monkeypatch):
    waveform = Waveform()

    class Pin:
        OUT = 1

        def __init__(self, line):
            self.line = line

        def __call__(self, level):
            waveform.wait("3us").set(self.line, level)

        def init(self, mode, value):
            self(value)

    monkeypatch.setitem(sys.modules, "machine", SimpleNamespace(Pin=Pin))
    monkeypatch.setitem(sys.modules, "micropython", SimpleNamespace(const=int))
    monkeypatch.setattr("time.sleep_us", lambda us: waveform.wait(1000 * us), raising=False)
    monkeypatch.setattr("time.sleep_ms", lambda ms: waveform.wait(10**6 * ms), raising=False)
    display = driver_module(monkeypatch, "micropython-tm1637", "tm1637").TM1637(Pin("D0"), Pin("D1"))
    started_ns = waveform.wait("1ms").now_ns
    display.numbers(12, 34)
    waveform.wait("1ms")
    analysis = analyze(waveform, "tm1637:clk=D0:data=D1", samplerate="4MHz")
    assert lit(analysis) == dict.fromkeys(TWELVE_34, pytest.approx(4.375))
    assert severities(analysis).keys() == {"skipped", "ack-contention"}  # its very first command has no START
    assert suggested(waveform, "4MHz") == ["tm1637:clk=D0:data=D1"]
    later = ledtrace.analyze(waveform.capture("4MHz", start=started_ns), "tm1637:clk=D0:data=D1")
    assert severities(later) == {"ack-contention": "notice"}
