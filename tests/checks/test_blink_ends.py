"""Which flashes and dark times a blink expectation judges."""

import pytest

import ledtrace
from checks.boards import entry, status, write_board
from ledtrace import ShiftTiming, Waveform
from ledtrace.checks.expectations.cycles import _why_no_blink
from ledtrace_core.drive import Drive, Pattern

BLINK = 'period = "100ms"; duty = "25%"'
CYCLES = [25, 75] * 3


def judged(folder, keys, lengths_ms, refresh_ms=None, dark_first=True):
    """From 10 ms on, an output is lit and dark by turns. The capture ends with the last of these times."""
    waveform = Waveform()
    chain, now_ms = waveform.shift("74hc595"), 10
    if dark_first:
        chain.frame(0)
    for index, length_ms in enumerate(lengths_ms):
        for at_ms in range(now_ms, now_ms + length_ms, refresh_ms or length_ms):
            waveform.wait(at_ms * 10**6 - waveform.now_ns)
            chain.frame(0 if index % 2 else 0xFF)
        now_ms += length_ms
    waveform.wait(now_ms * 10**6 - waveform.now_ns)
    board = write_board('[devices.row]\nchip = "74hc595"\nchain = 1\n' + entry("expect", keys), folder)
    [result] = ledtrace.analyze(waveform.capture(), board=board).expectation_rows
    return result


@pytest.mark.parametrize("window", ['; from = "5ms"', '; to = "end"', ""])
@pytest.mark.parametrize(
    ("ending_ms", "got"),
    [
        ([25, 30], None),
        ([25, 75], None),
        ([5], None),
        ([1, 30], "a flash of 1 ms"),
        ([23, 30], "a flash of 23 ms"),
        ([27, 30], "a flash of 27 ms"),
        ([28], "a flash of at least 27.9"),
        ([25, 90], "no new cycle"),
    ],
)
def test_the_last_flash(tmp_path, window, ending_ms, got):
    result = judged(tmp_path, BLINK + window, CYCLES + ending_ms)
    assert (result.level, (got or "") in result.actual) == ("fail" if got else "pass", True)


@pytest.mark.parametrize(
    ("opening_ms", "start", "got"),
    [
        ([25, 75], "20ms", None),
        ([25, 75], "90ms", None),
        ([25, 5], "38ms", None),
        ([25, 5], "20ms", "a dark time of 5 ms"),
        ([25, 85], "34ms", "a dark time of 85 ms"),
        ([25, 85], "40ms", "a dark time of at least 80"),
        ([1, 99], "5ms", "a duty of 1 %"),
    ],
)
def test_the_first_dark_time(tmp_path, opening_ms, start, got):
    result = judged(tmp_path, f'{BLINK}; from = "{start}"', opening_ms + CYCLES)
    assert (result.level, (got or "") in result.actual) == ("fail" if got else "pass", True)


def test_a_period_alone_says_nothing_about_the_length_of_a_flash(tmp_path):
    assert judged(tmp_path, 'period = "100ms"; to = "end"', [*CYCLES, 1, 30]).level == "pass"


@pytest.mark.parametrize(
    ("first_ms", "refresh_ms", "dark_first", "level"),
    [(10, 5, False, "pass"), (40, 5, False, "fail"), (10, 5, True, "fail"), (10, None, False, "fail")],
)
def test_a_refreshed_flash_may_have_begun_before_the_capture(
    tmp_path, first_ms, refresh_ms, dark_first, level
):
    lengths_ms = [first_ms, 75, *CYCLES]
    assert judged(tmp_path, f'{BLINK}; to = "end"', lengths_ms, refresh_ms, dark_first).level == level


