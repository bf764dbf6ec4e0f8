"""Pairs of captures that only one of `diff`'s comparisons tells apart, or only one allowance excuses."""

from fractions import Fraction
from itertools import accumulate
from types import SimpleNamespace

import numpy as np
import pytest

import ledtrace
from checks.boards import status
from checks.test_diff_verdicts import DIFFERENT, SAME, pwm, scene, verdict
from ledtrace import I2cTiming, ShiftTiming, Waveform, i2c
from ledtrace.checks.diff import compare, shown
from ledtrace.checks.diff.margins import shrunk_margins
from ledtrace.checks.diff.spans import Enable, free_running_gates, is_pulsing
from ledtrace.results.timing import Timing

SLOW = ShiftTiming(*[400_000] * 2, 200_000, *[400_000] * 3)  # A frame takes about 7 ms.
WAKE = "S 80 A 00 A 21 A P "


def between(lengths_ms, timing=None):
    """A state between two others, in which OE is on and off by turns."""
    return scene((1, 300, 0.01), (2, *lengths_ms), (1, 300), timing=timing)


@pytest.mark.parametrize(
    ("old", "new", "tolerance", "expected"),
    [
        ([10_000], [9100, 900], "500ms", DIFFERENT),
        ([1], pwm(0.25, 0.25, 2), "10%", DIFFERENT),  # One whole cycle has a duty.
        (pwm(0.1, 0.1, 20), pwm(0.6, 0.4, 4), "50us", SAME),  # 10 % of the shorter period is 20 µs.
        ([16.2, 1.8], [14.67, 3.33], "10%", SAME),  # 90 % or 81.5 %
        ([100, 900], [90.5, 909.5], "10%", SAME),
        ([100], [49, 0.5, 50.5], "10%", SAME),
        ([12.5, 12.5, 15, 20], [15, 15, 12.5, 17.5], "10%", DIFFERENT),  # a period of 25 or 30 ms
        ([10, 10, 10, 870, 100], [10, 10, 10, 920, 50], "10%", SAME),  # The last flash begins 5 % later.
        ([5, 14.5], [0, 16, 5], "10%", SAME),  # In a state under 20 ms, the course cannot be seen.
        ([0, 20, 50, 130], [0, 33, 50, 117], "5ms", DIFFERENT),
        ([100], [*pwm(12, 4, 5), 20], "5ms", SAME),  # A time applies to each pulse.
        ([50, 3150], [0, 68, 50, 3082], "10%", DIFFERENT),
        ([0, 97, 3, 3100], [0, 150, 3, 3047], "10%", DIFFERENT),
    ],
)
def test_an_enable_pin_in_one_state(old, new, tolerance, expected):
    assert verdict(between(old), between(new), tolerance=tolerance) == expected


@pytest.mark.parametrize(
    ("fast", "slow", "expected"),
    [
        ([*pwm(15, 15, 2), 30, 60], [*pwm(18.5, 18.5, 2), 23, 53], SAME),
        ([*pwm(15, 15, 2), 30, 60], [*pwm(22, 22, 2), 16, 46], DIFFERENT),
        ([15, 15, 30, 90], [22, 22, 23, 83], SAME),
        ([0, 20, 50, 130], [0, 30, 50, 120], SAME),
    ],
)
def test_the_cycles_of_a_state_share_the_allowance_for_bus_speed(fast, slow, expected):
    """Twice the time spent sending is about 13 ms."""
    assert verdict(between(fast), between(slow, SLOW)) == expected


def test_a_state_that_is_blanked_in_only_one_capture_differs():
    def drawn(level):
        waveform = Waveform().set("OE", 1)
        waveform.i2c().write(0x40, 0, 0x20).write(0x40, 6, 0, 0x10, 0, 0)
        return waveform.wait("1ms").set("OE", level).wait("9ms").set("OE", 1).wait("5ms")

    assert verdict(drawn(0), drawn(1), "pca9685") == DIFFERENT


def test_a_chip_that_is_only_read_may_have_an_enable_pin():
    old, new = (i2c("S 81 A 11 N P " * count).set("OE", 0).wait("1ms") for count in (1, 2))
    assert verdict(old, new, "pca9685") == DIFFERENT


