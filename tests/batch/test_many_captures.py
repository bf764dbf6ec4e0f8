import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from checks.boards import STRIP, TOO_FAST, entry, strip, write_board
from ledtrace.batch.processes import in_processes

ALL = [str(Path(name)) for name in ("rig/a.vcd", "rig/b.sr", "rig/deep/c.vcd")]


@pytest.fixture
def rig(cli):
    Path("rig/deep").mkdir(parents=True)
    Path("rig/notes.txt").write_text("no capture")
    strip().save(ALL[0])
    strip(TOO_FAST).save(ALL[1], "100MHz")
    strip().save(ALL[2])
    write_board(STRIP)


def verdicts(result):
    return [(each["file"], each["verdict"]) for each in json.loads(result.stdout)["captures"]]


@pytest.mark.parametrize("arguments", [ALL, ["rig"], ["rig/*.*", "rig/**/c.vcd"], ["rig", ALL[0]], []])
def test_files_folders_and_globs(cli, rig, arguments):
    result = cli("check", *arguments, "--format", "json", "-j", 1)
    assert (result.exit_code, verdicts(result)) == (1, list(zip(ALL, ["pass", "fail", "pass"], strict=True)))


def test_parallel_processes_print_the_same(cli, rig):
    assert cli("check", "rig", "-j", 3).output == cli("check", "rig", "-j", 1).output


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut"])
def test_an_unreadable_file_hides_no_other(cli, rig, content):
    Path("rig/ab.sr").write_bytes(content)
    result = cli("check", "rig", "--format", "json", "-j", 2)
    assert (result.exit_code, result.stderr.count(f"Error: {Path('rig/ab.sr')}")) == (2, 1)
    assert [verdict for _, verdict in verdicts(result)] == ["pass", "fail", "fail", "pass"]


@pytest.mark.parametrize("argument", ["rig/*.sal", "absent.vcd", "empty"])
def test_an_argument_that_names_nothing_is_an_error(cli, rig, argument):
    Path("empty").mkdir()
    result = cli("check", ALL[0], argument, "-j", 1)
    assert (result.exit_code, argument in result.stderr, "PASS" in result.stdout) == (2, True, True)


def test_each_capture_gets_a_report_of_its_own(cli, rig):
    strip().save("rig/deep/a.vcd")
    cli("check", "rig", "--report", "out/html", "-j", 1)
    assert sorted(os.listdir("out/html")) == ["a.vcd-2.html", "a.vcd.html", "b.sr.html", "c.vcd.html"]


def test_a_process_that_dies_costs_only_its_own_item():
    work = ["1", "__import__('os')._exit(9)", "3"]
    assert list(in_processes(eval, work, 2, lambda _: "died")) == [1, "died", 3]


@pytest.mark.parametrize("forks", [False, *[True] * (sys.platform == "linux")])
def test_work_that_cannot_be_pickled_is_still_done(forks):
    """In a process of its own, so that a hang ends in a timeout."""
    code = (
        f"from ledtrace.batch import processes; processes._is_only_thread = lambda: {forks}; "
        "print(sum(processes.in_processes(lambda n: 2 * n, range(20), 2, abs)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], timeout=60).strip() == b"380"


def test_a_process_with_threads_is_not_forked(monkeypatch):
    """The child could inherit a held lock, of which Python 3.12 and later warn."""
    monkeypatch.delattr(os, "fork", raising=False)
    done = threading.Event()
    threading.Thread(target=done.wait).start()
    try:
        assert list(in_processes(abs, [-1], 1, abs)) == [1]
    finally:
        done.set()


@pytest.mark.parametrize(
    ("arguments", "exit_code"),
    [
        ([], 1),
        (["."], 1),
        (["caps"], 1),
        (["caps/*"], 1),
        (["caps/a.vcd", "caps/b.vcd"], 1),
        (["caps/a.vcd"], 0),
    ],
)
def test_a_mistyped_glob_fails_a_run_of_all_the_captures_however_named(cli, arguments, exit_code):
    write_board('captures = "caps/*.vcd"\n' + STRIP + entry("expect", 'captures = "cpas/*"; max_current = 0'))
    strip().save("caps/a.vcd")
    strip().save("caps/b.vcd")
    result = cli("check", *arguments, "-j", 1)
    assert (result.exit_code, "no-capture" in result.stdout) == (exit_code, True)


def test_a_check_imports_no_chip_but_its_own(cli):
    strip().save("a.vcd")
    code = "from ledtrace.cli import main; main(standalone_mode=False); import sys; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code, "check", "a.vcd", "-c", "m1355"], capture_output=True)
    assert [name for name in done.stdout.split() if b"_core.chips." in name] == [b"ledtrace_core.chips.m1355"]
