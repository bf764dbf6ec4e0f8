"""`.ci/run` in a small clone, where each slow program is a stand-in."""

import os
import shutil
import subprocess
import sys

import pytest

import needs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the script is for Debian")

README = """
python3 -m venv .venv && echo ledtrace check
python3 -m venv .venv && echo pytest has corpus ${LEDTRACE_CORPUS:-none} && echo "$SUMMARY"
"""
STAND_INS = {
    "python3": "mkdir -p .venv/bin; for name in pip ledtrace ruff mypy lint-imports vermin; do "
    "ln -sf /bin/true .venv/bin/$name; done",
    "dpkg-query": "exit 1",
    "sudo": '"$@"',
    "apt-get": 'exit "${APT_STATUS:-0}"',
}


@pytest.fixture
def run(tmp_path):
    clone, programs = tmp_path / "clone", tmp_path / "bin"
    shutil.copytree(needs.ROOT / ".ci", clone / ".ci")
    (clone / "README.md").write_text(README)
    subprocess.run([needs.tool("git"), "init", "-q", clone], check=True)
    programs.mkdir()
    for name, script in STAND_INS.items():
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)

    def run(**variables):
        environment = {"PATH": f"{programs}:{os.environ['PATH']}", **variables}
        return subprocess.run(["bash", clone / ".ci/run"], env=environment, capture_output=True, text=True)

    return run


def test_without_a_corpus_it_passes_and_says_so(run):
    done = run(SUMMARY="SKIPPED [9] tests/needs.py:1: no real captures: LEDTRACE_CORPUS is not set")
    assert (done.returncode, "pytest has corpus none" in done.stdout) == (0, True)
    assert "the tests that need them skip" in done.stdout


def test_with_a_corpus_no_test_may_skip(run, tmp_path):
    done = run(LEDTRACE_CORPUS=str(tmp_path))
    assert (done.returncode, f"pytest has corpus {tmp_path}" in done.stdout) == (0, True)
    assert run(LEDTRACE_CORPUS=str(tmp_path), SUMMARY="SKIPPED [1] a.py:1: no pty").returncode == 1


def test_a_mistyped_corpus_is_an_error(run):
    assert run(LEDTRACE_CORPUS="corpsu").returncode == 2


def test_a_failed_install_of_the_tools_ends_it_before_the_tests(run):
    done = run(APT_STATUS="100")
    assert (done.returncode, "pytest has" in done.stdout) == (100, False)
