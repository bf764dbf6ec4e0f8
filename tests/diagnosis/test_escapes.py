"""Faulty traffic that no single rule recognises. None of it may pass."""

import json

import pytest

import ledtrace
from chips.bench import analyze, at, finding, near, sgm31323, to_sgm31323
from ledtrace import I2cTiming, Waveform, i2c, pixels, shift

WRITE = "S 40 A FF A 80 A 40 A 20 A P "  # four codes to an M1357 at 0x20
AWAKE = "S 80 A 00 A 21 A P 1ms "  # PCA9685: auto-increment and ALLCALL


def problems(analysis):
    return {each.rule: each.severity for each in analysis.finding_rows if each.severity != "notice"}


def traffic(analysis):
    return dict(zip(analysis.traffic["class"], analysis.traffic["count"], strict=True))


def chain(spec):
    waveform = Waveform()
    return waveform, waveform.shift(spec)


def test_healthy_traffic_is_all_applied():
    analysis = analyze(shift("m1355", 1, 2, 3), "m1355")
    assert (traffic(analysis), analysis.outcome("undecided").verdict) == ({"applied": 3}, "pass")


def test_a_latch_line_that_stops():
    waveform, port = chain("m1355")
    port.frame(0x123456)
    for _ in range(20):
        port.clock(port.wire_bits(0x654321))
        waveform.wait("100us")
    analysis = analyze(waveform, "m1355:chain=1")
    assert problems(analysis) == {"unlatched": "warning"}
    assert "20 whole frames" in finding(analysis, "unlatched").message
    assert traffic(analysis) == {"applied": 1, "unexplained": 1}


@pytest.mark.parametrize(("silence", "expected"), [("2s", {"frame-length": "error"}), ("0s", {})])
def test_a_short_first_frame_is_cut_only_if_it_touches_the_start(silence, expected):
    waveform, port = chain("m1355")
    waveform.wait(silence)
    port.clock("10" * 8).latch().frame(1).frame(2)
    start = 0 if expected else waveform.edges_ns("CLKI")[0] - 500
    analysis = ledtrace.analyze(waveform.capture(start=start), "m1355:chain=1")
    assert problems(analysis) == expected
    assert traffic(analysis) == {"applied": 2, "unexplained" if expected else "cut": 1}


def test_only_cut_traffic_is_undecided(cli):
    waveform = pixels("ws2812b", (1, 2, 3, 4))
    edges = waveform.edges_ns("DIN")
    waveform.save("a.vcd", start=edges[20] - 100, end=edges[-20])
    result = cli("check", "a.vcd", "-c", "ws2812b:chain=4")
    assert not result.stdout.startswith("PASS")


def test_a_start_with_no_hold_time():
    waveform = i2c(WRITE)
    waveform.i2c(I2cTiming(start_hold=0)).send("S 40 A 00 A 00 A 00 A 00 A P " * 3)
    analysis = analyze(waveform, "m1357")
    assert problems(analysis) == {"start-hold": "error"}
    assert "seen" not in at(analysis, column="basis")


def test_declared_chips_that_stop_answering_are_no_scan():
    healthy = "".join(f"S {address << 1:02X} A FF A 80 A 40 A 20 A P " for address in range(0x20, 0x24))
    dead = WRITE + "S 42 N P S 44 N P S 46 N P "
    specs = [f"m1357:name=u{address:x}:address={address:#x}" for address in range(0x20, 0x24)]
    analysis = analyze(i2c(healthy + dead * 3), *specs)
    errors = {(each.device, each.rule) for each in analysis.finding_rows if each.severity == "error"}
    assert errors == {("u21", "nack"), ("u22", "nack"), ("u23", "nack")}


def test_a_write_that_clears_allcall_explains_the_nacks():
    notation = "S E0 A 00 A 21 A P 1ms S 80 A 00 A 20 A P 1ms " + "S E0 N P 1ms " * 3
    analysis = analyze(i2c(notation), "pca9685")
    assert problems(analysis) == {"nack": "error"}
    assert "ALLCALL" in finding(analysis, "nack").message


