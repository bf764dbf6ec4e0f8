"""`diff` at the edges of its tolerances, in both directions, and with several devices."""

from dataclasses import replace

import pytest

import ledtrace
from checks.boards import TOO_FAST, status, strip
from ledtrace import ShiftTiming, Waveform, i2c
from ledtrace.checks.diff import compare
from ledtrace.checks.syntax.values import Allowance

SAME, DIFFERENT = "same", "different"


def verdict(old, new, *specs, rate=None, tolerance="10%", **options):
    """It must not matter which capture is the old one."""
    sides = [ledtrace.analyze(each.capture(rate), *specs or ["74hc595:chain=1"]) for each in (old, new)]
    options["tolerance"] = Allowance.parser("s")(tolerance)
    [both] = {compare(*sides, **options).verdict, compare(*sides[::-1], **options).verdict}
    return both


def scene(*states, timing=None):
    """Each state is a word, and then the milliseconds for which OE is on and off by turns."""
    waveform = Waveform().set("OE", 1)
    chain = waveform.shift("74hc595", timing)
    for word, *lengths_ms in states:
        chain.frame(word)
        for index, ms in enumerate(lengths_ms):
            if ms:
                waveform.set("OE", index % 2).wait(round(ms * 10**6))
    return waveform


def held(*lengths_ms):
    return scene(*((1 + index % 2, ms) for index, ms in enumerate(lengths_ms)))


def pwm(on_ms, off_ms, cycles):
    return [on_ms, off_ms] * cycles


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([100, 5], [110.5, 5], SAME),  # The tolerance is a share of the longer one.
        ([100, 5], [112, 5], DIFFERENT),
        ([9, 100, 5], [9, 112, 5], DIFFERENT),
        ([0.1] * 15, [0.15] * 15, SAME),  # All grow, by less than 1 ms in sum.
        ([0.15] * 15, [0.15, 0.1] * 7 + [0.15], SAME),  # One kind shrinks, but none gains.
        ([0.1] * 15, [0.15, 0.05] * 7 + [0.1], DIFFERENT),
        ([0.1] * 9, [0.15, 0.05] * 4 + [0.1], SAME),  # So few may be chance.
        ([0.1] * 15, [0.15, 0.05] * 3 + [0.05, 0.15] * 4 + [0.1], SAME),
    ],
)
def test_holds(old, new, expected):
    assert verdict(held(*old), held(*new)) == expected


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([(1, 0.5, 0.5), (2, *pwm(0.5, 0.5, 9))], [(1, 0.5, 0.5), (2, *pwm(0.553, 0.447, 9))], SAME),
        ([(1, 90), (2, *pwm(0.5, 0.5, 9))], [(1, 90), (2, *pwm(0.6, 0.4, 9))], DIFFERENT),
        ([(1, 90), (2, *pwm(0.5, 0.5, 9))], [(1, 90), (2, *pwm(0.1, 0.1, 45))], SAME),
        ([(1, 9), (2, 9), (1, 9)], [(1, 9), (2, *pwm(0.5, 0.5, 9)), (1, 9)], DIFFERENT),  # steady or dimmed
        ([(1, 9), (2, 2), (1, 9)], [(1, 9), (2, *pwm(0.5, 0.5, 2)), (1, 9)], DIFFERENT),
        ([(1, 9), (2, 9), (1, 9)], [(1, 9), (2, 5, 4), (1, 9)], DIFFERENT),  # blanked early
        ([(1, 9), (2, 9), (1, 9)], [(1, 9), (2, 8.5, 0.5), (1, 9)], SAME),
        ([(1, 9), (2, 2, 16), (1, 9)], [(1, 9), (2, 3.2, 14.8), (1, 9)], DIFFERENT),
        ([(1, 9), (2, 16, 2), (1, 9)], [(1, 9), (2, 14.8, 3.2), (1, 9)], SAME),  # 89 % or 82 %
        ([(1, 9), (2, 9, 9), (1, 9)], [(1, 9), (2, 9, 7.6), (1, 9)], SAME),
        ([(1, 9), (2, 1.5, 0.5), (1, 9)], [(1, 9), (2, 1, 1), (1, 9)], SAME),  # jitter
        ([(1, 0.5, 0.5), (2, 0.5, 0.5), (1, 9)], [(1, 0.2, 0.8), (2, 0.2, 0.8), (1, 9)], DIFFERENT),
        ([(1, 0.5, 0.5), (2, 9)], [(1, 0.2, 0.8), (2, 9)], SAME),
        ([(1, *pwm(6, 6, 10), 1)], [(1, *pwm(15, 15, 4), 1)], DIFFERENT),  # Only one of them flickers.
        ([(1, *pwm(15, 15, 3), 1)], [(1, *pwm(22, 22, 2), 3)], DIFFERENT),
        ([(1, *pwm(50, 50, 4))], [(1, *pwm(55, 55, 4))], SAME),
    ],
)
def test_an_enable_pin(old, new, expected):
    assert verdict(scene(*old), scene(*new)) == expected


