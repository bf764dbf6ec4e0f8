"""What a board file may just hold, and which captures its globs pick."""

import os
from pathlib import Path

import pytest

import ledtrace
from checks.boards import STATUS, STRIP, entry, status, strip, write_board
from ledtrace import SpecError
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.places import Glob, place_of
from ledtrace.checks.syntax.toml_file import read_toml


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STATUS + entry("expect", 'duty = "101%"'), "over 100 %"),
        (STATUS + entry("expect", "register = 9; value = 0"), "register"),  # Its last is Reg8.
        ('[devices.strip]\nchip = "m1355"\nleds = { 1000000000.OUT1 = "red" }\n', "is not a position"),
    ],
)
def test_a_value_just_out_of_range_is_refused(tmp_path, text, message):
    with pytest.raises(SpecError, match=message):
        ledtrace.analyze(status().capture(), board=write_board(text, tmp_path))


def test_a_register_needs_to_exist_in_only_one_of_the_chips(tmp_path):
    keys = "register = 20; value = 0"
    text = STATUS + '[devices.pwm]\nchip = "pca9685"\n' + entry("expect", keys)
    [result] = ledtrace.analyze(status().capture(), board=write_board(text, tmp_path)).expectation_rows
    assert "Set device" in result.actual


def test_a_margin_may_name_a_rule_before_any_device_is_known(tmp_path):
    board = write_board(entry("expect", 'margin = "1%"; rule = "clk-high"'), tmp_path)
    assert ledtrace.analyze(strip().capture(), "m1355", board=board).expectation_rows[0].level == "pass"


def test_a_waiver_takes_nothing_from_a_rule_that_passes(tmp_path):
    board = write_board(STRIP + entry("waive", 'rule = "clk-high"; reason = "known"'), tmp_path)
    analysis = ledtrace.analyze(strip().capture(), board=board)
    assert (analysis.verdict, analysis.sieve.unwaived) == ("pass", {})


@pytest.mark.parametrize(
    ("parse", "greatest"), [(values.typed, 2**64), (values.whole, 2**4096 - 1)], ids=["typed", "whole"]
)
def test_the_greatest_number(parse, greatest):
    assert int(parse(greatest)) == greatest
    with pytest.raises(SpecError, match="a number this long"):
        parse(greatest + 1)


def test_a_file_over_the_size_limit_is_refused_and_not_cut(tmp_path, monkeypatch):
    path = write_board("", tmp_path)
    monkeypatch.setattr("ledtrace.checks.syntax.toml_file._MOST_BYTES", path.stat().st_size)
    assert read_toml(str(path)).values == {"version": 1}
    with pytest.raises(SpecError, match="is over"):
        read_toml(str(write_board("#", tmp_path)))


def test_the_place_of_several_files(tmp_path):
    first, second = tmp_path / "a" / "one.csv", tmp_path / "b" / "two.csv"
    assert place_of([first, second]) == first
    assert place_of([]) == Path.cwd() / "-"
    assert place_of(object()) is None
    export = [tmp_path / f"digital_{index}.bin" for index in range(2)]
    export[0].write_bytes(b"<SALEAE>")
    assert place_of(export) == tmp_path
    assert place_of(export[:1]) == export[0]


def test_a_glob_matches_through_a_link_in_only_one_path(tmp_path):
    (tmp_path / "real").mkdir()
    try:
        (tmp_path / "link").symlink_to(tmp_path / "real", target_is_directory=True)
    except OSError:
        pytest.skip("this user may not make links")
    if not (tmp_path / "link").exists():
        pytest.skip("Wine reports success, but makes no link")
    assert Glob("runs/*.sr").matches(tmp_path / "link" / "runs" / "a.sr", tmp_path / "real")


def test_a_glob_does_not_match_on_another_drive(tmp_path, monkeypatch):
    def on_another_drive(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", on_another_drive)
        matches = Glob("runs/*.sr").matches(tmp_path / "runs" / "a.sr", tmp_path)
    assert not matches
