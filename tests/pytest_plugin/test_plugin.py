import inspect
import runpy
import sys
from types import SimpleNamespace

import pytest

import ledtrace.pytest_plugin
from checks.boards import STRIP, TOO_FAST, entry, strip, write_board


@pytest.fixture
def run_pytest(pytester, capsys):
    """In this process, and not by pytester, which would unload what ledtrace has imported meanwhile."""
    write_board(STRIP + entry("expect", 'max_current = "20mA"'))
    strip().save("good.vcd")
    strip(TOO_FAST).save("bad.vcd")

    def run(*arguments):
        exit_code = pytest.main(["--import-mode=importlib", *arguments])
        return pytest.RunResult(exit_code, capsys.readouterr().out.splitlines(), [], 0)

    return run


def test_the_fixture_fails_in_the_words_of_check(run_pytest, pytester):
    pytester.makepyfile("""
        import ledtrace

        def test_good(check_capture):
            assert len(check_capture("good.vcd").frames) == 2

        def test_bad(check_capture):
            check_capture("bad.vcd")

        def test_waived(check_capture):
            check_capture("bad.vcd", waive={"rule": "clk-period", "reason": "short cable"})

        def test_drawn(check_capture):
            waveform = ledtrace.i2c("S 60 A 06 A BF A P S 60 A 04 A 01 A P")
            check_capture(waveform, "sgm31323", expect={"output": "D1", "current": "10mA"})
    """)
    result = run_pytest()
    result.assert_outcomes(passed=2, failed=2)
    result.stdout.fnmatch_lines(
        ["FAIL  bad.vcd: 1 error*", "*error*clk-period*", "*Expected 10 mA*got 24 mA*"]
    )


@pytest.mark.parametrize("flags", [["--ledtrace"], ["-o", "ledtrace_collect=true"], ["ledtrace.toml"]])
def test_captures_are_collected_when_asked(run_pytest, flags):
    result = run_pytest(*flags)
    result.assert_outcomes(passed=2, failed=1)
    result.stdout.fnmatch_lines(["FAILED ledtrace.toml::bad.vcd*"])


def test_the_level_that_fails_can_be_set(run_pytest):
    strip().save("coarse.sr", "1MHz")
    run_pytest("--ledtrace", "-k", "coarse").assert_outcomes(passed=1, deselected=3)
    run_pytest("--ledtrace", "-k", "coarse", "--ledtrace-fail-on", "undecided").assert_outcomes(
        failed=1, deselected=3
    )


def test_what_proves_nothing_does_not_pass_in_silence(run_pytest, pytester):
    idle = ledtrace.Waveform()
    idle.shift("m1355")
    idle.wait(1000).save("idle.vcd")
    pytester.makepyfile("def test_idle(check_capture): check_capture('idle.vcd')")
    write_board('captures = "idle.vcd"\n' + STRIP + entry("waive", 'rule = "no-traffic"; reason = "off"'))
    result = run_pytest("--ledtrace", "-k", "idle", "-rs", "-W", "default::UserWarning")
    result.assert_outcomes(passed=1, skipped=1, warnings=1)
    result.stdout.fnmatch_lines(["*ledtrace proved nothing*idle.vcd*", "SKIPPED*UNDECIDED  idle.vcd*"])


def test_it_asks_nothing_of_pytest_6_that_pytest_6_lacks(monkeypatch):
    """That version has few public classes, and refuses a plugin whose hook has an argument unknown to it."""
    hooks = {"addoption": {"parser"}, "configure": {"config"}, "collect_file": {"path", "parent"}}
    monkeypatch.setitem(
        sys.modules, "pytest", SimpleNamespace(__version__="6.2.5", fixture=lambda each: each)
    )
    plugin = runpy.run_path(ledtrace.pytest_plugin.__file__)
    offered = {
        name.removeprefix("pytest_"): hook for name, hook in plugin.items() if name.startswith("pytest_")
    }
    assert "addoption" in offered
    for name, hook in offered.items():
        assert set(inspect.signature(hook).parameters) <= hooks[name]
