"""I2C traffic that trips other tools. W is a write of 01 A5 to 0x40."""

import pytest

import ledtrace
from ledtrace import I2cTiming, Waveform, i2c

W = "S 80 A 01 A A5 A P"
W_ROW = (0x40, False, [0x01, 0xA5], [True, True, True], True)


def analysed(source, spec="i2c_timing:speed=standard"):
    return ledtrace.analyze(source.capture() if isinstance(source, Waveform) else source, spec)


def rows(analysis):
    columns = analysis.transfers[["address", "read", "data", "acks", "complete"]]
    return list(columns.itertuples(index=False, name=None))


def counts(analysis):
    return dict(zip(analysis.findings.rule, analysis.findings["count"], strict=True))


def vcd_of_w(
    tmp_path, timing=None, kind="wire", high="1", timescale="1 ns", scale=1, order=1, extra="", end=""
):
    """W as VCD text in a style of its own, with no help from the builder's writer."""
    changes = {}
    capture = i2c(W, timing).capture()
    for code, name in (("c", "SCL"), ("d", "SDA"))[::order]:
        line = capture.signals[name]
        for tick, level in zip(line.ticks.tolist(), line.levels.tolist(), strict=True):
            changes.setdefault(tick, []).append((high if level else "0") + code)
    body = "\n".join(f"#{tick * scale} {' '.join(changes[tick])}{extra}" for tick in sorted(changes))
    path = tmp_path / "w.vcd"
    path.write_text(
        f"$timescale {timescale} $end $scope module top $end $var {kind} 1 c scl $end "
        f"$var {kind} 1 d sda $end $var reg 8 v count [7:0] $end $upscope $end "
        f"$enddefinitions $end\n{body}{end}"
    )
    return path


def test_three_bits_and_a_stop_do_not_spoil_the_next_transfer():
    analysis = analysed(i2c(f"S 0b101 P {W}"))
    assert rows(analysis) == [W_ROW]
    assert counts(analysis) == {"aborted": 1}
    assert "3 bits of its first byte" in analysis.findings.message[0]


def test_a_transfer_broken_in_its_data_keeps_its_whole_bytes():
    analysis = analysed(i2c(f"S 80 A 01 A 0b1010 {W}"))
    assert rows(analysis) == [(0x40, False, [0x01], [True, True], False), W_ROW]
    assert counts(analysis) == {"aborted": 1}


@pytest.mark.parametrize("after_ns", [5, 30, 200])
def test_a_dip_just_after_an_scl_rise_is_a_spike(after_ns):
    waveform = i2c(W)
    dip_ns = waveform.edges_ns("SCL", 1)[11] + after_ns
    analysis = analysed(waveform.glitch("SCL", dip_ns, 20))
    assert rows(analysis) == [W_ROW]
    [spike] = analysis.findings.itertuples()
    assert (spike.rule, spike.severity, spike.count) == ("spike", "notice", 1)
    assert spike.time_s == pytest.approx(dip_ns * 1e-9, abs=31e-9)


@pytest.mark.parametrize(("width_ns", "dropped"), [(50, True), (51, False)])
def test_a_wider_glitch_is_a_violation_with_a_hint(width_ns, dropped):
    waveform = i2c(W)
    waveform.glitch("SCL", waveform.edges_ns("SCL", 1)[11] + 2000, width_ns)
    findings = analysed(waveform).findings.set_index("rule")
    assert ("spike" in findings.index) == dropped
    if not dropped:
        assert "spike=51ns" in findings.message["glitch"]
    assert rows(analysed(waveform, "i2c_timing:spike=51ns")) == [W_ROW]


@pytest.mark.parametrize(
    "style",
    [
        {},  # the STOP is the file's last token
        {"high": "z", "end": "\n#400000\n"},
        {"kind": "logic", "end": "\n#400000\n"},
        {"extra": " b10100101 v", "end": "\n#400000\n"},
        {"timescale": "1 fs", "scale": 10**6, "end": f"\n#{10**16}\n"},
        {"timing": I2cTiming(data_hold=0)},
        {"timing": I2cTiming(data_hold=0), "order": -1},
    ],
    ids=["stop last", "z", "logic", "vector", "fs and idle", "sda on the fall", "sda token first"],
)
def test_w_in_every_style(tmp_path, style):
    analysis = analysed(vcd_of_w(tmp_path, **style))
    assert rows(analysis) == [W_ROW]
    assert analysis.findings.empty


