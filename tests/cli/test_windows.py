"""What differs on Windows, simulated."""

import ctypes
import errno
import io
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import click.core
import pytest

import ledtrace.cli
import ledtrace.safe_text
from checks.boards import TOO_FAST, strip
from ledtrace.cli import console
from ledtrace.outputs.check.github import check_github
from ledtrace.outputs.check.junit import check_junit
from ledtrace.results.findings import Finding
from ledtrace.results.outcome import Outcome


@pytest.fixture
def in_cmd(cli, tmp_path, monkeypatch):
    """Runs `ledtrace` with no shell to expand its arguments, and with pipes in code page 1252."""
    windows = SimpleNamespace(**vars(os) | {"name": "nt"})
    monkeypatch.setattr(click.core, "os", windows)
    monkeypatch.setattr(ledtrace.cli, "os", windows)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))

    def run(*arguments):
        pipes = [io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["ledtrace", *arguments])
            patch.setattr(sys, "stdout", pipes[0])
            patch.setattr(sys, "stderr", pipes[1])
            with pytest.raises(SystemExit) as end:
                ledtrace.cli.main()
        return end.value.code, *(pipe.buffer.getvalue().decode("utf-8") for pipe in pipes)

    return run


@pytest.mark.parametrize("format_name", ["text", "csv", "markdown", "github"])
def test_a_pipe_gets_utf_8(in_cmd, format_name):
    strip(TOO_FAST).save("Ωµ.vcd")
    _, output, errors = in_cmd("check", "Ωµ.vcd", "≥.vcd", "-c", "m1355", "-j", "1", "--format", format_name)
    assert ("Ωµ.vcd" in output, "≥.vcd" in errors) == (True, True)


@pytest.mark.parametrize("pattern", ["captures/*", "~/captures/*"])
def test_check_keeps_only_the_captures_of_a_glob(in_cmd, pattern):
    strip().save("captures/a.vcd")
    Path("captures/a.pvs").write_text("[General]\n")
    exit_code, output, errors = in_cmd("check", pattern, "-c", "m1355")
    assert (exit_code, "a.vcd" in output, errors) == (0, True, "")


def test_other_commands_still_get_their_globs_expanded(in_cmd):
    strip().save("a.vcd")
    assert in_cmd("decode", "*.vcd", "-c", "m1355")[0] == 0


def test_no_decoder_is_made_within_a_private_folder(cli, monkeypatch):
    """There a folder made with mode 700 passes its access list on, and a move keeps it."""
    modes, mkdir = set(), os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: modes.add(mode) or mkdir(path, mode))
    assert cli("install-decoders", "m1355", "--dest", "pd").exit_code == 0
    assert modes == {0o777}


def test_a_folder_that_is_in_use_leaves_the_install_as_it_was(cli, monkeypatch):
    arguments = ("install-decoders", "m1355", "m1357", "--dest", "pd")
    cli(*arguments)
    Path("pd/m1355/old").touch()
    rename = Path.rename

    def refusing(source, target):
        if source == Path("pd/m1357"):
            raise PermissionError(13, "Access is denied", str(source))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", refusing)
    result = cli(*arguments)
    assert (result.exit_code, "m1357: Access is denied" in result.stderr) == (2, True)
    assert (sorted(os.listdir("pd")), Path("pd/m1355/old").exists()) == (["m1355", "m1357"], True)


@pytest.mark.parametrize("format_name", ["junit", "github"])
def test_ci_servers_get_paths_with_forward_slashes(format_name, monkeypatch):
    monkeypatch.setattr(ledtrace.safe_text, "os", SimpleNamespace(sep="\\"))
    outcome = Outcome("rig\\a.sr", "", findings=[Finding(None, None, "nack", "error", 1, "text")])
    output = {"junit": check_junit, "github": check_github}[format_name]([outcome])
    assert ("rig/a.sr" in output, "\\" in output) == (True, False)


@pytest.mark.parametrize(("filename", "is_closed"), [(None, True), ("a?.vcd", False)])
def test_einval_is_a_closed_pipe_unless_it_names_a_file(filename, is_closed, monkeypatch):
    monkeypatch.setattr(console, "os", SimpleNamespace(name="nt"))
    assert console.is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", filename)) == is_closed


@pytest.mark.parametrize(
    ("mode", "has_escapes", "expected"), [(3, True, 7), (3, False, 3), (None, True, None)]
)
def test_escape_sequences_are_turned_on_in_a_classic_console(mode, has_escapes, expected, monkeypatch):
    """Consoles before Windows 10 refuse mode 4. NUL passes for a terminal, but has no mode."""
    kernel32 = SimpleNamespace(mode=mode)

    def get_mode(handle, result):
        result._obj.value = mode or 0
        return mode is not None

    def set_mode(handle, new_mode):
        kernel32.mode = new_mode if has_escapes else mode
        return has_escapes

    kernel32.GetConsoleMode, kernel32.SetConsoleMode = get_mode, set_mode
    stdout = SimpleNamespace(isatty=lambda: True, fileno=lambda: 1)
    monkeypatch.delenv("TERM", raising=False)
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32", stdout=stdout))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
    assert (console.enable_escapes(), kernel32.mode) == (expected == 7, expected)
