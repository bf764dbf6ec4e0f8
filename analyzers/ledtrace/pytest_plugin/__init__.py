"""The pytest plugin. pytest imports this on every run, so the rest loads only when it is used."""

from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from ledtrace.pytest_plugin.checking import Checker


def pytest_addoption(parser: pytest.Parser) -> None:
    collect = "Collect the captures of each ledtrace.toml as tests."
    level = "The mildest result that fails: error (default), warning or undecided."
    group = parser.getgroup("ledtrace")
    group.addoption("--ledtrace", action="store_true", help=collect)
    group.addoption("--ledtrace-fail-on", metavar="LEVEL", help=level)
    parser.addini("ledtrace_collect", collect, type="bool", default=False)
    parser.addini("ledtrace_fail_on", level, default="error")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "ledtrace: a test that was collected from a ledtrace.toml")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.name != "ledtrace.toml":
        return None
    config, named = parent.config, parent.session.isinitpath(file_path)
    if not (named or config.getoption("ledtrace") or config.getini("ledtrace_collect")):
        return None
    from ledtrace.pytest_plugin.collection import BoardFile

    return BoardFile.from_parent(parent, path=file_path)


def fail_on(config: pytest.Config) -> str:
    return str(config.getoption("ledtrace_fail_on") or config.getini("ledtrace_fail_on"))


@pytest.fixture
def check_capture(request: pytest.FixtureRequest) -> "Checker":
    """Check a capture as `ledtrace check` does, and fail with its text. Returns the analysis.

    check_capture(capture, *specs, board=None, expect=(), waive=(), fail_on=None)
    """
    from ledtrace.pytest_plugin.checking import Checker

    return Checker(request.path, fail_on(request.config))
