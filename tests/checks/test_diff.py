import json
from pathlib import Path

import pytest

import ledtrace
from checks.boards import status, strip
from ledtrace import I2cTiming, ShiftTiming, Waveform, i2c
from ledtrace.checks.diff import compare

approx = pytest.approx


@pytest.fixture
def diff(cli):
    def run(old, new, spec, *flags):
        old.save("old.vcd")
        new.save("new.vcd")
        result = cli("diff", "old.vcd", "new.vcd", "-c", spec, "--format", "json", *flags)
        return result.exit_code, json.loads(result.stdout)

    return run


def frames(*words, spec="m1355", delay=1):
    waveform = Waveform().wait(delay)
    chain = waveform.shift(spec)
    for word in words:
        chain.frame(word)
    return waveform


def test_speed_and_start_time_do_not_count(diff):
    assert diff(frames(1, 2), frames(1, 2, delay="3ms"), "m1355")[0] == 0
    assert diff(status(), status(timing=I2cTiming.fast()), "sgm31323")[0] == 0


def test_the_first_differing_write_comes_with_its_currents(cli, diff):
    old, new = (status((0, 0x18), (4, 1), (6, code), (7, code)) for code in (0xBF, 0x0F))
    code, document = diff(old, new, "sgm31323")
    first = document["devices"][0]["first_difference"]
    assert (code, first["number"]) == (1, 3)
    assert [(each["output"], each["old_mA"], each["new_mA"]) for each in first["currents"]] == [("D1", 24, 2)]
    assert "D1: 24 mA -> 2 mA" in cli("diff", "old.vcd", "new.vcd", "-c", "sgm31323").stdout


def test_the_first_differing_word_comes_with_its_currents(diff):
    code, document = diff(frames(1, 0xFF0000, 0), frames(1, 0x330000, 0), "m1355")
    first = document["devices"][0]["first_difference"]
    assert (code, first["number"], first["old"], first["new"]) == (1, 2, "FF0000", "330000")
    assert [(each["output"], each["old_mA"], each["new_mA"]) for each in first["currents"]] == [
        ("OUT1", 20, 4)
    ]


def test_a_repeat_differs_unless_ignored(diff):
    assert diff(frames(1, 2), frames(1, 2, 2), "m1355")[0] == 1
    assert diff(frames(1, 2), frames(1, 2, 2), "m1355", "--ignore-repeats")[0] == 0


def test_the_same_words_left_blanked_differ(diff):
    old, new = (frames(0x3F, spec="mbi1009").set("OE", 0) for _ in range(2))
    assert diff(old, new.set("OE", 1).wait("5us"), "mbi1009")[0] == 1


def test_a_shrunk_margin_is_shown_and_is_no_difference(diff):
    code, document = diff(strip(), strip(ShiftTiming(latch_width=60)), "m1355")
    margins = [(each["rule"], each["old_margin_s"], each["new_margin_s"]) for each in document["margins"]]
    assert (code, margins) == (0, [("latch-width", pytest.approx(950e-9), pytest.approx(10e-9))])


def test_two_silent_captures_are_not_called_the_same(cli):
    waveform = Waveform()
    waveform.i2c().write(0x50, 1)
    waveform.save(Path("a.vcd"))
    result = cli("diff", "a.vcd", "a.vcd", "-c", "sgm31323")
    assert (result.exit_code, "nothing to compare" in result.stderr) == (2, True)


def timed(*holds_us, spec="74hc595", timing=None, delay=1):
    """All on and all off by turns, with a pause after each frame."""
    waveform = Waveform().wait(delay)
    chain = waveform.shift(spec, timing)
    for index, hold_us in enumerate(holds_us):
        chain.frame(0 if index % 2 else 0xFF)
        waveform.wait(hold_us * 1000)
    return waveform


def durations(result):
    return [(each["kind"], each["old"], each["new"]) for each in result[1]["devices"][0]["durations"]]