@pytest.mark.parametrize(
    ("keys", "lengths_ms", "level"),
    [
        (BLINK, [10, 40, *CYCLES, 25], "pass"),  # With no window, only the last cycle counts.
        (BLINK, [*CYCLES, 10, 40, 25, 75, 25], "pass"),
        (BLINK, [*CYCLES, 10, 40, 5], "fail"),
        (f'{BLINK}; from = "5ms"', [25, 75, 10, 40, *CYCLES], "fail"),
        ('period = "100ms"; from = "5ms"', [25, 75, 25, 75, 25, 65, 25, 85], "fail"),
        ('period = "100ms"; from = "15ms"', [1, 199, *CYCLES], "fail"),
        ('period = "100ms"; to = "end"', [25, 75, 25], "pass"),
        ('duty = "25%"; to = "end"', [25, 75, 50, 150, 40, 110], "pass"),  # The period may vary.
        ('duty = "25%"; to = "end"', [25, 75, 50, 150, 55, 110], "fail"),
        ('duty = "25%"; to = "end"', [25, 75, 50, 150, 20, 10], "fail"),
        ('duty = "25%"; tolerance = "3ms"', [27, 73, 27, 73], "pass"),
        ('duty = "25%"; tolerance = "1.5ms"', [27, 73, 27, 73], "fail"),
        ('duty = "25%"; tolerance = "3ms"', [29, 71, 29, 71], "fail"),
        ('duty = "100%"; tolerance = "2%"', [99, 1, 99, 1], "pass"),
    ],
)
def test_which_cycles_count(tmp_path, keys, lengths_ms, level):
    assert judged(tmp_path, keys, lengths_ms).level == level


def test_a_window_with_no_start_opens_at_the_first_flash(tmp_path):
    assert judged(tmp_path, 'period = "4ms"; duty = "25%"; to = "end"', [1, 3] * 3).level == "pass"


def level_of(folder, chip, keys, waveform):
    board = write_board(f'[devices.one]\nchip = "{chip}"\n' + entry("expect", keys), folder)
    return ledtrace.analyze(waveform.capture(), board=board).expectation_rows[0].level


def test_a_blink_with_an_unknown_frame_is_unmet(tmp_path):
    waveform = Waveform()
    chain = waveform.shift("74hc595")
    for bits in ("0", "1", "0", "1", "x", "1", "0"):
        chain.clock(bits * 8).latch()
        waveform.wait("50ms")
    for window in ("", 'to = "end"'):
        assert level_of(tmp_path, "74hc595", f'period = "100ms"; {window}', waveform) == "fail"


def test_a_blink_at_a_current_that_is_only_assumed(tmp_path):
    """Firmware switches D1 of an SGM31323, and never sets its current."""
    waveform = Waveform()
    for mode in (0, 1, 0, 1, 0, 1):
        waveform.i2c().write(0x30, 0, 0x18).write(0x30, 4, mode)
        waveform.wait("50ms")
    assert level_of(tmp_path, "sgm31323", 'output = "D1"; period = "101ms"', waveform) == "undecided"


TIMER = (0, 0x18), (6, 9), (1, 6), (2, 0x80), (4, 2)


def test_a_timer_is_judged_in_all_of_its_window(tmp_path):
    keys = 'output = "D1"; period = "1.024s"; from = "10ms"'
    waveform = status(*TIMER).wait("3s")
    waveform.i2c().write(0x30, 5, 0).write(0x30, 3, 0).write(0x30, 0, 0x18)
    assert level_of(tmp_path, "sgm31323", keys, waveform) == "undecided"  # The ramps were assumed at first.
    waveform.i2c().write(0x30, 4, 1)
    assert level_of(tmp_path, "sgm31323", keys, waveform) == "fail"


@pytest.mark.parametrize(
    ("on", "off", "level"), [(0, 0x0800, "pass"), (0x1000, 0, "fail"), (0, 0x1000, "fail")]
)
def test_a_pwm_that_is_fully_on_or_off_has_no_period(tmp_path, on, off, level):
    waveform = Waveform()
    waveform.i2c().write(0x40, 0, 0x10).write(0x40, 0xFE, 0x1E).write(0x40, 0, 0x20, 4)
    waveform.i2c().write(0x40, 6, *on.to_bytes(2, "little"), *off.to_bytes(2, "little"))
    assert level_of(tmp_path, "pca9685", 'output = "LED0"; period = "5.08ms"', waveform) == level


@pytest.mark.parametrize(("on_register", "level"), [(0x80, "undecided"), (0, "fail")])
def test_a_timer_must_light_its_led(tmp_path, on_register, level):
    waveform = status((0, 0x18), (6, 9), (1, 6), (2, on_register), (4, 2))
    assert level_of(tmp_path, "sgm31323", 'output = "D1"; period = "1.024s"', waveform) == level


def test_a_pwm_that_is_dark_for_one_count_has_a_period(tmp_path):
    waveform = Waveform()
    waveform.i2c().write(0x40, 0, 0x10).write(0x40, 0xFE, 0x1E).write(0x40, 0, 0x20, 4)
    waveform.i2c().write(0x40, 6, 0, 0, 0xFF, 0x0F)
    assert level_of(tmp_path, "pca9685", 'output = "LED0"; period = "5.08ms"', waveform) == "pass"