def test_a_last_frame_that_is_never_shown_differs():
    assert verdict(scene((1, 5, 1), (2, 0, 19)), scene((1, 5, 1), (2, 0.1, 18.9))) == DIFFERENT


def test_the_differences_of_a_recurring_state_add_up_whatever_follows_it():
    def drawn(ms):
        return scene((1, ms), (2, 9), (1, ms), (3, 9), (1, ms), (4, 9))

    assert verdict(drawn(0.5), drawn(0.9)) == DIFFERENT


@pytest.mark.parametrize(("others", "expected"), [(11, DIFFERENT), (12, SAME)])
def test_a_software_pwm_must_make_up_most_of_the_states(others, expected):
    def drawn(on_ms, off_ms):
        return scene(*[(1, on_ms), (2, off_ms)] * 6, *((word, 1) for word in range(3, others + 4)))

    assert verdict(drawn(0.1, 0.1), drawn(0.15, 0.05)) == expected


def test_a_pwm_that_has_just_stopped_is_compared_by_its_average():
    def drawn(on_ms):
        return scene((1, *pwm(on_ms, 2 - on_ms, 5), 0, 1))

    assert verdict(drawn(1), drawn(1.105)) == SAME
    assert verdict(drawn(1), drawn(1.15)) == DIFFERENT


def test_with_ignore_repeats_only_a_refreshed_first_state_is_left_out():
    def drawn(first_ms, second_ms):
        return scene((1, 1), (1, first_ms), (2, second_ms), (1, 5))

    assert verdict(drawn(9, 9), drawn(50, 9), ignore_repeats=True) == SAME
    assert verdict(drawn(9, 9), drawn(9, 50), ignore_repeats=True) == DIFFERENT
    old, new = (scene((1, ms), (2, 5), (2, 5), (1, 5)) for ms in (9, 50))
    assert verdict(old, new, ignore_repeats=True) == DIFFERENT


def test_a_write_that_changes_no_output_may_come_at_any_time():
    def drawn(ms):
        waveform = status((0, 0), (6, 9), (4, 1)).wait(ms * 10**6)
        waveform.i2c().write(0x30, 1, 6)
        waveform.wait((100 - ms) * 10**6).i2c().write(0x30, 4, 0)
        return waveform

    assert verdict(drawn(20), drawn(80), "sgm31323") == SAME


def test_a_repeated_write_beside_a_new_one_is_a_repeat():
    def drawn(padding):
        waveform = Waveform()
        chain = waveform.shift("max7219")
        for words in ((0x0F00,) * 2, (0x0B07,) * 2, (0x0900,) * 2, (0x0C01,) * 2, (0x0101,) * 2):
            chain.frame(*words)
        chain.frame(0x0102, padding)
        return waveform

    assert verdict(drawn(0x0101), drawn(0), "max7219:chain=2", ignore_repeats=True) == SAME


def test_chains_of_two_lengths_differ_although_their_writes_agree():
    def drawn(*padding):
        waveform = Waveform()
        chain = waveform.shift("max7219")
        for word in (0x0C01, 0x0F01, 0x0F00):
            chain.frame(word, *padding)
        return waveform.wait("5ms")

    assert verdict(drawn(), drawn(0), "max7219", ignore_repeats=True) == DIFFERENT


def latched(*frames):
    waveform = Waveform()
    chain = waveform.shift("74hc595")
    for bits in frames:
        chain.clock(bits).latch()
    return waveform


def test_the_frame_that_just_fills_the_chain_counts():
    spec = "74hc595:chain=2:shared=yes"
    assert verdict(latched("101", "x" * 13, "1" * 16), latched("1" * 16), spec) == DIFFERENT
    assert verdict(latched("1" * 8), latched("0" * 9), spec) == DIFFERENT


