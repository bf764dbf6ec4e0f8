"""The ordinary things on a bus are known for what they are, and one cause is one finding."""

import re

import pytest

from chips.bench import analyze, at, finding, severities
from chips.i2c_bench import to_address
from chips.voltages import as_volts
from ledtrace import I2cTiming, Waveform, i2c
from ledtrace import analyze as analyze_capture
from ledtrace.buses.i2c import strays

LIT = to_address(0x30, "[00 18] [06 9F] [04 01]")
ON_THE_BUS = pytest.mark.parametrize("chip", ["i2c_timing", "sgm31323"])


def scan(addresses, answering, reads=()):
    def probe(address):
        read = address in reads
        return (
            f"S {address << 1 | read:02X} "
            + (("A FF N" if read else "A") if address in answering else "N")
            + " P"
        )

    return " ".join(map(probe, addresses))


def with_advice(analysis, rule):
    return re.search(r"set (spike=\w+)", finding(analysis, rule).message)[1]


@pytest.mark.parametrize("addresses", [range(0x03, 0x78), range(0x1E, 0x32), range(0x20, 0x30)])
@pytest.mark.parametrize("reads", [(), range(0x20, 0x38)])
def test_a_scan_is_a_notice_and_finds_one_chip(addresses, reads):
    traffic = f"{scan(addresses, [0x21], reads)} {to_address(0x21, '[FF 00 00 00]')}"
    analysis = analyze(i2c(traffic), "m1357")
    assert (severities(analysis), at(analysis)) == ({"scan": "notice"}, [15, 0, 0, 0])
    assert "and 0x21 answered" in finding(analysis, "scan").message


RED = to_address(0x21, "[FF 00 00 00]")
OWN_RANGE = scan(range(0x20, 0x30), [0x21])


@pytest.mark.parametrize(
    ("probes", "count"),
    [
        (scan(range(0x33, 0x1B, -1), [0x21]), 1),
        (scan(sorted([*range(0x1E, 0x32)] * 3), [0x21]), 1),
        (f"{scan(range(0x1C, 0x23), [0x21])} S D0 A 00 A Sr D1 A 59 N P {scan(range(0x23, 0x28), [])}", 1),
        (f"{scan(range(0x1C, 0x21), [])} {RED} {scan(range(0x22, 0x28), [])}", 1),
        (f"{scan(range(0x21, 0x30), [0x21])} " * 2, 2),
    ],
    ids=["descending", "with retries", "interrupted", "that writes to what it finds", "repeated"],
)
def test_other_forms_of_a_scan(probes, count):
    analysis = analyze(i2c(f"1ms {probes} {RED} 1ms"), "m1357")
    assert (severities(analysis), at(analysis)) == ({"scan": "notice"}, [15, 0, 0, 0])
    found = finding(analysis, "scan")
    assert (found.count, "0x21" in found.message) == (count, RED not in probes)


@pytest.mark.parametrize("chip", ["m1357", "sgm31323", "pca9685"])
def test_a_chip_that_a_scan_does_not_find(chip):
    analysis = analyze(i2c(scan(range(0x08, 0x78), [0x68])), chip)
    assert severities(analysis) == {"no-traffic": "error", "scan": "notice"}
    assert "scan found no such chip" in finding(analysis, "no-traffic").message


def test_writes_to_a_row_of_dead_chips_are_no_scan():
    traffic = f"{to_address(0x20, '[01 02 03 04]')} {scan(range(0x21, 0x28), [])}"
    assert severities(analyze(i2c(traffic), "m1357")) == {"nack": "error"}


def test_polling_is_told_from_an_absent_device():
    found = analyze(i2c("S A0 A 00 A 55 A P S A0 N P S A0 N P S A0 A P S 90 N P"), "i2c_timing").findings
    absent, polling = found[found.rule == "nack"].itertuples()
    assert (polling.count, "ACK polling" in polling.message) == (2, True)
    assert (absent.count, "0x48" in absent.message, absent.severity) == (1, True, "warning")


def pulse_scl(waveform, count):
    for _ in range(count):
        waveform.set("SCL", 0).wait("5us").set("SCL", 1).wait("5us")
    return waveform


