"""The examples of docs/add-a-chip.md, followed to the letter."""

import os
import re
import subprocess
import sys

from ledtrace_core import api
from needs import ROOT, tool

PAGE = (ROOT / "docs/add-a-chip.md").read_text(encoding="utf-8")
# The first line of each block is a comment with the name of its file.
FILES = dict(re.findall(r"^```\w+\n# (\S+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
# By chip: the exit code of `check`, a piece of what `decode` prints, an output and its current.
EXPECTED = {
    "duo16": (1, "FF33", "WARM", "30 mA"),
    "twin2": (0, "LEVEL1 = C8: 20.0 mA", "LED1", "20 mA"),
    "trio": (0, "FF3300", "R", "15 mA"),
}
# One process runs all the commands, to keep the test quick.
COMMANDS = """
from pathlib import Path
from click.testing import CliRunner
from ledtrace.cli import main

def run(*words, status=0):
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return " ".join(result.output.split())

for chip, (status, sent, output, current) in {expected!r}.items():
    assert chip.upper() in run("chips")
    device = (chip + ".sr", "-c", chip)
    assert ("PASS", "FAIL")[status] in run("check", *device, status=status)
    assert sent in run("decode", *device)
    assert "lit" in run("show", *device)
    run("report", *device, "-o", "report.md")
    assert output in Path("report.md").read_text("utf-8")
    run("install-decoders", chip, "--dest", "decoders")
"""


def test_chips_from_another_package_work_everywhere(tmp_path):
    def run(*command):
        paths = os.pathsep.join(filter(None, (str(tmp_path / "site"), os.environ.get("PYTHONPATH"))))
        places = {"PYTHONPATH": paths, "SIGROKDECODE_DIR": str(tmp_path / "decoders")}
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | places, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    (tmp_path / "package/myleds").mkdir(parents=True)
    for name, text in (FILES | {"myleds/__init__.py": ""}).items():
        (tmp_path / "package" / name).write_text(text, "utf-8")
    offline = ("--no-index", "--no-build-isolation")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", "site", "./package")
    run(sys.executable, "-c", FILES["try_them.py"] + COMMANDS.format(expected=EXPECTED))
    for chip, (*_, current) in EXPECTED.items():
        assert current in run(tool("sigrok-cli"), "-i", f"{chip}.sr", "-P", chip, "-A", f"{chip}=currents")


def test_the_page_has_every_public_name():
    assert [name for name in api.__all__ if not re.search(rf"`[^`\n]*\b{name}\b", PAGE)] == []
