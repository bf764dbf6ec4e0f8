"""The pytest plugin. Every pytest run in the environment imports this module, whatever the pytest version.

It therefore uses only features that old versions have, and imports the rest of ledtrace only when a test
needs it.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from ledtrace.pytest_plugin.checking import Checker

# pytest 7 added this attribute and the current signature of the collection hook. An older version would
# reject the whole plugin because of that hook.
_IS_7_OR_LATER = hasattr(pytest, "version_tuple")


def pytest_addoption(parser: pytest.Parser) -> None:
    collect = "Collect the captures of each ledtrace.toml as tests."
    level = "The least severe result that fails a test: error (default), warning or undecided."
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
    """Check a capture as `ledtrace check` does, and return the analysis. A failure shows its output.

    check_capture(capture, *specs, board=None, expect=(), waive=(), fail_on=None)
    """
    from ledtrace.pytest_plugin.checking import Checker, fail_on_of

    return Checker(
        Path(request.node.path if _IS_7_OR_LATER else request.node.fspath), fail_on_of(request.config)
    )