def test_the_course_of_an_enable_pin_in_a_later_state():
    lead = (1, 2000)
    early, late = (2, 300, 100, 600), (2, 600, 100, 300)
    assert verdict(scene(lead, early, lead), scene(lead, late, lead)) == DIFFERENT


def test_a_pin_that_only_one_capture_has_is_compared():
    steady = Waveform()
    steady.shift("74hc595").frame(1)
    assert verdict(steady.wait("9ms"), scene((1, *pwm(0.5, 0.5, 9), 5))) == DIFFERENT


def test_a_pwm_that_is_irregular_in_one_capture_is_compared_state_by_state():
    def dimmed(*on_ms):
        return scene(*((index + 1, *pwm(ms, 1 - ms, 4)) for index, ms in enumerate(on_ms)))

    assert verdict(dimmed(0.5, 0.5, 0.5), dimmed(0.3, 0.5, 0.7)) == DIFFERENT
    assert verdict(dimmed(0.7, 0.5, 0.3), dimmed(0.3, 0.5, 0.7)) == DIFFERENT


def test_sampling_widens_the_tolerance():
    slow = ShiftTiming(*[40_000] * 2, 20_000, *[40_000] * 3)
    old, new = (scene((1, ms), (2, 5), timing=slow) for ms in (100, 100.015))
    assert verdict(old, new, tolerance="0%") == SAME
    assert verdict(old, new, tolerance="1us") == DIFFERENT
    assert verdict(old, new, tolerance="1us", rate="100kHz") == SAME
    old, new = (scene((1, ms), (2, 5), timing=slow) for ms in (100, 101.01))
    assert verdict(old, new, tolerance="0%") == DIFFERENT
    assert verdict(old, new, tolerance="0%", rate="100kHz") == SAME


def test_equally_slow_buses_excuse_nothing():
    slow = ShiftTiming(*[400_000] * 2, 200_000, *[400_000] * 3)
    assert verdict(*(scene((1, ms), (2, 5), timing=slow) for ms in (10, 20))) == DIFFERENT


def both_buses(word, *writes):
    waveform = ledtrace.shift("m1355", word)
    bus = waveform.i2c()
    for write in writes:
        bus.write(0x30, *write)
    return waveform


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ((1, (6, 1)), (1, (6, 1)), SAME),
        ((1, (6, 1)), (2, (6, 1)), DIFFERENT),
        ((1, (6, 1)), (1, (6, 2)), DIFFERENT),
        ((1, (6, 1)), (1,), DIFFERENT),
        ((1,), (1,), SAME),
    ],
)
def test_one_device_of_two_makes_the_difference(old, new, expected):
    assert verdict(both_buses(*old), both_buses(*new), "m1355:chain=1", "sgm31323") == expected


def test_a_capture_that_falls_silent_differs():
    assert verdict(i2c("S 60 A 06 A 01 A P"), i2c("S A0 A 06 A P"), "sgm31323") == DIFFERENT


def test_traffic_to_another_address_does_not_count():
    own = "S 60 A 06 A 01 A P "
    assert verdict(i2c(own), i2c(own + "S A0 A 06 A P"), "sgm31323") == SAME


def test_with_one_time_base_only_what_was_sent_is_compared():
    timed = held(100, 5).capture("4MHz")
    untimed = replace(held(200, 5).capture("4MHz"), tick_s=None, samplerate_hz=None, rate_source="none")
    assert compare(*(ledtrace.analyze(each, "74hc595") for each in (timed, untimed))).verdict == SAME


def test_a_warning_that_becomes_an_error_differs():
    """The M1355's OUT1 draws 31.8 mA, which is a warning, and then 44.8 mA, which is an error."""
    old, new = (ledtrace.analyze(strip().capture(), f"m1355:rext={each}") for each in ("3.1k", "2.2k"))
    assert [(each.rule, each.severity) for each in compare(old, new).new_findings] == [
        ("over-current", "error")
    ]
    assert compare(old, old).new_findings == compare(new, old).new_findings == []


