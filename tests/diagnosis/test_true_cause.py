"""One cause gives one finding, and its advice fits the evidence and the chip."""

import pytest

import ledtrace
from chips.bench import analyze, at
from ledtrace import I2cTiming, PixelTiming, ShiftTiming, Waveform, i2c, pixels, shift
from ledtrace.buses.detect import suggest
from ledtrace.checks.diff import compare

STRIP = (0x102030, 0xA55A3C, 0x00FF0F, 0x813366, 0x0000FF, 0xC0FFEE, 0x123456, 0x987654)
WRITE = "S 40 A FF A 80 A 40 A 20 A P "
SLOW = PixelTiming(t0h=1000, t0l=2125, t1h=2000, t1l=1125)


def only_problem(analysis):
    [problem] = [each for each in analysis.finding_rows if each.severity != "notice"]
    return problem


def strip(spec="ws2812b", timing=None, frames=5):
    return pixels(spec, *[STRIP] * frames, timing=timing)


def inverted(waveform, *names):
    """The same lines, behind an inverter."""
    result = Waveform()
    for name, line in waveform.capture().signals.items():
        levels = [int(level) ^ (name in names) for level in line.levels]
        result.set(name, levels[0])
        for time_ns, level in zip(waveform.edges_ns(name), levels[1:], strict=True):
            result.set(name, level, at=time_ns)
    return result.wait(waveform.now_ns + 1_000_000)


def idling_high():
    waveform = Waveform().set("DIN", 1)
    port = waveform.pixels("ws2812b")
    for _ in range(4):
        waveform.set("DIN", 1).wait("1ms").set("DIN", 0).wait(800)
        port.send(port.wire_bits(*STRIP))
    return waveform.set("DIN", 1).wait("1ms")


def test_an_undersampled_clock():
    timing = ShiftTiming(clk_high=25, clk_low=25, data_setup=12)
    waveform = shift("apa102", *[[0xFF000000 | word for word in STRIP]] * 4, timing=timing)
    assert only_problem(analyze(waveform, "apa102", samplerate="24MHz")).rule == "resolution"


def test_latch_pulses_that_fall_between_samples():
    waveform = Waveform()
    port = waveform.shift("m1355", ShiftTiming(latch_width=300, gap=4130))
    for word in STRIP * 2:
        port.frame(word)
    problem = only_problem(analyze(waveform, "m1355", samplerate="2MHz"))
    assert problem.rule == "resolution"
    assert "MHz" in problem.message


@pytest.mark.parametrize(
    ("spec", "waveform", "pins"),
    [
        ("ws2812b", strip(), {"data": "DIN"}),
        ("m1357", i2c(WRITE * 3), {"scl": "SCL", "sda": "SDA"}),
        ("mbi5026", shift("mbi5026", 0x1234, 0xBEEF, 0x0F0F), {"clk": "CLK", "data": "SDI", "latch": "LE"}),
    ],
    ids=["pixel", "i2c", "shift"],
)
def test_invert_decodes_a_probe_ahead_of_an_inverter(spec, waveform, pins, tmp_path):
    probed, expected = inverted(waveform, *pins.values()), at(analyze(waveform, spec))
    assert only_problem(analyze(probed, spec)).rule == "inverted"
    fixed = analyze(probed, f"{spec}:invert={','.join(pins)}")
    assert (at(fixed), fixed.outcome("warning").verdict) == (expected, "pass")
    board = tmp_path / "ledtrace.toml"
    board.write_text(f'version = 1\n[devices.u]\nchip = "{spec}"\ninvert = "{",".join(pins)}"\n')
    assert at(ledtrace.analyze(probed.capture(), board=board)) == expected


def test_invert_works_in_the_decoder(cli):
    strip().save("upright.vcd")
    inverted(strip(), "DIN").save("inverted.vcd")
    upright = cli("pd", "-i", "upright.vcd", "-P", "ws2812b:data=DIN", "-A", "ws2812b=traffic").stdout
    probed = cli(
        "pd", "-i", "inverted.vcd", "-P", "ws2812b:data=DIN:invert=data", "-A", "ws2812b=traffic"
    ).stdout
    assert upright.lower().count("applied") == 5
    assert probed == upright


