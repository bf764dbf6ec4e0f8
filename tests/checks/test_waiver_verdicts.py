"""A waiver takes away what it names, and nothing else."""

import pytest

import ledtrace
from checks.boards import STATUS, STRIP, TOO_FAST, entry, strip, write_board


@pytest.fixture
def analysed(tmp_path):
    def analyse(board, waveform, *waivers):
        board += "".join(entry("waive", f'{keys}; reason = "known"') for keys in waivers)
        return ledtrace.analyze(waveform.capture(), board=write_board(board, tmp_path))

    return analyse


@pytest.mark.parametrize(
    ("window", "verdict"), [("", "pass"), ('from = "0s"', "fail"), ('to = "1s"', "fail")]
)
def test_a_finding_with_no_time_needs_a_waiver_with_no_window(analysed, window, verdict):
    waveform = strip()
    waveform.i2c().write(0x50, 1)
    assert analysed(STRIP + STATUS, waveform, f'rule = "no-traffic"; {window}').verdict == verdict


@pytest.mark.parametrize(
    ("windows", "verdict", "matched"),
    [
        (['to = "500us"', 'from = "500us"'], "pass", [47, 47]),
        (['to = "500us"', 'from = "1.5ms"'], "fail", [47, 0]),
        (['to = "500us"', 'to = "600us"'], "fail", [47, 0]),
        (['to = "500us"', ""], "pass", [47, 47]),
    ],
)
def test_each_violation_goes_to_the_first_waiver_that_covers_it(analysed, windows, verdict, matched):
    """Each of the two frames has 47 clock periods. The second begins at 1 ms."""
    outcome = analysed(
        STRIP, strip(TOO_FAST), *(f'rule = "clk-period"; {each}' for each in windows)
    ).outcome()
    assert (outcome.verdict, [each.matched for each in outcome.waivers]) == (verdict, matched)


def test_a_waiver_of_one_finding_leaves_the_others(analysed):
    waveform = strip(TOO_FAST)
    waveform.shift("m1355").clock("0" * 40).latch()
    clock, length = 'rule = "clk-period"', 'rule = "frame-length"'
    verdicts = [analysed(STRIP, waveform, *each).verdict for each in ([clock], [length], [clock, length])]
    assert verdicts == ["fail", "fail", "pass"]


def test_a_waiver_counts_its_matches_on_all_devices(analysed):
    twins = STRIP + STRIP.replace("strip", "twin")
    [waiver] = analysed(twins, strip(TOO_FAST), 'rule = "clk-period"').outcome().waivers
    assert waiver.matched == 2 * 2 * 47
