"""A verdict says no more than the capture proves."""

from dataclasses import replace

import pytest

import ledtrace
from checks.boards import STATUS, STRIP, TOO_FAST, checked, entry, status, strip, write_board
from ledtrace import Waveform

HOT = STRIP + 'rext = "2.2k"\n'


def text(cli, *flags):
    return " ".join(cli("check", "board.vcd", *flags).stdout.split())


@pytest.mark.parametrize("window", [("--from", "5"), ("--to", "-1ms"), ("--from", "3ms", "--to", "4ms")])
def test_a_window_that_misses_the_capture_is_refused(cli, window):
    strip(TOO_FAST).save("board.vcd")
    result = cli("check", "board.vcd", "-c", "m1355", *window)
    assert (result.exit_code, "misses the capture, which runs from 0 s to 2.002 ms" in result.stderr) == (
        2,
        True,
    )
    assert cli("currents", "board.vcd", "-c", "m1355", *window).exit_code == 0


def test_a_window_with_no_traffic_is_undecided(cli):
    code, capture = checked(cli, STRIP, strip(TOO_FAST), "--from", "1.5ms")
    assert (code, capture["verdict"]) == (0, "undecided")
    assert text(cli, "--from", "1.5ms").startswith("UNDECIDED board.vcd: nothing was measured")
    assert cli("check", "board.vcd", "--from", "1.5ms", "--fail-on", "undecided").exit_code == 1


def test_with_no_time_base_nothing_is_measured():
    capture = replace(status().capture("4MHz"), tick_s=None, samplerate_hz=None, rate_source="none")
    analysis = ledtrace.analyze(capture, "i2c_timing")
    assert (analysis.verdict, analysis.outcome("undecided").verdict) == ("undecided", "fail")


def test_a_device_with_no_limits_is_undecided_until_something_is_asked_of_it(cli):
    board = '[devices.chain]\nchip = "shift_chain"\n'
    waveform = ledtrace.shift("shift_chain", 1, 2)
    assert checked(cli, board, waveform)[1]["verdict"] == "undecided"
    assert checked(cli, board + 'clk_period = "100ns"', waveform)[1]["verdict"] == "pass"
    asked = board + entry("expect", "words = [1, 2]")
    assert checked(cli, asked, waveform, "--fail-on", "undecided")[1]["verdict"] == "pass"


def test_one_device_that_was_not_measured_is_named(cli):
    waveform = strip().wait("1ms")
    waveform.i2c().write(0x30, 4, 0)
    assert checked(cli, STRIP + STATUS, waveform, "--to", "2ms")[1]["verdict"] == "pass"
    assert "nothing was measured on status" in text(cli, "--to", "2ms")
    assert cli("check", "board.vcd", "--to", "2ms", "--fail-on", "undecided").exit_code == 1


def lit_for(duration):
    """An M1355 at 44.8 mA from about 0.1 ms on."""
    waveform = Waveform()
    chain = waveform.shift("m1355").frame(0xFF0000, 0)
    waveform.wait(duration)
    chain.frame(0, 0)
    return waveform.wait("1ms")


@pytest.mark.parametrize(
    ("window", "code"),
    [('to = "200us"', 1), ('from = "200us"', 1), ('from = "200us"; to = "300us"', 1), ('to = "1.3ms"', 0)],
)
def test_a_waiver_takes_only_the_part_of_a_state_that_it_covers(cli, window, code):
    waiver = entry("waive", f'rule = "over-current"; reason = "a lamp test"; {window}')
    assert checked(cli, HOT + waiver, lit_for("1ms"))[0] == code


@pytest.mark.parametrize(("start", "errors_at"), [("500us", [500e-6]), ("1.3ms", [])])
def test_a_window_sees_a_state_that_began_before_it(cli, start, errors_at):
    findings = checked(cli, HOT, lit_for("1ms"), "--from", start)[1]["findings"]
    assert [each["time_s"] for each in findings if each["rule"] == "over-current"] == errors_at


@pytest.mark.parametrize(
    "window",
    ['from = "10s"; to = "20s"', 'from = "-20s"; to = "-10s"', 'from = "1.5ms"; to = "1s"', 'from = "1s"'],
)
def test_silence_is_not_proved_outside_the_capture(cli, window):
    code, capture = checked(cli, STRIP + entry("expect", f"words = []; {window}"), strip())
    assert (code, "no record of that time" in capture["expectations"][0]["actual"]) == (1, True)


def test_an_exact_list_that_reaches_past_the_end_is_assumed(cli):
    keys = 'words = [[0x660000, 0xFFFF]]; from = "500us"; to = "1s"'
    [result] = checked(cli, STRIP + entry("expect", keys), strip())[1]["expectations"]
    assert (result["verdict"], result["basis"]) == ("pass", "assumed")


