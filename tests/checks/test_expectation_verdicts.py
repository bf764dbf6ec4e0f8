"""Each kind of expectation at the edges of its verdict, and with outputs that disagree."""

from dataclasses import replace

import pytest

import ledtrace
from checks.boards import STATUS, STRIP, entry, status, strip, write_board
from ledtrace import I2cTiming, ShiftTiming, SpecError, Waveform

ROW = '[devices.row]\nchip = "74hc595"\nchain = 1\n'
PWM = '[devices.pwm]\nchip = "pca9685"\n'


@pytest.fixture
def judged(tmp_path):
    def judge(board, keys, waveform, rate=None):
        path = write_board(board + entry("expect", keys), tmp_path)
        [result] = ledtrace.analyze(waveform.capture(rate), board=path).expectation_rows
        return result

    return judge


def partly_seen():
    """D1 is at 2 mA and D2 is off. D3 is on at its power-on current of 10 mA, which was never written."""
    return status((0, 0x18), (6, 0x0F), (4, 0x11)).wait("1ms")


@pytest.mark.parametrize(
    ("keys", "level", "basis"),
    [
        ('max_current = "20mA"; from = "1ms"', "undecided", "assumed"),
        ('max_total_current = "20mA"; from = "1ms"', "undecided", "assumed"),
        ('output = "D1"; max_current = "20mA"; from = "1ms"', "pass", "seen"),
        ('current = "4mA"; tolerance = "6mA"', "undecided", "assumed"),
        ('current = "9mA"; tolerance = "9mA"', "undecided", "assumed"),
        ('output = "D1"; current = "2mA"', "pass", "seen"),
        ('current = "10mA"; from = "1ms"', "fail", "seen"),
        ('max_current = "5mA"; from = "1ms"', "fail", "assumed"),
        ('current = "10mA"', "fail", "seen"),
    ],
)
def test_one_assumed_output_among_seen_ones(judged, keys, level, basis):
    result = judged(STATUS, keys, partly_seen())
    assert (result.level, result.basis) == (level, basis)


def two_devices():
    """The strip ends at 8, 0, 0 and 0, 20, 20 mA. The status chip's outputs are only assumed to be off."""
    waveform = strip()
    waveform.i2c().write(0x30, 6, 1)
    return waveform


@pytest.mark.parametrize(
    ("keys", "level"),
    [
        ('current = "0mA"', "fail"),
        ('current = "10mA"; tolerance = "10mA"', "undecided"),
        ('current = "1mA"; tolerance = "1mA"', "fail"),
        ('max_current = "19mA"', "fail"),
        ('output = "OUT1"; max_current = "20mA"', "pass"),
        ('led = "blue"; position = 1; max_current = "20mA"', "fail"),
        ('device = "strip"; position = 2; words = []', "fail"),
    ],
)
def test_the_worst_of_several_devices_decides(judged, keys, level):
    assert judged(STRIP + STATUS, keys, two_devices()).level == level


def test_the_device_that_is_too_dark_decides(judged):
    waveform = ledtrace.shift("m1355", (0xFFFFFF, 0xFFFFFF))
    waveform.i2c().write(0x30, 4, 0)
    assert judged(STRIP + STATUS, 'current = "20mA"', waveform).level == "fail"


def test_a_register_must_hold_the_value_in_every_chip(judged):
    waveform = Waveform()
    waveform.i2c().write(0x40, 1, 0x04).write(0x41, 0, 0x21).write(0x41, 6, 9)
    assert judged(PWM, 'register = "MODE2"; value = 0x04', waveform).level == "undecided"
    assert judged(PWM, 'register = "MODE1"; value = 0x21', waveform).level == "fail"
    assert judged(PWM, 'register = "MODE1"; value = 0x21; position = 1', waveform).level == "pass"


@pytest.mark.parametrize(("at", "level"), [("0s", "undecided"), ("-1us", "fail")])
def test_a_power_on_value_holds_from_the_first_sample(judged, at, level):
    assert judged(STATUS, f'register = "Reg8"; value = 0x4F; at = "{at}"', status()).level == level


def test_a_ceiling_holds_from_where_its_last_output_is_seen(judged):
    result = judged(STATUS, 'max_current = "1mA"', status((0, 0x18), (6, 1), (4, 0x05), (7, 1)))
    assert result.level == "fail"  # D2 was on at its power-on current for a moment.


