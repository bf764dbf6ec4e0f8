import pytest

from srd.oracle import write_sr


@pytest.fixture(autouse=True)
def _no_decoders_of_the_user(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.delenv("SIGROKDECODE_DIR", raising=False)
    monkeypatch.delenv("SIGROKDECODE_PATH", raising=False)


@pytest.fixture
def capture(tmp_path):
    return write_sr(tmp_path / "probe.sr")
