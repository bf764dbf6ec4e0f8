"""A built wheel, used outside the checkout: the command, the decoders and the pytest plugin."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from checks.boards import STRIP, TOO_FAST, entry, strip, write_board
from ledtrace.specs.registry import built_in_chips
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
    subprocess.run([*pip, "install", "-q", "--no-deps", "--no-compile", "--no-index", wheel], check=True)
    (packages,) = folder.glob("env/**/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(each for each in sys.path if each.endswith("-packages")))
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
    assert {folder.name for folder in Path("pd").iterdir()} >= set(built_in_chips())


def test_the_plugin_collects_captures_under_xdist(run_pytest):
    run_pytest("--ledtrace", "-n", "2").assert_outcomes(passed=2, failed=1)


def test_unused_it_loads_nothing(run_pytest, pytester):
    pytester.makepyfile("""
        import sys

        def test_light():
            assert "ledtrace.pytest_plugin" in sys.modules
            assert not {"numpy", "click", "ledtrace_core.chip"} & set(sys.modules)
    """)
    run_pytest().assert_outcomes(passed=1)
