import json
from pathlib import Path

import pytest

from checks.boards import status, strip
from ledtrace import I2cTiming, ShiftTiming, Waveform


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
