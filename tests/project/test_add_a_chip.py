"""The example of docs/add-a-chip.md, followed to the letter."""

import os
import re
import subprocess
import sys

from needs import ROOT, tool

PAGE = (ROOT / "docs/add-a-chip.md").read_text(encoding="utf-8")
CHIP, PROJECT, TRIAL = re.findall(r"^```\w+\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)[:3]


def test_a_chip_from_another_package_works_everywhere(tmp_path):
    def run(*command, status=0):
        places = {"PYTHONPATH": str(tmp_path / "site"), "SIGROKDECODE_DIR": str(tmp_path / "decoders")}
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | places, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == status, done.stderr
        return done.stdout

    (tmp_path / "package").mkdir()
    (tmp_path / "package/duo16.py").write_text(CHIP, "utf-8")
    (tmp_path / "package/pyproject.toml").write_text(PROJECT)
    offline = ("--no-index", "--no-build-isolation")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", "site", "./package")
    run(sys.executable, "-c", TRIAL)

    ledtrace = (sys.executable, "-m", "ledtrace")
    assert "DUO16 two-channel" in run(*ledtrace, "chips")
    checked = run(*ledtrace, "check", "duo16.sr", "-c", "duo16", status=1)
    assert "minimum of 2.5 µs" in " ".join(checked.split())
    run(*ledtrace, "report", "duo16.sr", "-c", "duo16", "-o", "report.md")
    assert "WARM" in (tmp_path / "report.md").read_text(encoding="utf-8")

    run(*ledtrace, "install-decoders", "duo16", "--dest", "decoders")
    assert "30 mA" in run(tool("sigrok-cli"), "-i", "duo16.sr", "-P", "duo16", "-A", "duo16=currents")
