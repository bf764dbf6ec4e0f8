import os
import sys
import zipfile
from pathlib import Path

import pytest

import needs
from ledtrace.decoder_install import MARKER, STOCK_NAMESAKES
from ledtrace.specs.registry import built_in_chips
from ledtrace.srd.folders import user_folder
from srd.oracle import sigrok_cli

TAIL = "libsigrokdecode/decoders"


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file() and path.suffix != ".pyc"]
    return {path.relative_to(folder): path.read_bytes() for path in files}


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
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    monkeypatch.setattr(sys, "platform", platform)
    assert str(tmp_path / folder / TAIL) in cli("install-decoders", "m1355").stdout
    assert (tmp_path / folder / TAIL / "m1355/pd.py").exists()


def test_an_upgrade_leaves_nothing_of_the_old_copy(cli, foreign):
    cli("install-decoders", "--dest", "pd")
    fresh = contents("pd")
    Path("pd/m1355/stale.py").touch()
    Path("pd/retired").mkdir()
    Path("pd/retired", MARKER).touch()
    cli("install-decoders", "--dest", "pd")
    assert contents("pd") == fresh


def test_an_install_of_version_0_1_is_upgraded(cli, installed):
    """Its folders had no pd.py, and there was only one for the 74HC595."""
    for name in ("74hc595", "m1355"):
        Path("pd", name, "ledtrace_core/buses").mkdir(parents=True)
        for file in (MARKER, "__init__.py", "ledtrace_core/buses/i2c.py"):
            Path("pd", name, file).write_text("old")
    cli("install-decoders", "74hc595", "m1355", "--dest", "pd")
    assert sorted(os.listdir("pd")) == ["74hc595", "ledtrace_74hc595", "m1355"]
    assert all(contents(folder) == contents(installed / folder.name) for folder in Path("pd").iterdir())
    cli("install-decoders", "74hc595", "--dest", "pd", "--uninstall")
    assert os.listdir("pd") == ["m1355"]


@pytest.mark.parametrize("first", ["74hc595", "ledtrace_74hc595"])
def test_a_decoder_in_two_folders_is_listed_once_whichever_loads_first(cli, monkeypatch, first):
    cli("install-decoders", "74hc595", "--dest", "pd")
    user_folder().mkdir(parents=True)
    Path("pd", first).rename(user_folder() / first)
    assert sigrok_cli("-L", folder="pd").stdout.count(b"\n  74hc595 ") == 1


def test_the_namesakes_are_those_of_the_stock_decoders():
    listed = sigrok_cli("-L").stdout.decode().partition("protocol decoders:")[2]
    stock = {line.split()[0] for line in listed.splitlines() if line}
    assert stock & set(built_in_chips()) == set(STOCK_NAMESAKES)


def test_a_stock_decoder_is_not_hidden_unasked(cli):
    assert "ledtrace_max7219" in cli("install-decoders").stdout
    capture = needs.EXAMPLES / "max7219_clean.sr"
    for stack, said in [("spi,max7219", b"max7219-1: Digit"), ("ledtrace_max7219", b"ledtrace_max7219-1: ")]:
        pins = stack.replace("spi", "spi:clk=CLK:mosi=DIN:cs=LOAD")
        assert said in sigrok_cli("-i", capture, "-P", pins).stdout
    cli("install-decoders", "max7219")
    for id in ("max7219", "ledtrace_max7219"):  # a setup that was saved before goes on working
        assert f"\n{id}-1: ".encode() in sigrok_cli("-i", capture, "-P", id).stdout
    cli("install-decoders", "max7219", "--uninstall")
    assert not list(user_folder().glob("*max7219"))


def test_a_hosts_own_folder_keeps_its_namesake(cli):
    Path("dsview/max7219").mkdir(parents=True)
    Path("dsview/max7219/pd.py").write_text("# theirs")
    result = cli("install-decoders", "max7219", "--dest", "dsview")
    assert (result.exit_code, "SIGROKDECODE_DIR" in result.stdout) == (0, False)
    assert sorted(os.listdir("dsview")) == ["ledtrace_max7219", "max7219"]
    assert contents("dsview/max7219") == {Path("pd.py"): b"# theirs"}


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


@pytest.mark.parametrize("arguments", [["m1356"], ["--dest", "file/pd"], ["--zip", "file/pd.zip"]])
def test_a_mistake_is_one_error(cli, arguments):
    Path("file").touch()
    result = cli("install-decoders", *arguments)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