@pytest.mark.parametrize(
    "keys",
    ['current = "0mA"', 'register = "Reg8"; value = 0x4F', 'max_total_current = "1mA"', "max_current = 0"],
)
def test_what_rests_on_a_power_on_value_is_marked(cli, keys):
    code, capture = checked(cli, STATUS + entry("expect", keys), status((6, 1)))
    assert (code, capture["expectations"][0]["verdict"], capture["expectations"][0]["basis"]) == (
        0,
        "pass",
        "assumed",
    )
    assert "met, assumed" in text(cli)
    result = cli("check", "board.vcd", "--fail-on", "undecided", "--from", "1us")
    assert result.exit_code == 1


def test_the_power_on_values_before_the_first_write_do_not_taint_a_ceiling(cli):
    writes = (0, 0x18), (4, 0), (6, 1), (7, 1), (8, 1), (4, 0x15)
    [result] = checked(cli, STATUS + entry("expect", 'max_current = "1mA"'), status(*writes))[1][
        "expectations"
    ]
    assert (result["verdict"], result["basis"], result["caveat"][:12]) == ("pass", "seen", "Checked from")


@pytest.mark.parametrize(
    "keys", ['max_current = "1mA"', 'max_total_current = "1mA"', 'current = 0; to = "2s"']
)
def test_the_stretch_that_was_judged_is_named(cli, keys):
    waveform = Waveform().wait("1s")
    waveform.shift("m1355").frame(0, 0)
    assert checked(cli, STRIP + entry("expect", keys), waveform)[0] == 0
    assert "the outputs are unknown for all but 7 µs of 1 s" in text(cli)


def judged(board, keys, capture):
    [result] = ledtrace.analyze(capture, board=write_board(board + entry("expect", keys))).expectation_rows
    return result


def test_outputs_that_are_only_assumed_are_not_called_unknown(cli):
    waveform = Waveform().wait("1s")
    waveform.i2c().write(0x30, 0, 0x18).write(0x30, 4, 0)
    assert "are only assumed for all but" in judged(STATUS, 'max_current = "1mA"', waveform.capture()).caveat


@pytest.mark.parametrize(
    ("keys", "level"),
    [
        ('words = []; from = "2.1ms"; to = "2.9ms"', "fail"),
        ('words = []; from = "3.1ms"', "pass"),
        ('words = [[0x660000, 0xFFFF]]; from = "0.5ms"', "undecided"),
    ],
)
def test_silence_is_not_proved_while_the_clock_is_unknown(cli, keys, level):
    waveform = strip().set("CLKI", "x").wait("1ms").set("CLKI", 0).wait("1ms")
    assert judged(STRIP, keys, waveform.capture()).level == level


def pulsed(waveform, on_ns, off_ns):
    for _ in range(4):
        waveform.set("OE", 1).wait(off_ns).set("OE", 0).wait(on_ns)
    return waveform.set("OE", 1)


@pytest.mark.parametrize(("samplerate", "level"), [("1MHz", "undecided"), ("100MHz", "pass")])
def test_a_duty_is_known_no_better_than_it_was_sampled(cli, samplerate, level):
    capture = pulsed(ledtrace.shift("74hc595", 0xFF), 3000, 7000).capture(samplerate)
    assert judged('[devices.row]\nchip = "74hc595"\n', 'duty = "30%"', capture).level == level


@pytest.mark.parametrize(
    ("on_ms", "keys", "verdict"),
    [
        (100, 'period = "400ms"; duty = "25%"; to = "end"', "pass"),
        (100, 'period = "5.08ms"; duty = "50%"', "pass"),
        (0.1, 'duty = "25%"', "pass"),
        (0.1, 'duty = "50%"', "fail"),
    ],
)
def test_a_blink_on_top_of_the_chips_own_pwm(cli, on_ms, keys, verdict):
    waveform = Waveform().set("OE", 1)
    waveform.i2c().write(0x40, 0, 0x20).write(0x40, 6, 0, 0, 0, 8)
    capture = pulsed(waveform, round(on_ms * 1e6), round(on_ms * 3e6)).capture(end=waveform.now_ns - 1)
    assert judged('[devices.pwm]\nchip = "pca9685"\n', f'output = "LED0"; {keys}', capture).verdict == verdict


def test_a_timer_that_never_lights_the_led_is_no_blink(cli):
    writes = (0, 0x1B), (1, 14), (2, 0x80), (3, 0x80), (4, 0x03)  # its slot begins after the period's end
    _, capture = checked(cli, STATUS + entry("expect", 'led = "red"; period = "2.048s"'), status(*writes))
    assert "never lights the LED" in capture["expectations"][0]["actual"]


def test_the_api_gives_the_basis(tmp_path):
    board = write_board(STATUS + entry("expect", "current = 0"), tmp_path)
    assert ledtrace.analyze(status((6, 1)).capture(), board=board).expectations.basis.tolist() == ["assumed"]
