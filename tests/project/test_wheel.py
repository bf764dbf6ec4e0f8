"""A built wheel, used outside the checkout: the command, the decoders and the pytest plugin."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from checks.boards import STRIP, TOO_FAST, entry, strip, write_board
from needs import EXAMPLES, ROOT

pytestmark = pytest.mark.xdist_group("wheel")


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """An environment with the wheel alone; it borrows the dependencies, and so needs no network."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "build", "-nx", "-o", folder, ROOT], check=True)
    builder = venv.EnvBuilder(symlinks=os.name != "nt")
    builder.create(folder / "env")
    python = builder.ensure_directories(folder / "env").env_exe
    (wheel,) = folder.glob("*.whl")
    pip = [sys.executable, "-m", "pip", "--python", python]
    subprocess.run([*pip, "install", "-q", "--no-deps", "--no-index", wheel], check=True)
    (packages,) = folder.glob("env/**/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return python


@pytest.fixture
def run_pytest(python, pytester):
    write_board(STRIP + entry("expect", 'max_current = "20mA"'))
    strip().save("good.vcd")
    strip(TOO_FAST).save("bad.vcd")
    return lambda *arguments: pytester.run(python, "-m", "pytest", *arguments)


def test_the_wheel_is_what_runs(python, pytester):
    result = pytester.run(python, "-c", "import ledtrace; print(ledtrace.__file__)")
    package = Path(result.outlines[0]).parent
    assert package.is_relative_to(Path(python).parent.parent)
    assert (package / "py.typed").exists()


def test_the_commands_find_their_data(python, pytester):
    ledtrace = Path(python).with_name("ledtrace")
    assert (
        pytester.run(ledtrace, "report", EXAMPLES / "m1355_clean.sr", "-c", "m1355", "-o", "a.html").ret == 0
    )
    assert pytester.run(ledtrace, "install-decoders", "--dest", "pd").ret == 0
    assert Path("pd/m1355/ledtrace_core/chips/m1355.py").exists()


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


@pytest.mark.parametrize(
    "flags", [["--ledtrace"], ["-o", "ledtrace_collect=true"], ["--ledtrace", "-n", "2"]]
)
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


def test_unused_it_loads_nothing(run_pytest, pytester):
    pytester.makepyfile("""
        import sys

        def test_light():
            assert "ledtrace.pytest_plugin" in sys.modules
            assert not {"numpy", "click", "ledtrace_core.chip"} & set(sys.modules)
    """)
    run_pytest().assert_outcomes(passed=1)