def test_an_apa102_word_without_its_header():
    waveform, port = chain("apa102")
    port.frame(0xFF102030, 0xFF102030)
    port.clock("0" * 32 + f"{0xFF102030:032b}{0x9F102030:032b}").latch()
    assert problems(analyze(waveform, "apa102:chain=2")) == {"fixed-bits": "warning"}


def test_a_max7219_that_is_sent_lsb_first():
    waveform, port = chain("max7219")
    for word in (0x0F00, 0x0900, 0x0B07, 0x0A08, 0x0C01, 0x0155, 0x02AA):
        port.clock(f"{word:016b}"[::-1]).latch()
    analysis = analyze(waveform, "max7219:chain=1")
    assert problems(analysis) == {"bit-order": "warning"}


def test_a_load_pulse_before_any_data():
    waveform, port = chain("max7219")
    waveform.wait("100us")
    port.latch()
    waveform.wait("100us")
    for register, value in [
        (0x0C, 1),
        (0x0F, 0),
        (9, 0),
        (0x0B, 7),
        (0x0A, 8),
        *((n, n) for n in range(1, 9)),
    ]:
        port.write(register, value)
    assert problems(analyze(waveform, "max7219")) == {"empty-latch": "warning"}


def test_blank_stuck_high():
    waveform, port = chain("tlc5947")
    waveform.set("BLANK", 1)
    port.frame(0xFFF).frame(0x800)
    analysis = analyze(waveform, "tlc5947")
    assert problems(analysis) == {"never-lit": "warning"}
    assert "BLANK" in finding(analysis, "never-lit").message


def test_a_dark_frame_behind_blank_is_no_fault():
    waveform, port = chain("tlc5947")
    waveform.set("BLANK", 1)
    port.frame(0).frame(0)
    assert problems(analyze(waveform, "tlc5947")) == {}


def test_blank_restarts_the_pwm():
    """Code 1024 of 4096 is on for 256 µs at 4 MHz, which covers all of a 100 µs window."""
    waveform, port = chain("tlc5947")
    waveform.set("BLANK", 1)
    port.frame(1024)
    for _ in range(20):
        waveform.set("BLANK", 0).wait("100us").set("BLANK", 1).wait("1us")
    assert analyze(waveform, "tlc5947:iref=20mA").budget.peak_mA[0] == pytest.approx(20, rel=0.02)


def test_full_on_while_full_off_is_set():
    analysis = analyze(i2c(AWAKE + "S 80 A 06 A 00 A 00 A 00 A 10 A P S 80 A 07 A 10 A P"), "pca9685")
    assert problems(analysis)["full-off-wins"] == "warning"
    assert at(analysis)[0] == 0


@pytest.mark.parametrize("name", ["LED_OE", "OE_L", "nOE"])
def test_the_enable_pin_is_matched_by_word(name):
    waveform, port = chain("mbi5026")
    waveform.set(name, 1)
    port.frame(0xFFFF).frame(0xFFFF)
    analysis = analyze(waveform, "mbi5026")
    assert (analysis.devices[0].wiring["oe"], set(at(analysis))) == (name, {0})


def test_a_spare_line_that_may_be_oe_leaves_lit_outputs_assumed():
    waveform, port = chain("mbi5026")
    waveform.set("GPIO7", 1)
    port.frame(0x00FF).frame(0x00FF)
    waveform.set("GPIO7", 0).wait("1ms").set("GPIO7", 1).wait("1ms").set("GPIO7", 0).wait("1ms")
    assert at(analyze(waveform, "mbi5026"), column="basis")[0] == "assumed"
    assert at(analyze(waveform, "mbi5026:oe=none"), column="basis")[0] == "seen"


def test_led_latch_beats_the_chip_select_of_another_device():
    waveform = Waveform()
    own, foreign = (waveform.shift(f"74hc595:clk=SCK:data=MOSI:latch={line}") for line in ("LED_LATCH", "CS"))
    for _ in range(4):
        own.frame(0x77)
        foreign.frame(0x01)
    analysis = analyze(waveform, "74hc595:chain=1:shared=yes:iref=6mA")
    assert [sum(at(analysis))] == near(36)