def test_the_same_error_in_both_is_not_new():
    assert verdict(strip(TOO_FAST), strip(TOO_FAST), "m1355") == SAME


def test_an_unknown_current_in_the_end_differs():
    old, new = (scene((1, 5)) for _ in range(2))
    assert verdict(old.wait("1us"), new.set("OE", "x").wait("1us")) == DIFFERENT


def test_a_timer_that_runs_in_only_one_capture_differs_in_the_end():
    """An SGM31323 that is put to sleep after the shorter capture has ended."""
    writes = (0, 0), (6, 0xBF), (1, 6), (2, 0x80), (4, 2)
    assert (
        verdict(status(*writes), status(*writes).wait("1s").set("SCL", 0).wait("1s"), "sgm31323") == DIFFERENT
    )


def test_latches_before_the_chain_is_full_are_left_out_but_not_the_next():
    def sent(*frames):
        waveform = Waveform()
        chain = waveform.shift("74hc595")
        for bits in frames:
            chain.clock(bits).latch()
        return waveform

    whole = "0000111100110011", "1" * 16
    assert verdict(sent("101", *whole), sent(*whole), "74hc595:chain=2:shared=yes") == SAME
    assert verdict(sent("101", *whole), sent("1" * 16, whole[1]), "74hc595:chain=2:shared=yes") == DIFFERENT
    assert verdict(sent("0" * 9, *whole), sent(*whole), "74hc595:chain=2:shared=yes") == SAME
    assert verdict(sent("101", "x" * 16, *whole), sent(*whole), "74hc595:chain=2:shared=yes") == DIFFERENT


def test_a_frame_that_is_never_shown_differs_however_short_it_is():
    assert verdict(scene((1, 5), (2, 0.1), (3, 5)), scene((1, 5, 0.01), (2, 0, 0.1), (3, 5))) == DIFFERENT


def test_the_first_state_counts_with_ignore_repeats_if_it_is_not_refreshed():
    assert verdict(held(100, 50, 5), held(200, 50, 5), ignore_repeats=True) == DIFFERENT


def test_a_faint_led_under_an_enable_pin_matters():
    def dimmed(on_ms):
        waveform = Waveform().set("OE", 1)
        waveform.i2c().write(0x40, 0, 0x20).write(0x40, 6, 0, 0, 1, 0)
        for _ in range(9):
            waveform.set("OE", 0).wait(on_ms * 10**6).set("OE", 1).wait((10 - on_ms) * 10**6)
        return waveform.wait("50ms")

    assert verdict(dimmed(2), dimmed(8), "pca9685") == DIFFERENT


def with_timer(starts_us, widths_us):
    """Frames go out every 1.57 ms, and OE pulses at its own times."""
    waveform = Waveform().set("OE", 1)
    chain = waveform.shift("74hc595")
    for index in range(12):
        waveform.wait(100_000 + index * 1_570_000 - waveform.now_ns)
        chain.frame(index + 1)
    for start_us, width_us in zip(starts_us, widths_us, strict=True):
        waveform.set("OE", 0, at=start_us * 1000).set("OE", 1, at=(start_us + width_us) * 1000)
    return waveform.wait(20_000_000 - waveform.now_ns)


@pytest.mark.parametrize(
    ("starts_us", "widths_us"),
    [
        (range(200, 20_000, 500), [100] * 20 + [300] * 20),  # the same duty on average
        (range(5200, 20_000, 500), [200] * 30),  # It starts late.
        (range(200, 15_000, 500), [200] * 30),  # It stops early.
    ],
)
def test_a_timer_must_run_evenly_throughout(starts_us, widths_us):
    assert (
        verdict(with_timer(range(200, 20_000, 500), [200] * 40), with_timer(starts_us, widths_us))
        == DIFFERENT
    )


def test_a_pin_that_has_stopped_pulsing_is_compared_in_the_end():
    """Both pulse alike and then stay lit. One is blanked just before its end."""
    pulses = pwm(1, 1, 5)
    assert verdict(scene((1, *pulses, 9, 0.1)), scene((1, *pulses, 9.1))) == DIFFERENT


def test_a_write_that_changes_only_a_register_is_no_repeat():
    old, new = (status((4, 0), (6, 1), (6, code)) for code in (1, 2))
    assert verdict(old, new, "sgm31323", ignore_repeats=True) == DIFFERENT