def test_a_blink_that_sticks_differs(cli, diff):
    result = diff(timed(*[500_000] * 4), timed(20, 999_980, 20, 999_980), "74hc595:chain=1")
    assert (result[0], durations(result)) == (1, [("hold", approx(0.5, abs=1e-4), approx(20e-6, abs=3e-5))])
    assert (
        "after frame 1, the outputs hold 500 ms -> "
        in cli("diff", "old.vcd", "new.vcd", "-c", "74hc595").stdout
    )


@pytest.mark.parametrize(
    ("new_ms", "flags", "code"),
    [
        (108, (), 0),
        (115, (), 1),
        (115, ("--tolerance", "20%"), 0),
        (108, ("--tolerance", "5%"), 1),
        (108, ("--tolerance", "9ms"), 0),
        (108, ("--tolerance", "7ms"), 1),
    ],
)
def test_the_tolerance_of_a_hold(diff, new_ms, flags, code):
    assert diff(timed(100_000, 100_000, 9), timed(new_ms * 1000, 100_000, 9), "74hc595", *flags)[0] == code


def test_how_long_the_capture_runs_on_does_not_count(diff):
    assert diff(timed(9000, 9000, 10), timed(9000, 9000, 900_000, delay="1s"), "74hc595")[0] == 0


def test_a_hiccup_is_jitter_but_a_software_pwm_is_not(diff):
    assert diff(timed(*[100] * 9), timed(100, 700, *[100] * 7), "74hc595")[0] == 0
    assert diff(timed(*[900, 100] * 5), timed(*[100, 900] * 5), "74hc595")[0] == 1


def test_a_software_pwm_differs_however_briefly_it_ran(diff):
    assert diff(timed(*[90, 10] * 7), timed(*[10, 90] * 7), "74hc595")[0] == 1


def gated(spec, *levels_ms):
    """Some outputs are set, and then OE is off and on by turns."""
    waveform = Waveform().set("OE", 1)
    if spec == "pca9685":
        waveform.i2c().write(0x40, 0, 0x20).write(0x40, 6, 0, 0, 0, 8)
    else:
        waveform.shift(spec).frame(0xFF)
    for index, ms in enumerate(levels_ms):
        waveform.set("OE", 1 - index % 2).wait(round(ms * 10**6))
    return ledtrace.analyze(waveform.capture(), spec)


@pytest.mark.parametrize("spec", ["74hc595", "pca9685"])
@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [
        ([500] * 8, [100] * 40, "different"),  # the pace of a blink
        ([500] * 8, [525] * 8, "same"),
        ([0.5] * 100, [2.5] * 20, "same"),  # no eye sees a PWM's frequency
        ([500] * 7, [500] * 7 + [99], "same"),  # where the capture ends
        ([300, 100] * 6, [550, 100] + [300, 100] * 5, "same"),  # a timer's phase
        ([100] * 6 + [2000], [100] * 10 + [1600], "different"),  # three flashes or five
        ([1000, 200, 300], [1, 200, 1299], "different"),
        ([1000, 20, 500], [1050, 20, 450], "same"),
        ([1, 9] * 9 + [9, 1] * 9 + [5] * 9, [9, 1] * 9 + [1, 9] * 9 + [5] * 9, "different"),  # down or up
        ([100] * 5 + [600], [100] * 6 + [500], "different"),  # left on or off
    ],
)
def test_the_course_of_an_enable_pin(spec, old, new, verdict):
    assert compare(gated(spec, *old), gated(spec, *new)).verdict == verdict


def test_a_last_frame_that_waits_for_the_next_pulse_is_no_difference(diff):
    def multiplexed(last_lit_us):
        waveform = Waveform().set("OE", 1)
        chain = waveform.shift("74hc595")
        for row, lit_us in enumerate((900, 900, 900, last_lit_us)):
            waveform.set("OE", 1)
            chain.frame(1 << row)
            waveform.set("OE", int(not lit_us)).wait(lit_us * 1000)
        return waveform

    assert diff(multiplexed(500), multiplexed(0), "74hc595")[0] == 0


def test_the_same_writes_differ_if_they_act_later(diff):
    """A PCA9685 takes a new duty at the STOP."""
    old, new = (
        i2c(f"S 80 A 00 A 20 A P S 80 A 09 A 08 A {ending} S 80 A 09 A 10 A P")
        for ending in ("P 20ms", "20ms P")
    )
    assert durations(diff(old, new, "pca9685")) == [("output", 3, 0)]


