"""Findings that point at a likely cause, and their silence where there is none."""

import pytest

import ledtrace
from chips.bench import analyze, finding, frames, severities, wire
from chips.real import spec_of
from ledtrace import ShiftTiming, i2c
from needs import EXAMPLES, corpus, corpus_names

CAUSES = {"swapped-lines", "address-shift", "clock-edge", "bit-order", "chain-out"}
WRITES = "S 60 A 06 A 9F A P S 60 A 04 A 01 A P"


@pytest.mark.parametrize("chip", ["sgm31323", "m1357", "i2c_timing"])
def test_swapped_lines(chip):
    analysis = analyze(i2c(WRITES), f"{chip}:scl=SDA:sda=SCL")
    assert "scl=SCL:sda=SDA" in finding(analysis, "swapped-lines").message
    assert analysis.verdict == "fail"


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
    assert severities(analysis) == {"no-traffic": "error", "address-shift": "warning"}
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


@pytest.mark.parametrize("samplerate", [None, "4MHz", "24MHz"])
@pytest.mark.parametrize(
    ("chip", "reads_on", "other"), [("otc043", "falling", "rising"), ("74hc595", "rising", "falling")]
)
def test_the_wrong_clock_edge(chip, reads_on, other, samplerate):
    like_spi = ShiftTiming(data_setup=990)  # the data changes 10 ns after the edge that is not meant to read
    wrong, right = (
        analyze(frames("0110" * 6, edge=edge, timing=like_spi), chip, samplerate=samplerate)
        for edge in (other, reads_on)
    )
    assert f"expect the {other} edge" in finding(wrong, "clock-edge").message
    assert severities(right) == {}


def with_dout(bits, lag, flip=None):
    """Frames of 16 bits, and a dout that shows each bit `lag` clocks later."""
    waveform, port = wire()
    for first in range(0, len(bits), 16):
        port.clock(bits[first : first + 16]).latch()
    waveform.set("DOUT", 0, at=0)
    for clock, rise_ns in enumerate(waveform.edges_ns("CLK", 1)[lag - 1 :]):
        waveform.set("DOUT", int(bits[clock]) ^ (clock == flip), at=rise_ns + 20)
    return waveform


def noise(count):
    """The same bits every time, with no short period."""
    return f"{3**count:b}"[:count]


@pytest.mark.parametrize(
    ("lag", "explanation"),
    [(8, "chain=1 would"), (32, "chain=4 would"), (15, "15 clocks, not 16"), (21, "No chain length")],
)
def test_chain_out_says_what_would_explain_it(lag, explanation):
    found = finding(analyze(with_dout(noise(160), lag), "74hc595:chain=2"), "chain-out")
    assert (found.severity, explanation in found.message) == ("error", True)


def test_chain_out_is_quiet_when_dout_agrees():
    assert severities(analyze(with_dout(noise(160), 16), "74hc595")) == {}


@pytest.mark.parametrize("length", [160, 6400])
def test_one_bad_bit_on_dout_is_located_and_not_blamed_on_the_length(length):
    waveform = with_dout(noise(length), 16, flip=100)
    found = finding(analyze(waveform, "74hc595"), "chain-out")
    assert (found.count, found.time_s) == (1, waveform.edges_ns("CLK", 1)[116] / 1e9)
    assert "No chain length" in found.message


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*_clean.[sv]*")), ids=lambda path: path.name)
def test_clean_examples_have_no_findings(path):
    assert severities(ledtrace.analyze(path, path.name.split("_")[0])) == {}


@pytest.mark.parametrize("name", corpus_names("i2c/*.expected", "shift/*.expected"))
def test_real_captures_get_no_likely_cause(name):
    capture = name.removesuffix(".expected")
    spec = spec_of(capture)
    chips = ["i2c_timing", "m1357", "sgm31323"] if spec.startswith("i2c") else ["shift_chain"]
    specs = [f"{chip}:{spec.partition(':')[2]}" for chip in chips]
    found = ledtrace.analyze(corpus() / capture, *specs).finding_rows
    assert [row for row in found if row.rule in CAUSES] == []