def asleep(from_ms, length_ms, total_ms=1000, off_ms=100, timing=None):
    """D1 of an SGM31323 is at 10 mA for a second, and then at 20 mA. It sleeps while SCL is held low."""
    waveform = status((0, 0), (6, 0x4F), (4, 1), timing=timing).wait("1s")
    bus = waveform.i2c(timing)
    bus.write(0x30, 6, 0x9F)
    waveform.wait(round(from_ms * 10**6))
    if length_ms:
        waveform.set("SCL", 0).wait(round(length_ms * 10**6)).set("SCL", 1)
    waveform.wait(round((total_ms - from_ms - length_ms) * 10**6))
    if off_ms:
        bus.write(0x30, 4, 0)
    return waveform.wait(off_ms * 10**6)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ((500, 100), (568, 100), DIFFERENT),
        ((800, 20), (888, 20), DIFFERENT),
        ((0, 0), (960, 20), DIFFERENT),  # The dark state that follows is no match for it.
        ((500, 100, 1000, 0), (530, 105, 1000, 0), SAME),
        ((0, 0, 1000, 0), (500, 1000, 1600, 0), DIFFERENT),  # It wakes after the other capture has ended.
        ((0, 0, 1100), (500, 0.95), SAME),
    ],
)
def test_a_dark_time_in_a_later_state(old, new, expected):
    assert verdict(asleep(*old), asleep(*new), "sgm31323") == expected


def test_a_slower_bus_may_delay_a_dark_time():
    slow = I2cTiming(scl_low=50_000, scl_high=50_000)  # A write takes 2.7 ms.
    assert verdict(asleep(100, 20), asleep(115.5, 20, timing=slow), "sgm31323") == SAME


def test_a_dark_time_is_found_in_any_block_of_a_long_capture(monkeypatch):
    monkeypatch.setattr(shown, "row_blocks", lambda rows, _: (slice(row, row + 1) for row in range(rows)))
    assert verdict(asleep(0, 0), asleep(500, 100), "sgm31323") == DIFFERENT


def test_a_last_write_without_its_stop_differs_however_little_it_changes():
    sent = WAKE + "S 80 A 06 A 00 A 00 A 00 A 08 A P 20ms S 80 A 06 A 00 A 00 A 01 A 08 A "
    assert verdict(i2c(sent + "P"), i2c(sent), "pca9685") == DIFFERENT


@pytest.mark.parametrize(("old", "new"), [((1, 6), (1, 14)), ((4, 2), (4, 1))])
def test_a_blink_in_the_end_is_compared_by_more_than_its_peak(old, new):
    blink = (0, 0x18), (6, 9), (1, 6), (2, 0x80), (4, 2)
    sides = (ledtrace.analyze(status(*blink, last).capture(), "sgm31323") for last in (old, new))
    assert [each.output for each in compare(*sides).devices[0].final_currents] == ["D1"]


def test_a_dark_output_is_the_same_in_the_end_whatever_darkens_it():
    old, new = (
        ledtrace.analyze(each.capture(), "74hc595:chain=1") for each in (scene((0, 5)), scene((1, 4, 9)))
    )
    assert compare(old, new).devices[0].final_currents == []


@pytest.mark.parametrize(
    ("old_ns", "new_ns", "has_shrunk"),
    [
        (50, 30, False),
        (70, 50, False),
        (50, 29, True),
        (5000, 4951, False),
        (5000, 4949, True),
        (0, -21, True),
    ],
)
def test_a_margin_shrinks_by_more_than_one_percent_and_both_resolutions(old_ns, new_ns, has_shrunk):
    def measured(ns):
        row = Timing("row", "data-hold", "", "min", 0, worst_s=ns / 1e9, margin_s=ns / 1e9)
        timebase = SimpleNamespace(resolution_s=Fraction(10, 10**9))
        return SimpleNamespace(timing_rows=[row], axis=SimpleNamespace(timebase=timebase))

    assert bool(shrunk_margins(measured(old_ns), measured(new_ns))) == has_shrunk