@pytest.mark.parametrize(
    ("keys", "level"),
    [
        ('max_total_current = "0.2mA"', "fail"),
        ('max_total_current = "0.2mA"; to = "2s"', "pass"),
        ('max_total_current = "0.2mA"; to = "20s"', "fail"),
        ('max_total_current = "0.25mA"', "pass"),
    ],
)
@pytest.mark.parametrize("start", ["0s", "0.6s"])
def test_blinks_of_unequal_periods_coincide_in_the_end(judged, keys, start, level):
    """Two chips flash D1 at 0.125 mA for a tenth of 1.024 s and of 1.152 s, half a second apart."""
    waveform, board = Waveform(), ""
    for name, period in (("A", 6), ("B", 7)):
        board += f'[devices.{name}]\nchip = "sgm31323"\nscl = "SCL{name}"\nsda = "SDA{name}"\n'
        bus = waveform.i2c(scl=f"SCL{name}", sda=f"SDA{name}")
        for write in ((0, 0x18), (6, 0), (1, period), (2, 0x1A), (4, 0x02)):
            bus.write(0x30, *write)
        waveform.wait("500ms")
    assert judged(board, f'{keys}; from = "{start}"', waveform).verdict == level


@pytest.mark.parametrize(("tolerance", "level"), [("12mA", "pass"), ("11.99mA", "fail")])
def test_a_large_tolerance_is_exact(judged, tolerance, level):
    assert judged(STRIP, f'led = "blue"; current = "20mA"; tolerance = "{tolerance}"', strip()).level == level


def test_every_named_rule_must_be_measured(judged):
    assert judged(STATUS, 'rule = ["scl-low", "rise-time"]; margin = "1%"', status()).level == "fail"
    assert judged(STATUS, 'rule = ["scl-low", "scl-high"]; margin = "1%"', status()).level == "pass"


@pytest.mark.parametrize(
    ("keys", "level"),
    [
        ('words = [1, 2]; match = "contains"', "pass"),
        ('words = [1, 2, 3]; match = "contains"', "pass"),
        ('words = [3, 1, 9]; match = "contains"', "fail"),
        ('words = [1]; match = "contains"; to = "1s"', "pass"),
        ('words = [1, 3]; match = "in-order"; to = "1s"', "pass"),
        ('words = [1, 1, 2, 3, 1]; from = "0s"; to = "end"', "pass"),
        ('words = []; from = "end"', "pass"),
    ],
)
def test_runs_of_words_and_the_ends_of_their_window(judged, keys, level):
    assert judged(ROW, keys, ledtrace.shift("74hc595", 1, 1, 2, 3, 1).wait("1ms")).level == level


@pytest.mark.parametrize(
    ("unknown_ms", "window", "level"),
    [
        ((0, 1), "", "pass"),  # A simulation begins with x.
        ((0, 1), 'to = "0.5ms"', "fail"),
        ((2, 3), 'from = "3ms"', "pass"),
        ((2, 3), 'from = "2.5ms"', "fail"),
        ((2, 3), 'to = "1.5ms"', "pass"),
        ((2, 3), "", "fail"),
    ],
)
def test_silence_needs_a_known_clock(judged, unknown_ms, window, level):
    waveform = Waveform()
    waveform.i2c()
    waveform.set("SCL", "x", at=unknown_ms[0] * 10**6).set("SCL", 1, at=unknown_ms[1] * 10**6).wait("4ms")
    waveform.i2c(I2cTiming()).send("S 60 A P")
    assert judged(STATUS, f"writes = []; {window}", waveform).level == level


@pytest.mark.parametrize(
    ("keys", "level"),
    [
        ("words = [0, 0x55, 0]", "undecided"),
        ('words = [0x55]; match = "in-order"', "undecided"),
        ('words = [0]; match = "in-order"', "pass"),
        ('words = [0]; match = "contains"', "pass"),
    ],
)
def test_one_doubtful_frame_among_sure_ones(judged, keys, level):
    """In the second frame, the data changes in the same sample as the clock."""
    waveform = Waveform()
    waveform.shift("74hc595").frame(0)
    waveform.shift("74hc595", ShiftTiming(data_setup=0)).frame(0x55)
    waveform.shift("74hc595").frame(0)
    assert judged(ROW, keys, waveform, "4MHz").level == level


