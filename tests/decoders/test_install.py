import os
import sys
import zipfile
from pathlib import Path

import pytest

from ledtrace.decoder_install import MARKER
from ledtrace.specs.registry import built_in_chips

TAIL = "libsigrokdecode/decoders"


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def foreign(cli):
    Path("pd/theirs").mkdir(parents=True)
    Path("pd/theirs/__init__.py").write_text("# theirs")
    return contents("pd")


@pytest.mark.parametrize(
    ("platform", "folder"), [("linux", ".local/share"), ("darwin", ".local/share"), ("win32", "Local")]
)
def test_the_users_folder_is_found_and_printed(cli, tmp_path, monkeypatch, platform, folder):
    monkeypatch.delenv("XDG_DATA_HOME")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    monkeypatch.setattr(sys, "platform", platform)
    assert str(tmp_path / folder / TAIL) in cli("install-decoders").stdout
    assert sorted(os.listdir(tmp_path / folder / TAIL)) == sorted(built_in_chips())


def test_an_upgrade_leaves_nothing_of_the_old_copy(cli, foreign):
    cli("install-decoders", "--dest", "pd")
    fresh = contents("pd")
    Path("pd/m1355/stale.py").touch()
    Path("pd/retired").mkdir()
    Path("pd/retired", MARKER).touch()
    cli("install-decoders", "--dest", "pd")
    assert contents("pd") == fresh


def test_uninstalling_leaves_other_decoders(cli, foreign):
    cli("install-decoders", "--dest", "pd")
    cli("install-decoders", "--dest", "pd", "--uninstall")
    assert (os.listdir("pd"), contents("pd")) == (["theirs"], foreign)


def test_another_decoder_of_the_same_name_is_not_touched(cli, foreign):
    Path("pd/theirs").rename("pd/ws2801")
    before = contents("pd")
    result = cli("install-decoders", "--dest", "pd")
    assert (result.exit_code, "ws2801" in result.stderr) == (2, True)
    cli("install-decoders", "--dest", "pd", "--uninstall")
    assert contents("pd") == before


def test_the_archive_holds_what_an_install_writes(cli):
    cli("install-decoders", "--dest", "pd")
    cli("install-decoders", "--zip", "pd.zip")
    with zipfile.ZipFile("pd.zip") as archive:
        archive.extractall("unpacked")
    assert contents("unpacked") == contents("pd") != {}


@pytest.mark.parametrize("arguments", [["m1356"], ["--dest", "file/pd"], ["--zip", "absent/pd.zip"]])
def test_a_mistake_is_one_error(cli, arguments):
    Path("file").touch()
    result = cli("install-decoders", *arguments)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
