import pytest
from click.testing import CliRunner

from ledtrace.cli import main


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs `ledtrace` in an empty folder. An exception that escapes fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "110")
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