@pytest.mark.parametrize(("last_on_us", "level"), [(300, "pass"), (310, "undecided"), (320, "fail")])
def test_one_cycle_near_the_tolerance_leaves_the_blink_assumed(tmp_path, last_on_us, level):
    """A duty of 30 % ±1.05 % of 1 ms allows 310.5 µs, and the capture is known to 1 µs."""
    waveform = ledtrace.shift("74hc595", 0xFF, timing=ShiftTiming(4000, 4000, 2000)).set("OE", 1).wait("1ms")
    for on_us in (300, 300, last_on_us, 300):
        waveform.set("OE", 0).wait(on_us * 1000).set("OE", 1).wait((1000 - on_us) * 1000)
    keys = 'duty = "30%"; tolerance = "1.05%"; from = "0.9ms"'
    board = write_board('[devices.row]\nchip = "74hc595"\n' + entry("expect", keys), tmp_path)
    capture = waveform.capture("1MHz", end=waveform.now_ns - 100_000)
    assert ledtrace.analyze(capture, board=board).expectation_rows[0].level == level


def test_a_late_first_flash_is_unmet(tmp_path):
    assert judged(tmp_path, 'period = "4ms"; from = "5ms"', [1, 3] * 3).level == "fail"
    assert judged(tmp_path, 'period = "4ms"; from = "7ms"', [1, 3] * 3).level == "pass"


def test_a_change_of_brightness_does_not_begin_a_cycle(tmp_path):
    waveform = Waveform()
    chain = waveform.shift("m1355")
    for word in (0, *(0x010000, 0x020000, 0, 0) * 3):
        chain.frame(word)
        waveform.wait(25_000_000 - waveform.now_ns % 25_000_000)
    keys = 'output = "OUT1"; period = "100ms"; duty = "50%"; to = "end"'
    assert level_of(tmp_path, "m1355", keys, waveform) == "pass"


def test_a_lone_dark_time_is_judged_in_the_longest_cycle_if_the_duty_is_full(tmp_path):
    """3 ms are within 2 % of 200 ms, and 5 ms are not."""
    keys = 'duty = "100%"; tolerance = "2%"; to = "end"'
    assert judged(tmp_path, keys, [99, 1, 199, 1, 197, 3]).level == "pass"
    assert judged(tmp_path, keys, [99, 1, 199, 1, 195, 5]).level == "fail"


@pytest.mark.parametrize(
    ("lengths_ms", "dark_first", "level"),
    [([25, 75, 25], False, "pass"), ([20, 75, 25, 75, 5], False, "pass"), ([20, 75, *CYCLES], True, "fail")],
)
def test_a_first_flash_that_may_be_cut_does_not_begin_a_period(tmp_path, lengths_ms, dark_first, level):
    assert judged(tmp_path, 'period = "100ms"; to = "end"', lengths_ms, 15, dark_first).level == level


@pytest.mark.parametrize(
    ("frames", "when", "level"),
    [("010101x0", 'at = "350.5ms"', "fail"), ("0101010x", 'to = "340ms"', "pass")],
)
def test_an_unknown_frame_counts_up_to_the_time_that_is_judged(tmp_path, frames, when, level):
    waveform = Waveform()
    chain = waveform.shift("74hc595")
    for bit in frames:
        chain.clock(bit * 8).latch()
        waveform.wait(50_000_000 - waveform.now_ns % 50_000_000)
    assert level_of(tmp_path, "74hc595", f'period = "100ms"; {when}', waveform) == level


def switched(*lengths_ms):
    """OE is on and off by turns from 1 ms on, at exact times."""
    waveform = ledtrace.shift("74hc595", 0xFF, timing=ShiftTiming(4000, 4000, 2000))
    waveform.set("OE", 1, at=0).wait(1_000_000 - waveform.now_ns)
    for index, ms in enumerate(lengths_ms):
        waveform.set("OE", index % 2).wait(ms * 10**6)
    return waveform


def test_a_cycle_may_end_exactly_where_the_window_does(tmp_path):
    assert level_of(tmp_path, "74hc595", 'period = "100ms"; to = "101ms"', switched(*CYCLES)) == "pass"


@pytest.mark.parametrize(("to", "level"), [("203ms", "pass"), ("203.001ms", "fail")])
def test_the_next_flash_may_be_late_by_exactly_the_tolerance(tmp_path, to, level):
    keys = f'period = "100ms"; tolerance = "2%"; to = "{to}"'
    assert level_of(tmp_path, "74hc595", keys, switched(25, 75, 25, 90)) == level