@ON_THE_BUS
@pytest.mark.parametrize("before", ["", LIT])
@pytest.mark.parametrize("ending", ["", "stop", "start and stop"])
def test_a_bus_recovery(chip, before, ending):
    waveform = pulse_scl(i2c(before).wait("20us"), 9)
    if ending == "stop":
        waveform.i2c().send("P")
    elif ending:
        waveform.set("SDA", 0).wait("5us").set("SDA", 1)
    waveform.i2c().send(LIT)
    assert severities(analyze(waveform, chip)) == {"recovery": "notice"}


@pytest.mark.parametrize("held_after", ["S", "S A1 A 0b10"])
@pytest.mark.parametrize("clocks", ["0b001", "0b00001111111"])
def test_a_transfer_that_a_recovery_ends_is_lost(held_after, clocks):
    assert severities(analyze(i2c(f"{LIT} {held_after} 5ms {clocks} P {LIT}"), "sgm31323")) == {
        "aborted": "warning"
    }


def test_a_recovery_that_stops_once_sda_is_free():
    waveform = pulse_scl(Waveform().set("SCL", 1).set("SDA", 0).wait("1ms"), 3)
    waveform.set("SDA", 1, at=waveform.now_ns - 8000).i2c().send("P " + LIT)
    assert severities(analyze(waveform, "i2c_timing")) == {"recovery": "notice"}


@ON_THE_BUS
@pytest.mark.parametrize("chatter", [0, 3])
def test_power_up(chip, chatter):
    waveform = Waveform().set("SCL", 0).set("SDA", 0).wait("200ms")
    for line in ("SCL", "SDA"):
        for level in [1, 0] * chatter + [1]:
            waveform.set(line, level).wait(400)
    waveform.i2c().send(LIT)
    assert severities(analyze(waveform, chip)) == {"power-up": "notice"}


def test_a_bus_that_loses_power_is_one_finding():
    waveform = i2c(LIT).wait("1ms").set("SCL", 0).set("SDA", 0).wait("300ms")
    assert "both low for 300 ms" in finding(analyze(waveform, "i2c_timing"), "stuck-low").message


def test_a_start_with_nothing_after_it_is_a_warning():
    waveform = i2c(LIT).wait("20us").set("SDA", 0).wait("25us").set("SDA", 1).wait("20us")
    assert severities(analyze(waveform, "i2c_timing")) == {"aborted": "warning"}


def test_a_toggling_sda_is_counted_to_the_end(monkeypatch):
    monkeypatch.setattr(strays, "_MOST_CLASSIFIED", 10)
    waveform = i2c(LIT)
    for _ in range(1200):
        waveform.wait("50us").set("SDA", 0).wait("50us").set("SDA", 1)
    traffic = analyze(waveform, "i2c_timing").traffic
    assert dict(zip(traffic["class"], traffic["count"], strict=True)) == {"applied": 3, "unexplained": 1200}


@ON_THE_BUS
@pytest.mark.parametrize("dips", [{"SCL": 0}, {"SDA": 0}, {"SDA": 0, "SCL": 40}, {"SCL": 0, "SDA": 40}])
def test_a_glitch_between_transfers_is_one_warning_whose_advice_works(chip, dips):
    waveform = i2c(LIT).wait("50us")
    for line, delay in dips.items():
        waveform.glitch(line, waveform.now_ns + delay, 680)
    waveform.wait("50us").i2c().send(LIT)
    analysis = analyze(waveform, chip)
    assert severities(analysis) == {"glitch": "warning"}
    assert "glitch of 680 ns" in finding(analysis, "glitch").message
    assert severities(analyze(waveform, f"{chip}:{with_advice(analysis, 'glitch')}")) == {"spike": "notice"}


@ON_THE_BUS
@pytest.mark.parametrize("clock", [1, 8, 9, 26, 28 + 18, 56 + 25])
@pytest.mark.parametrize(("line", "after_ns"), [("SCL", 2000), ("SCL", 7000), ("SDA", 2000)])
@pytest.mark.parametrize("samplerate", [None, "24MHz"])
def test_a_glitch_within_a_transfer_is_one_error_whose_advice_works(chip, clock, line, after_ns, samplerate):
    waveform = i2c(LIT)
    waveform.glitch(line, waveform.edges_ns("SCL", 1)[clock] + after_ns, 200)
    analysis = analyze(waveform, chip, samplerate=samplerate)
    assert severities(analysis) == {"glitch": "error"}
    filtered = analyze(waveform, f"{chip}:{with_advice(analysis, 'glitch')}", samplerate=samplerate)
    assert severities(filtered) == {"spike": "notice"}