@pytest.mark.parametrize(
    ("board", "why"),
    [
        (STATUS + entry("expect", "register = 6; value = 0x100"), "over 0xFF"),
        (STATUS + entry("expect", "register = 10; value = 0"), "no register '10'"),
        (STATUS + entry("expect", "register = 6; value = 3; mask = 1"), "every bit of value"),
        (STATUS + entry("expect", "register = 6; value = 0; mask = 0"), "must not be 0"),
        (STATUS + entry("expect", "register = 6; value = true"), "true is not a whole number"),
        (STATUS + entry("expect", "register = 6; value = -1"), "-1 is not a whole number"),
        (STATUS + entry("expect", "register = 6; value = 1.5"), "1.5 is not a whole number"),
        (STATUS + entry("expect", "register = 6; value = [1]"), "a list is not a whole number"),
        (STATUS + entry("expect", "writes = [[6, 1, 2]]"), "a register and a value"),
        (STATUS + entry("expect", 'margin = "1%"; rule = "scl-lo"'), "no rule 'scl-lo'"),
        (STATUS + entry("expect", 'duty = "101%"'), "over 100 %"),
        ("expect = [1]\n" + STATUS, "must be a list of tables"),
        ("devices = { status = 1 }", "needs a table"),
        (STRIP.replace("0.OUT1", "x.OUT1"), "is not a position"),
    ],
)
def test_a_wrong_value_is_refused(tmp_path, board, why):
    with pytest.raises(SpecError, match=why):
        ledtrace.analyze(status().capture(), board=write_board(board, tmp_path))


@pytest.mark.parametrize(
    ("board", "keys"),
    [
        (STATUS, 'register = "0x06"; value = "0xFF"'),
        (STATUS, "register = 0; value = 0"),
        (STATUS, 'output = "D1"; current = 0; from = "1ms"; to = "1ms"'),
        (STATUS + PWM, 'device = "status"; register = "Reg6"; value = 0xFF'),
    ],
)
def test_the_ends_of_a_value_s_range_are_accepted(judged, board, keys):
    assert judged(board, keys, status((0, 0), (6, 0xFF), (4, 0)).wait("1ms")).level == "pass"


def test_a_quoted_led_key_names_one_position(judged):
    board = STRIP.replace("0.OUT1", '"1.OUT1"')
    assert judged(board, 'led = "blue"; current = 0', strip()).level == "pass"


@pytest.mark.parametrize(
    ("captures", "applies"),
    [
        ('"rig/a/*.vcd"', True),
        ('"rig/b/*.vcd"', False),
        ('"rig/*.vcd"', False),
        ('"rig/a"', True),
        ('"rig/a/run.vcd/more"', False),
        ('"**/run.vcd"', True),
        ('"rig/**/a/run.vcd"', True),
        ('"rig/a/run.vcd/**"', True),
        ('"**/other.vcd"', False),
        ('["other.vcd", "run.vcd"]', True),
    ],
)
def test_a_glob_decides_whether_an_expectation_applies(tmp_path, captures, applies):
    path = tmp_path / "rig" / "a" / "run.vcd"
    path.parent.mkdir(parents=True)
    strip().save(path)
    board = write_board(STRIP + entry("expect", f"captures = {captures}; max_current = 0"), tmp_path)
    for capture in (path, [path], ledtrace.read_capture(path)):
        assert ledtrace.analyze(capture, board=board).verdict == ("fail" if applies else "pass")
    assert ledtrace.analyze(strip().capture(), board=board).verdict == "pass"


def test_an_expectation_goes_where_its_device_goes(tmp_path):
    board = f'{STRIP}{STATUS}captures = "other.vcd"\n' + entry("expect", 'device = "status"; current = 0')
    strip().save(tmp_path / "run.vcd")
    write_board(board, tmp_path)
    assert ledtrace.analyze(tmp_path / "run.vcd").expectation_rows == []


def test_with_a_spec_only_a_named_board_file_counts(tmp_path):
    strip().save(path := tmp_path / "run.vcd")
    board = write_board(entry("expect", "max_current = 0"), tmp_path)
    assert ledtrace.analyze(path, "m1355").verdict == "pass"
    assert ledtrace.analyze(path, "m1355", board=board).verdict == "fail"


def test_a_name_in_another_encoding_is_refused_but_a_comment_is_not(tmp_path):
    board = tmp_path / "ledtrace.toml"
    board.write_bytes(f"version = 1\n# grün\n{STRIP}".encode("cp1252"))
    assert ledtrace.analyze(strip().capture(), board=board).verdict == "pass"
    board.write_bytes(f"version = 1\n# grün\n{STRIP.replace('blue', 'grün')}".encode("cp1252"))
    with pytest.raises(SpecError, match="line 6: is not UTF-8"):
        ledtrace.analyze(strip().capture(), board=board)