def written(*steps):
    """Each step is a time in milliseconds, and the writes that an SGM31323 gets then."""
    waveform = Waveform()
    bus = waveform.i2c()
    for at_ms, *writes in steps:
        waveform.wait(at_ms * 10**6 - waveform.now_ns)
        for write in writes:
            bus.write(0x30, *write)
    return waveform.wait("10ms")


def flashes(mode, *starts_ms):
    return [step for ms in starts_ms for step in ((ms, (4, mode)), (ms + 25, (4, 0)))]


SETUP = (4, 0), (0, 0x18), (1, 6), (2, 0x80), (3, 0), (5, 0)


@pytest.mark.parametrize(
    ("keys", "steps", "level"),
    [
        ('period = "1.024s"; to = "end"', [(1, (6, 9), *SETUP, (4, 2))], "pass"),
        ('period = "1.024s"; to = "2s"', [(1, (6, 9), *SETUP, (4, 2)), (3000, (4, 1))], "pass"),
        ('period = "1.024s"; from = "1s"', [(1, *SETUP, (4, 2)), (3000, (6, 9))], "undecided"),
        # Firmware switches a timer that is too slow to blink in that time.
        ('period = "100ms"; to = "end"', [(1, (6, 9), *SETUP), *flashes(2, 10, 110, 210)], "fail"),
        # The current of the first flash is only assumed.
        (
            f'{BLINK}; from = "5ms"',
            [(1, *SETUP), *flashes(1, 10), (50, (6, 9)), *flashes(1, 110, 210)],
            "undecided",
        ),
        # Only the dark time that the window cuts is assumed.
        (f'{BLINK}; from = "0s"', [(1, (6, 9), *SETUP), *flashes(1, 10, 110, 210)], "pass"),
    ],
)
def test_which_writes_a_blink_rests_on(tmp_path, keys, steps, level):
    assert level_of(tmp_path, "sgm31323", f'output = "D1"; {keys}', written(*steps)) == level


@pytest.mark.parametrize(
    ("keys", "lengths_ms", "level"),
    [
        ('period = "100ms"', CYCLES, "pass"),
        ('duty = "25%"; to = "end"', [1, 3] * 3, "pass"),
        ('duty = "25%"; to = "end"', [1, 3, 2, 6, 1, 3], "fail"),  # One cycle is slower than the chip's.
    ],
)
def test_an_enable_pin_switches_a_pwm_of_the_chip(tmp_path, keys, lengths_ms, level):
    """The chip's own PWM has a period of 5.08 ms and a duty of 50 %."""
    waveform = Waveform().set("OE", 1)
    waveform.i2c().write(0x40, 0, 0x10).write(0x40, 0xFE, 0x1E).write(0x40, 0, 0x20, 4)
    waveform.i2c().write(0x40, 6, 0, 0, 0, 0x08)
    for index, ms in enumerate(lengths_ms):
        waveform.wait(0 if index else "1ms").set("OE", index % 2).wait(ms * 10**6)
    waveform.set("OE", 0).wait("1us")
    assert level_of(tmp_path, "pca9685", f'output = "LED0"; {keys}', waveform) == level


class Flat(Pattern):
    on_s, peak_mA = 0.5, 1.0

    def mA_at(self, offset_s):
        return 1.0

    def corners(self):
        return [0.0]


@pytest.mark.parametrize(
    ("drive", "never"),
    [
        (Drive(1, pattern=Flat()), "dims"),
        (Drive(1, pwm_s=(1, 1)), "dims"),
        (Drive(0, pwm_s=(1, 0.5)), "lights"),
    ],
)
def test_a_timer_that_does_not_show_is_no_blink(drive, never):
    assert _why_no_blink(drive, must_show=True) == f"a timer that never {never} the LED"


@pytest.mark.parametrize(("to", "level"), [("203.001ms", "pass"), ("203.002ms", "fail")])
def test_the_next_flash_may_be_one_sample_later_still(tmp_path, to, level):
    keys = f'period = "100ms"; tolerance = "2%"; to = "{to}"'
    board = write_board('[devices.row]\nchip = "74hc595"\n' + entry("expect", keys), tmp_path)
    capture = switched(25, 75, 25, 90).capture("1MHz")
    assert ledtrace.analyze(capture, board=board).expectation_rows[0].level == level