def test_invert_names_only_pins_that_the_chip_has():
    with pytest.raises(ledtrace.LedtraceError, match="clk"):
        analyze(strip(), "ws2812b:invert=clk")


def test_upright_bits_on_a_line_that_idles_high():
    problem = only_problem(analyze(idling_high(), "ws2812b"))
    assert problem.rule == "idle-level"
    assert "shifter" not in problem.message


def test_a_clock_that_is_too_slow_is_not_an_interrupt():
    problem = only_problem(analyze(strip(timing=SLOW), "ws2812b"))
    assert problem.rule == "bit-rate"
    assert "2.5 times too slow" in problem.message
    assert "interrupt" not in problem.message


def test_a_wrong_constant_names_the_revision_that_allows_it():
    analysis = analyze(strip(timing=PixelTiming(t0h=350, t0l=950, t1h=1000, t1l=350)), "ws2812b")
    problem = only_problem(analysis)
    assert (problem.rule, problem.severity) == ("t1h-max", "error")
    assert "edition=" in problem.message
    assert "Measured parts" in problem.message
    assert "interrupt" not in problem.message


def test_frames_that_always_run_together():
    waveform = Waveform()
    port = waveform.pixels("sk6812")
    for _ in range(40):
        port.send(port.wire_bits(*STRIP)).rest("8us")
    problem = only_problem(analyze(waveform.wait("1ms"), "sk6812"))
    assert problem.rule == "short-reset"
    assert "40 frames of 8 pixels" in problem.message


def test_the_odd_frame_is_blamed_and_not_the_majority():
    waveform = strip(frames=3)
    port = waveform.pixels("ws2812b")
    port.send(port.wire_bits(*STRIP) + "01" * 16).reset().frame(*STRIP).frame(*STRIP)
    analysis = analyze(waveform, "ws2812b")
    problem = only_problem(analysis)
    assert (problem.rule, problem.count, len(analysis.devices[0].positions)) == ("frame-length", 1, 8)
    assert "32 bits too many" in problem.message


def stalling():
    waveform = Waveform()
    port = waveform.pixels("ws2812b")
    for _ in range(5):
        port.send(port.wire_bits(*STRIP[:3])).rest("6us").send(port.wire_bits(*STRIP[3:])).reset()
    return waveform


@pytest.mark.parametrize(
    ("waveform", "rule"),
    [(strip(timing=SLOW), "bit-rate"), (idling_high(), "idle-level"), (stalling(), "l-max")],
    ids=["slow", "idles high", "stalls"],
)
def test_info_finds_a_faulty_strip_and_says_what_is_wrong(cli, waveform, rule):
    text = cli("info", waveform.save("a.vcd")).stdout
    assert "-c ws2812b:data=" in text
    assert f"{rule}:" in text


def apa102_frames(words, end):
    waveform = Waveform()
    port = waveform.shift("apa102")
    for _ in range(3):
        port.clock("0" * 32 + "".join(f"{0xFF000000 | word:032b}" for word in words) + end)
        waveform.wait("1ms")
    return waveform


def test_an_end_frame_that_lights_the_last_pixel():
    problem = only_problem(analyze(apa102_frames(STRIP[:7], "1" * 32), "apa102:chain=8"))
    assert "one word too few" in problem.message


def test_ff_and_then_zeros_is_an_end_frame():
    ones, zeros = (analyze(apa102_frames(STRIP, end), "apa102") for end in ("1" * 32, "1" * 8 + "0" * 40))
    assert (len(zeros.devices[0].positions), compare(ones, zeros).verdict) == (8, "same")


def test_over_current_advice_names_no_option_that_the_chip_lacks():
    all_on = "S 80 A 00 A 20 A P 1ms S 80 A FA A 00 A 10 A 00 A 00 A P"
    problem = only_problem(analyze(i2c(all_on), "pca9685:iref=20mA"))
    assert problem.rule == "over-current"
    assert "rext" not in problem.message


