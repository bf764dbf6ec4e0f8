import pytest

from ledtrace import decoder_install


@pytest.fixture(autouse=True)
def _no_decoders_of_the_user(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("decoders")
    decoder_install.install(folder, decoder_install.decoder_ids())
    return folder
