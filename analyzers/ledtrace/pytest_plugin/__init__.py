"""The pytest plugin. Any pytest in the environment imports this on every run, whatever its version.

So it uses nothing that an old one lacks, and the rest loads only when it is used.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from ledtrace.pytest_plugin.checking import Checker

# pytest 7 brought this name, and the form of the collection hook; an older one would refuse the whole plugin.
_IS_7_OR_LATER = hasattr(pytest, "version_tuple")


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
    if _collects(config) and not _IS_7_OR_LATER:
        raise pytest.UsageError(
            f"collecting ledtrace.toml needs pytest 7 or later, not {pytest.__version__}."
        )


if _IS_7_OR_LATER:

    def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
        if file_path.name != "ledtrace.toml":
            return None
        if not (parent.session.isinitpath(file_path) or _collects(parent.config)):
            return None
        from ledtrace.pytest_plugin.collection import BoardFile

        return BoardFile.from_parent(parent, path=file_path)


def _collects(config: pytest.Config) -> bool:
    return bool(config.getoption("ledtrace") or config.getini("ledtrace_collect"))


@pytest.fixture
def check_capture(request: pytest.FixtureRequest) -> Checker:
    """Check a capture as `ledtrace check` does, and fail with its text. Returns the analysis.

    check_capture(capture, *specs, board=None, expect=(), waive=(), fail_on=None)
    """
    from ledtrace.pytest_plugin.checking import Checker, fail_on_of

    return Checker(
        Path(request.node.path if _IS_7_OR_LATER else request.node.fspath), fail_on_of(request.config)
    )
