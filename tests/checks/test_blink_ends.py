"""The flashes and dark times at the ends of a window are judged like all others."""

import pytest

import ledtrace
from checks.boards import entry, write_board
from ledtrace import Waveform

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