def pulsed(periods_us, widths_us=(100,), tail_us=400, frames_us=(100, 870, 1640)):
    """A 74HC595, sampled at 1 MHz. OE pulses from 300 µs on; `tail_us` follows the last pulse's start."""
    waveform = Waveform().set("OE", 1)
    chain = waveform.shift("74hc595", ShiftTiming(4000, 4000, 2000, 4000, 4000, 4000))
    for word, at_us in enumerate(frames_us, 1):
        waveform.wait(at_us * 1000 - waveform.now_ns)
        chain.frame(word)
    starts_us = list(accumulate(periods_us, initial=300))
    for index, at_us in enumerate(starts_us):
        width_us = widths_us[index % len(widths_us)]
        waveform.set("OE", 0, at=at_us * 1000).set("OE", 1, at=(at_us + width_us) * 1000)
    end_ns = (starts_us[-1] + tail_us) * 1000
    capture = waveform.wait("10ms").capture("1MHz", end=end_ns)
    return ledtrace.analyze(capture, "74hc595:chain=1").devices[0]


@pytest.mark.parametrize(
    ("drawing", "is_timer"),
    [
        ({"periods_us": [500] * 3}, True),
        ({"periods_us": [800] * 2, "frames_us": (100, 500, 1640)}, False),  # too few cycles to tell
        ({"periods_us": [494, 506] * 2}, True),  # 2 % and two samples are 12 µs.
        ({"periods_us": [494, 507] * 2}, False),
        ({"periods_us": [500] * 4, "widths_us": (97, 103)}, False),
        ({"periods_us": [494, 506] * 2, "tail_us": 508}, True),
        ({"periods_us": [494, 506] * 2, "tail_us": 510}, False),  # The next pulse is overdue.
        ({"periods_us": [500] * 4, "frames_us": (100, 605, 1100)}, False),  # locked to the frames
    ],
)
def test_which_enable_pins_a_free_running_timer_drives(drawing, is_timer):
    assert bool(free_running_gates(pulsed(**drawing))) == is_timer


@pytest.mark.parametrize(
    ("periods_us", "dark_us", "expected"),
    [
        ([500], 600, True),
        ([500], 601, False),
        ([900, 300], 1200, True),
        ([900, 300, 300], 1200, True),
        ([300, 900], 1200, True),
        ([130] * 3, 46, False),  # The pulses are longer, but only dark times count.
    ],
)
def test_a_pin_pulses_until_its_level_lasts_half_as_long_again_as_any_lately(periods_us, dark_us, expected):
    device = pulsed(periods_us, tail_us=2000)
    assert is_pulsing(device, 300 + sum(periods_us) + 100 + dark_us) == expected


def test_a_pin_that_begins_dark_is_pulsing_in_its_second_pulse():
    assert is_pulsing(pulsed([500], tail_us=2000), 850)


@pytest.mark.parametrize(
    ("runs_free", "periods_us", "duties"), [(False, [400, 500], [0.25, 0.2]), (True, [500] * 2, [0.2] * 2)]
)
def test_period_and_duty_are_those_of_whole_cycles(runs_free, periods_us, duties):
    """Pulses of 100 µs begin at 300 and 700 µs, and in the second state at 1,300 and 1,800 µs."""
    device = pulsed([400, 600, 500])
    enable = Enable(device, device.chip.gates[0], np.array([200, 1000, 2100]), runs_free)
    assert enable.period_s * 1e6 == pytest.approx(periods_us)
    assert enable.duty == pytest.approx(duties)
    assert enable.ripple_s * 1e6 == pytest.approx([100 * (1 - duty) for duty in duties])


def test_a_repeated_write_that_changes_an_output_is_no_repeat():
    """With OCH set, a PCA9685 changes LED0 once all four of its registers have been written."""
    waveform = Waveform()
    waveform.i2c().write(0x40, 0, 0x20, 0x0C).write(0x40, 6, 0, 0, 1, 8).write(0x40, 6, 0, 0, 2, 8)
    analysis = ledtrace.analyze(waveform.capture(), "pca9685")
    assert compare(analysis, analysis, ignore_repeats=True).devices[0].new_count == 2 + 4 + 2


def test_without_a_whole_cycle_the_duty_is_that_of_the_state():
    device = pulsed([400, 600, 500])
    enable = Enable(device, device.chip.gates[0], np.array([200, 1300, 1301, 1697]), runs_free=False)
    assert enable.on_s * 1e6 == pytest.approx([200, 1, 99])
    assert enable.duty == pytest.approx([0.25, 1, 0.25])
    assert enable.lights_something.all()