def test_a_slow_bus_does_not_lengthen_the_states(diff):
    slow = ShiftTiming(*[400_000] * 2, 200_000, *[400_000] * 3)
    assert diff(timed(*[0] * 20), timed(*[0] * 20, timing=slow), "74hc595")[0] == 0
    assert diff(timed(*[5000] * 20), timed(*[5000] * 20, timing=slow), "74hc595")[0] == 0
    writes = [(0, 0x18), (4, 1), *((6, code) for code in range(100))]
    assert diff(status(*writes), status(*writes, timing=I2cTiming.fast()), "sgm31323")[0] == 0


def dimmed(on_us, period_us=1000, word=0xFF, cycles=10):
    waveform = frames(word, spec="74hc595").set("OE", 1)
    for _ in range(cycles):
        waveform.set("OE", 0).wait(on_us * 1000).set("OE", 1).wait((period_us - on_us) * 1000)
    return waveform.wait("10ms")


def test_the_duty_of_an_enable_pin(diff):
    result = diff(dimmed(900), dimmed(50), "74hc595")
    assert (result[0], durations(result)) == (1, [("duty", approx(0.9), approx(0.05))])
    assert diff(dimmed(50), dimmed(100), "74hc595")[0] == 1
    assert diff(dimmed(500), dimmed(520), "74hc595")[0] == 0
    assert diff(dimmed(500), dimmed(50, period_us=100, cycles=100), "74hc595")[0] == 0
    assert diff(dimmed(900, word=0), dimmed(50, word=0), "74hc595")[0] == 0


def multiplexed(on_us, timing=None):
    waveform = Waveform().set("OE", 1)
    chain = waveform.shift("74hc595", timing)
    for row in range(8):
        chain.frame(1 << row)
        waveform.set("OE", 0).wait(on_us * 1000).set("OE", 1).wait((100 - on_us) * 1000)
    return waveform.wait("1ms")


def test_one_enable_pulse_a_frame(diff):
    assert [kind for kind, *_ in durations(diff(multiplexed(90), multiplexed(5), "74hc595"))] == ["duty"]
    assert diff(multiplexed(50), multiplexed(50, ShiftTiming(9000, 9000, 5000)), "74hc595")[0] == 0


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ([(4, 1), (6, 9)], [(4, 1), (6, 9), (4, 1), (6, 9)], 0),
        # The reset undoes the first write, so the second is no repeat.
        ([(6, 9), (0, 5), (6, 9), (7, 1)], [(6, 9), (0, 5), (7, 1)], 1),
        # Restarting the timers acts each time.
        ([(0, 6), (7, 1), (0, 6)], [(0, 6), (7, 1)], 1),
    ],
)
def test_only_what_changes_nothing_is_a_repeat(diff, old, new, code):
    def drawn(writes):
        notation = (
            f"S 60 A {reg:02X} A {value:02X} {'N' if (reg, value) == (0, 5) else 'A'} P"
            for reg, value in writes
        )
        return i2c(" ".join(notation))

    assert diff(drawn(old), drawn(new), "sgm31323", "--ignore-repeats")[0] == code


def test_a_refreshed_state_may_have_begun_before_the_capture(diff):
    def refreshed(*words):
        waveform = Waveform()
        for word in words:
            waveform.shift("74hc595").frame(word)
            waveform.wait("10ms")
        return waveform

    assert diff(refreshed(1, 2, 2, 3), refreshed(1, 1, 1, 2, 2, 3), "74hc595", "--ignore-repeats")[0] == 0
    assert diff(refreshed(1, 2, 2, 3), refreshed(1, 2, 2, 2, 3), "74hc595", "--ignore-repeats")[0] == 1


def test_unknown_words_are_not_called_the_same(cli):
    waveform = Waveform()
    waveform.shift("74hc595").clock("1111111x").latch()
    waveform.save("a.vcd")
    result = cli("diff", "a.vcd", "a.vcd", "-c", "74hc595")
    assert (result.exit_code, "cannot be called the same" in result.stderr) == (2, True)
