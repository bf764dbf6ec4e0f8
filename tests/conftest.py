import signal

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from ledtrace.cli import main

pytest_plugins = ["pytester"]
pytest.register_assert_rewrite("chips.bench", "decoders.engines", "srd.oracle")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Importing vcdvcd makes SIGPIPE fatal, which would let a broken process pool take pytest down."""
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs `ledtrace` in an empty folder. An exception that escapes fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "110")
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
