"""Devices of different kinds in one capture, and on one bus."""

from chips.bench import analyze, at, near, wire
from ledtrace import I2cTiming

SPECS = ("sgm31323:name=status", "m1357", "74hc595:iref=2mA", "mbi1009:iref=1mA:latch=LE")


def board():
    """Two chips on one I2C bus, and two chains that share clock and data but not the latch."""
    waveform, port = wire()
    waveform.set("LE", 0)
    bus = waveform.i2c(I2cTiming.fast(data_hold=700))
    bus.write(0x30, 0, 0x18).write(0x30, 6, 0x27).write(0x23, 0x11, 0x22, 0x33, 0x44).write(0x30, 4, 0x01)
    port.clock("00001 00011 000111")
    waveform.set("LE", 1).wait("1us").set("LE", 0).wait("2us")
    port.clock("00000101").latch()
    return waveform, bus


def test_each_device_gets_its_own_traffic_and_currents():
    analysis = analyze(board()[0], *SPECS[:2], SPECS[2] + ":chain=1:latch=LATCH", SPECS[3])
    assert list(analysis.transfers.address) == [0x30, 0x30, 0x23, 0x30]
    assert list(analysis.writes.device) == ["status"] * 2 + ["m1357"] * 4 + ["status"]
    assert list(zip(analysis.frames.device, analysis.frames.words, strict=True)) == [
        ("mbi1009", [0b00001_00011_000111]),
        ("74hc595", [0b101]),
    ]
    assert at(analysis) == near(5, 0, 0, *(1, 2, 3, 4), *(2, 0, 2, 0, 0, 0, 0, 0), *(3, 2, 1))
    assert analysis.currents.time_s.is_monotonic_increasing


def failed_rules(waveform):
    rows = analyze(waveform, *SPECS[:2]).timing.query("verdict == 'fail'")
    return list(zip(rows.device, rows.rule, strict=True))


def test_a_chips_limits_bind_only_the_transfers_to_it():
    waveform, bus = board()
    bus.timing = I2cTiming.fast(scl_low=1300, scl_high=1200, data_hold=800)  # a setup of 500 ns
    bus.write(0x30, 7, 0x55).write(0x50, 0x55)
    assert failed_rules(waveform) == []
    bus.write(0x23, 0x55, 0, 0, 0)
    assert failed_rules(waveform) == [("m1357", "data-setup")]


def test_two_of_one_kind_on_two_buses():
    waveform, _ = board()
    waveform.i2c(scl="D4", sda="D5").write(0x30, 4, 0x10)
    analysis = analyze(waveform, "sgm31323", "sgm31323:scl=D4:sda=D5")
    assert at(analysis, column="device") == ["sgm31323"] * 3 + ["sgm31323#2"] * 3
    assert at(analysis) == near(5, 0, 0, 0, 0, 10)
    assert list(analysis.transfers.bus) == ["SDA"] * 4 + ["D5"]
