import json

import pytest

from checks.boards import STRIP, TOO_FAST, checked, entry, strip, write_board

CLOCK = 'rule = "clk-period"; reason = "short cable"'


def clock_findings(capture):
    return [(row["count"], row["waived"]) for row in capture["findings"] if row["rule"] == "clk-period"]


def test_a_waived_finding_passes_and_stays_visible(cli):
    assert checked(cli, STRIP, strip(TOO_FAST))[0] == 1
    code, capture = checked(cli, STRIP + entry("waive", CLOCK), strip(TOO_FAST))
    assert (code, clock_findings(capture)) == (0, [(2 * 47, "short cable")])
    assert next(row for row in capture["timing"] if row["rule"] == "clk-period")["verdict"] == "fail"
    assert "Reason: short cable" in cli("check", "board.vcd").stdout


def test_a_window_waives_only_what_lies_in_it(cli):
    code, capture = checked(cli, STRIP + entry("waive", f'{CLOCK}; to = "500us"'), strip(TOO_FAST))
    assert (code, set(clock_findings(capture))) == (1, {(47, "short cable"), (47, None)})


def test_a_waiver_of_one_device_spares_no_other(cli):
    board = STRIP + STRIP.replace("strip", "twin") + entry("waive", f'{CLOCK}; device = "twin"')
    code, capture = checked(cli, board, strip(TOO_FAST))
    standing = [
        row["device"] for row in capture["findings"] if row["severity"] == "error" and not row["waived"]
    ]
    assert (code, standing) == (1, ["strip"])


def test_a_finding_that_is_not_timing_can_be_waived(cli):
    waveform = strip()
    waveform.shift("m1355").clock("0" * 40).latch()
    assert checked(cli, STRIP, waveform)[0] == 1
    assert checked(cli, STRIP + entry("waive", 'rule = "frame-length"; reason = "r"'), waveform)[0] == 0


def test_a_waiver_that_matches_nothing_is_reported(cli):
    _, capture = checked(cli, STRIP + entry("waive", 'rule = "clk-perod"; reason = "r"'), strip())
    (message,) = [row["message"] for row in capture["findings"] if row["rule"] == "unused-waiver"]
    assert "clk-period" in message
    assert cli("check").exit_code == 0
    assert cli("check", "--fail-on", "warning").exit_code == 1


def test_a_waiver_that_one_capture_needs_is_in_use(cli):
    write_board(STRIP + entry("waive", CLOCK))
    strip().save("slow.vcd")
    strip(TOO_FAST).save("fast.vcd")
    result = cli("check", "--fail-on", "warning", "--format", "json")
    assert (result.exit_code, json.loads(result.stdout)["boards"]) == (0, [])


@pytest.mark.parametrize("reason", ["", '; reason = " "'])
def test_the_reason_is_required(cli, reason):
    write_board(STRIP + entry("waive", f'rule = "clk-period"{reason}'))
    strip().save("board.vcd")
    result = cli("check", "board.vcd")
    assert (result.exit_code, "reason" in result.stderr) == (2, True)


def test_an_overridden_limit_is_said_to_be(cli):
    code, capture = checked(cli, f'{STRIP}clk_period = "1us"\n', strip(TOO_FAST))
    assert (code, [row["rule"] for row in capture["findings"]].count("limit-override")) == (0, 1)
    assert "limit-override" in cli("check", "board.vcd").stdout