def test_sda_on_the_tick_of_the_rise_is_data_with_no_setup():
    analysis = analysed(i2c(W, I2cTiming(data_hold=5400)))
    assert rows(analysis) == [W_ROW]
    assert analysis.timing.set_index("rule").worst_s["data-setup"] == 0


@pytest.mark.parametrize("start_ns", range(11_000, 280_000, 17_000))
def test_a_capture_that_begins_in_a_transfer(start_ns):
    analysis = analysed(i2c(f"{W} {W}").capture(start=start_ns))
    assert rows(analysis) == [W_ROW]
    assert counts(analysis) == {"skipped": 1}


def test_a_capture_that_ends_in_a_transfer():
    analysis = analysed(i2c("S 80 A 01 A 0b10"))
    assert rows(analysis) == [(0x40, False, [0x01], [True, True], False)]
    assert counts(analysis) == {"cut-off": 1}


def test_ten_bit_write_and_read():
    analysis = analysed(i2c("S F2 A 3A A FF A Sr F3 A 55 N P"))
    assert rows(analysis) == [
        (0x13A, False, [0xFF], [True, True], True),
        (0x13A, True, [0x55], [True, False], True),
    ]
    assert analysis.transfers.ten_bit.all()


def test_a_ten_bit_address_is_not_the_seven_bit_one():
    assert "no-traffic" in counts(analysed(i2c("S F0 A 30 A 04 A 01 A P"), "sgm31323"))


def test_clock_stretching_is_ordinary():
    waveform = Waveform()
    bus = waveform.i2c().send("S 80 A 01 A")
    bus.timing = I2cTiming(scl_low="20ms")
    bus.send("0b1")
    bus.timing = I2cTiming()
    bus.send("0b0100101 A P")
    analysis = analysed(waveform)
    assert rows(analysis) == [W_ROW]
    assert analysis.findings.empty


def test_an_unknown_bit_gives_an_unknown_byte_and_current():
    analysis = analysed(i2c("S 40 A FF A 0b1010x010 A P"), "m1357")
    assert analysis.transfers.data[0] == [0xFF, None]
    assert list(analysis.currents_at("end").basis) == ["seen", "unknown", "assumed", "assumed"]
    assert "unknown-level" in counts(analysis)


def test_a_gap_makes_the_registers_unknown():
    waveform = i2c("S 40 A FF A FF A FF A FF A P").wait("10us").set("SCL", "x").wait("1ms").set("SCL", 1)
    waveform.i2c().write(0x20, 0x00)
    assert list(analysed(waveform, "m1357").currents_at("end").basis) == ["seen", *["unknown"] * 3]


@pytest.mark.parametrize("line", ["SCL", "SDA"])
def test_a_line_stuck_low(line):
    findings = analysed(i2c(W).wait("20us").set(line, 0).wait("5ms")).findings.set_index("rule")
    assert findings.message["stuck-low"].startswith(f"{line} is stuck low for 5")


def test_a_line_that_is_never_high():
    analysis = analysed(Waveform().set("SCL", 1).set("SDA", 0).wait("50us"))
    assert counts(analysis) == {"stuck-low": 1, "no-traffic": 1}


def test_limits_apply_only_to_the_transfers_addressed():
    waveform = i2c(W)
    waveform.i2c(I2cTiming.fast(bus_free="10us")).write(0x41, 0x00)
    assert analysed(waveform, "i2c_timing:speed=standard:address=0x40").verdict == "pass"
    assert analysed(waveform, "i2c_timing:speed=standard:address=0x41").verdict == "fail"


@pytest.mark.parametrize(
    ("period_ns", "speed"),
    [(20000, "standard"), (9500, "standard"), (8000, "fast"), (2400, "fast"), (1000, "fast-plus")],
)
def test_the_speed_is_inferred_and_said(period_ns, speed):
    timing = I2cTiming(scl_low=period_ns / 2, scl_high=period_ns / 2, data_hold=100)
    findings = analysed(i2c(W, timing), "i2c_timing").findings.set_index("rule")
    assert f"speed={speed} " in findings.message["speed"]