def two_strips(second):
    waveform = Waveform()
    for _ in range(3):
        waveform.pixels("ws2812b:data=D0").frame(*[0x00FF00] * 8)
        waveform.pixels("ws2812b:data=D1").frame(*[second] * 8)
    return waveform


def test_a_strip_of_one_colour_is_still_a_strip(cli):
    two_strips(0xFFFFFF).save("white.vcd")
    two_strips(0).save("black.vcd")
    unnamed = cli("diff", "white.vcd", "black.vcd", "-c", "ws2812b")
    assert unnamed.exit_code == 2
    assert "D0" in unnamed.stderr
    assert "D1" in unnamed.stderr
    named = cli("diff", "white.vcd", "black.vcd", "-c", "ws2812b:data=D0", "-c", "ws2812b:data=D1")
    assert named.stdout.startswith("DIFFERENT")


def test_an_active_line_that_no_device_uses_is_listed():
    analysis = analyze(two_strips(0), "ws2812b:data=D0")
    assert "D1" in finding(analysis, "unused-lines").message


def test_a_waiver_does_not_cover_a_glitch(tmp_path):
    board = tmp_path / "ledtrace.toml"
    board.write_text(
        'version = 1\n[devices.u]\nchip = "m1357"\n[[waive]]\nrule = "scl-low"\nreason = "known"\n'
    )
    waveform = i2c(WRITE * 2, I2cTiming.fast(scl_low=1250, scl_high=1400))
    assert ledtrace.analyze(waveform.capture(), board=board).verdict == "pass"
    waveform.glitch("SCL", waveform.edges_ns("SCL", 1)[60] + 500, 100)
    assert ledtrace.analyze(waveform.capture(), board=board).verdict == "fail"


def test_a_burst_that_the_datasheet_leaves_undefined_is_assumed():
    assert set(at(sgm31323("[00 07] [06 9F 4F 4F] [04 15]"), column="basis")) == {"assumed"}


def test_a_glitched_transfer_is_not_repaired():
    waveform = i2c(to_sgm31323("[06 55] [04 01]"))
    waveform.glitch("SCL", waveform.edges_ns("SCL", 1)[11] + 2000, 200)
    analysis = analyze(waveform, "sgm31323")
    assert problems(analysis) == {"glitch": "error"}
    assert 0x55 not in list(analysis.writes.value)


def test_the_traffic_table_is_in_the_json_and_the_report(cli, tmp_path):
    waveform = i2c("S 40 A FF A 80 A 40 A 20 A P S A0 A 01 A P")
    waveform.save("a.vcd")
    [capture] = json.loads(cli("check", "a.vcd", "-c", "m1357", "--format", "json").stdout)["captures"]
    rows = [(row["device"], row["class"], row["count"], row["time_s"]) for row in capture["traffic"]]
    assert [row[:3] for row in rows] == [("m1357", "applied", 1), ("m1357", "other", 1)]
    assert rows[0][3] == pytest.approx(waveform.edges_ns("SDA", 0)[0] / 1e9)
    for name, cell in (("r.md", "| m1357 | other | 1 |"), ("r.html", "<td>other</td>")):
        cli("report", "a.vcd", "-c", "m1357", "-o", name)
        assert cell in (tmp_path / name).read_text("utf-8")


@pytest.mark.parametrize(("first", "expected"), [("S A0 N", {}), ("S A0", {"aborted": "warning"})])
def test_an_address_that_a_start_cuts_short_is_no_ack_polling(first, expected):
    """The clock before the repeated START reads like a NACK."""
    assert problems(analyze(i2c(f"{first} Sr A1 A 55 N P"), "i2c_timing")) == expected


def test_a_code_for_a_disabled_output_changes_no_current_in_the_decoder(cli):
    i2c(to_sgm31323("[00 07] 1ms [06 4F] [04 01]")).save("a.vcd")
    text = cli("pd", "-i", "a.vcd", "-P", "sgm31323:scl=SCL:sda=SDA", "-A", "sgm31323=currents").stdout
    assert [line.count("10 mA") for line in text.splitlines()] == [0, 1]