def test_a_controller_that_hangs_within_a_transfer():
    waveform = i2c(WRITE * 2 + "S 40 A 0b000").set("SCL", 0)
    problem = only_problem(analyze(waveform.wait("1s"), "m1357"))
    assert "pull-up" not in problem.message
    assert "transfer" in problem.message


def test_a_stop_with_no_setup_time():
    waveform = i2c(WRITE)
    waveform.i2c(I2cTiming(stop_setup=0)).send(f"{WRITE} 1ms " * 2)
    assert only_problem(analyze(waveform.wait("1ms"), "m1357")).rule == "stop-setup"


def test_a_lone_edge_while_the_pins_are_set_up_is_benign():
    waveform = Waveform().set("CLK", 0).set("DATA", 0).set("LATCH", 0)
    waveform.wait("1ms").set("CLK", 1).wait("10us").set("CLK", 0).wait("100ms")
    waveform.shift("m1355:clk=CLK:data=DATA:latch=LATCH").frame(1).frame(2)
    analysis = analyze(waveform, "m1355")
    assert (analysis.outcome("warning").verdict, list(analysis.traffic["class"])) == (
        "pass",
        ["applied", "benign"],
    )


def test_a_fast_clock_does_not_hide_a_short_enable_pulse():
    waveform = Waveform().set("OE", 1)
    waveform.shift("mbi5026", ShiftTiming(clk_high=16, clk_low=16, data_setup=6)).frame(1).frame(2)
    waveform.set("OE", 0).wait(120).set("OE", 1).wait("1us")
    errors = {each.rule for each in analyze(waveform, "mbi5026").finding_rows if each.severity == "error"}
    assert errors == {"clk-period", "oe-width"}


def test_ser_clk_and_rck_are_a_74hc595():
    capture = shift("74hc595:clk=CLK:data=SER:latch=RCK", 0x12, 0xA7, 0x3C, 0x59).capture()
    assert [each.spec.partition(":")[0] for each in suggest(capture)] == ["74hc595"]


def simulation():
    """A MAX7219 driver's ports, beside internal signals that look like a shift bus too."""
    waveform = Waveform()
    inner = waveform.shift("max7219:clk=tb.dut.spi.clk:data=tb.dut.spi.data:latch=tb.dut.spi.load")
    port = waveform.shift("max7219:clk=tb.o_sck:data=tb.o_dout:latch=tb.o_cs")
    for register, value in [
        (0x0F, 0),
        (9, 0),
        (0x0B, 7),
        (0x0A, 8),
        *((n, 17 * n) for n in range(1, 9)),
        (0x0C, 1),
    ]:
        inner.write(register, value)
        port.write(register, value)
    return waveform.capture()


def test_in_a_simulation_the_top_level_ports_are_preferred():
    ports = {"clk": "tb.o_sck", "data": "tb.o_dout", "latch": "tb.o_cs"}
    assert [each.pins for each in suggest(simulation())] == [ports]
    assert dict(ledtrace.analyze(simulation(), "max7219").devices[0].wiring) == ports


def test_a_strip_whose_bytes_are_all_00_or_ff():
    waveform = Waveform()
    port = waveform.shift("apa102")
    for lit in range(4):
        for byte in bytes(4) + b"\xff\x00\xff\x00" * lit + b"\xff\x00\x00\x00" * (8 - lit) + b"\xff":
            port.clock(f"{byte:08b}")
            waveform.wait("20us")
        waveform.wait("5ms")
    assert [each.chip for each in suggest(waveform.capture())] == ["apa102"]


def test_a_glitch_does_not_make_a_strip_of_a_clock():
    waveform = Waveform().wait("1ms")
    port = waveform.shift(
        "mbi5026:clk=D0:data=D1:latch=D2", ShiftTiming(clk_high=600, clk_low=600, data_setup=400)
    )
    for word in STRIP:
        port.frame(word & 0xFFFF, word >> 8, word >> 4 & 0xFFFF)
        waveform.wait("1ms")
    waveform.glitch("D0", waveform.edges_ns("D0", 1)[70] + 200, 100)
    assert [each.pins for each in suggest(waveform.capture())] == [{"clk": "D0", "data": "D1", "latch": "D2"}]