@pytest.mark.parametrize("clock", [1, 28 + 14, 56 + 18, 56 + 21])
@pytest.mark.parametrize("sda_later_ns", [-40, 0, 40])
def test_a_glitch_on_both_lines_within_a_transfer(clock, sda_later_ns):
    waveform = i2c(LIT)
    dip_ns = waveform.edges_ns("SCL", 1)[clock] + 2000
    waveform.glitch("SCL", dip_ns, 200).glitch("SDA", dip_ns + sda_later_ns, 250)
    analysis = analyze(waveform, "sgm31323")
    assert severities(analysis) == {"glitch": "error"}
    assert severities(analyze(waveform, "sgm31323:" + with_advice(analysis, "glitch"))) == {"spike": "notice"}


def test_a_runt_that_counts_as_a_clock_is_not_blamed_on_the_bus_speed():
    waveform = i2c(f"{LIT} S 60 A")
    waveform.i2c(I2cTiming(scl_low=500, data_hold=0)).send("0b0")
    waveform.i2c().send("0b0000110 A 01 A P")
    assert "the clock rate is not the cause" in finding(analyze(waveform, "sgm31323"), "scl-low").message


def test_runts_in_a_transfer_that_is_broken_without_them_too_are_one_finding():
    waveform = i2c(f"{LIT} S 60 A 06 A 0b101 P")
    rises = waveform.edges_ns("SCL", 1)
    waveform.glitch("SCL", rises[-8] + 1000, 400).glitch("SCL", rises[-12] + 3000, 400)
    assert severities(analyze(waveform, "i2c_timing")) == {"glitch": "error"}


def test_a_glitched_transfer_is_not_repaired():
    waveform = i2c(LIT)
    analysis = analyze(waveform.glitch("SCL", waveform.edges_ns("SCL", 1)[-5] + 2000, 200), "sgm31323")
    assert (at(analysis)[0], at(analysis, column="basis")[0]) == (0, "assumed")
    assert analysis.writes.value.tolist()[-1] != analyze(i2c(LIT), "sgm31323").writes.value.tolist()[-1]
    assert analysis.transfers.complete.tolist() == [True, True, False]  # as it is on the wire


@pytest.mark.parametrize(("address", "severity"), [(0x30, "error"), (0x50, "warning")])
def test_a_glitch_that_breaks_no_rule(address, severity):
    waveform = i2c(f"{LIT} {to_address(address, '[06 9F]')}")
    waveform.glitch("SCL", waveform.edges_ns("SCL", 0)[-5] + 2000, 700)
    assert severities(analyze(waveform, "sgm31323")) == {"glitch": severity}


@pytest.mark.parametrize(("chip", "severity"), [("sgm31323", "warning"), ("i2c_timing", "notice")])
def test_a_spike_is_a_warning_for_a_chip_with_no_filter(chip, severity):
    waveform = i2c(LIT)
    waveform.glitch("SCL", waveform.edges_ns("SCL", 1)[11] + 2000, 45)
    assert severities(analyze(waveform, chip)) == {"spike": severity}


def test_a_borrowed_limit_warns_and_says_so_until_it_is_chosen():
    waveform = i2c(LIT, I2cTiming.fast(bus_free=1000))
    found = finding(analyze(waveform, "sgm31323"), "bus-free")
    assert (found.severity, "borrowed from I2C fast mode" in found.message) == ("warning", True)
    assert finding(analyze(waveform, "sgm31323:bus_free=1.3us"), "bus-free").severity == "error"


@pytest.mark.parametrize(
    ("clock", "found"), [(I2cTiming(), None), (I2cTiming.fast(scl_low=3000, scl_high=3000), "warning")]
)
def test_a_borrowed_rise_time_is_that_of_the_transfers_mode(clock, found):
    waveform = i2c("S 60 A P", clock)
    volts = as_volts(waveform, edges_ns={("SCL", waveform.edges_ns("SCL", 1)[3]): 600})
    assert severities(analyze_capture(volts, "sgm31323")).get("rise-time") == found