def test_a_window_without_a_time_base_is_unmet(tmp_path):
    capture = replace(strip().capture("4MHz"), tick_s=None, samplerate_hz=None, rate_source="none")
    board = write_board(STRIP + entry("expect", 'max_current = "1A"; from = "1ms"'), tmp_path)
    assert ledtrace.analyze(capture, board=board).verdict == "fail"


@pytest.mark.parametrize("keys", ['margin = "1%"', 'words = []; from = "1ms"'])
def test_what_needs_a_time_base_is_unmet_without_one(tmp_path, keys):
    capture = replace(strip().capture("4MHz"), tick_s=None, samplerate_hz=None, rate_source="none")
    board = write_board(STRIP + entry("expect", keys), tmp_path)
    assert ledtrace.analyze(capture, board=board).expectations.verdict.tolist() == ["fail"]


def test_a_capture_with_no_file_matches_no_glob(tmp_path):
    board = write_board(STRIP + entry("expect", 'captures = "*"; max_current = 0'), tmp_path)
    assert ledtrace.analyze(strip().capture(), board=board).expectation_rows == []


def test_a_register_of_one_chip_among_several_is_accepted(tmp_path):
    board = write_board(STATUS + PWM + entry("expect", 'register = "Reg6"; value = 0'), tmp_path)
    assert "it could mean" in ledtrace.analyze(status().capture(), board=board).expectation_rows[0].actual


def test_a_chip_that_is_not_there_is_not_silent(judged):
    assert judged(STATUS, "writes = []; position = 1", status()).level == "fail"


def test_a_clock_that_is_unknown_at_first_and_later_again(judged):
    waveform = Waveform()
    waveform.i2c()
    for ms, level in enumerate(["x", 1, "x", 1]):
        waveform.set("SCL", level, at=ms * 10**6)
    waveform.wait("4ms").i2c().send("S 60 A P")
    assert judged(STATUS, 'writes = []; to = "1.5ms"', waveform).level == "pass"
    assert judged(STATUS, 'writes = []; from = "3.5ms"', waveform).level == "pass"


def test_an_output_that_is_never_known_is_unmet(judged):
    waveform = Waveform()
    waveform.shift("74hc595").clock("x" * 8).latch()
    assert judged(ROW, 'max_current = "1A"', waveform).level == "fail"
    assert judged(ROW, "words = [1]", waveform).actual.endswith("does not show all of its bits)")


@pytest.mark.parametrize(("to", "level"), [("1999999ns", "pass"), ("2ms", "fail")])
def test_an_unknown_clock_counts_from_its_first_tick(judged, to, level):
    waveform = ledtrace.shift("74hc595", 1)
    waveform.wait(2_000_000 - waveform.now_ns).set("SRCLK", "x").wait("1ms")
    assert judged(ROW, f'words = []; from = "1ms"; to = "{to}"', waveform).level == level


def test_a_frame_may_be_latched_on_the_last_tick(tmp_path):
    waveform = Waveform()
    waveform.shift("74hc595").clock("00000001")
    capture = waveform.set("RCLK", 1).capture()
    capture = replace(capture, end_tick=int(capture.signals["RCLK"].ticks[-1]))
    board = write_board(ROW + entry("expect", "words = [1]"), tmp_path)
    assert ledtrace.analyze(capture, board=board).expectation_rows[0].level == "pass"


def test_a_margin_that_only_a_run_of_periods_misses(judged):
    """The periods are 1.6 µs, the limit with its margin 1.667 µs, and a sample 250 ns."""
    result = judged(STRIP, 'margin = "10%"; rule = "clk-period"', strip(ShiftTiming(800, 800, 400)), "4MHz")
    assert (result.level, "periods" in result.actual) == ("fail", True)


def test_a_total_includes_what_one_device_draws_after_the_other_has_settled(judged):
    waveform = status((0, 0x18), (4, 0)).wait("1ms")
    chain = waveform.shift("m1355")
    for word in (0, 0xFF0000, 0):
        chain.frame(word, 0)
        waveform.wait("1ms")
    assert judged(STATUS + STRIP, 'max_total_current = "15mA"', waveform).level == "fail"
