"""`install-decoders` for chips that other packages register."""

import os
import sys
from pathlib import Path

import pytest

import ledtrace
from ledtrace import decoder_install
from srd.oracle import sigrok_cli

CHIP = """
import acme.tables
import ledtrace_core.pins as pins
from acme_units import MILLI
from ledtrace_core.chip import (
    Output,
)
from ..base import ShiftChip

class Mono(ShiftChip):
    id, title = "8mono", 'MONO "one" output'
    pins = tuple(pins.Pin(key, key.upper(), key) for key in ("clk", "data", "latch"))
    outputs = (Output("OUT", bits=(0, 7)),)

    def current_mA(self, code):
        return code * acme.tables.STEP_A / MILLI
"""

PACKAGE = {
    "acme/__init__.py": "",
    "acme/base.py": "from ledtrace_core.shift_chip import ShiftChip",
    "acme/tables.py": "import pkgutil; STEP_A = float(pkgutil.get_data(__package__, 'step.txt'))",
    "acme/step.txt": "0.002",
    "acme/chips/__init__.py": "",
    "acme/chips/mono.py": CHIP,
    "acme_units.py": "MILLI = 0.001",
    "acme-1.dist-info/METADATA": "Name: acme\nVersion: 1",
    "acme-1.dist-info/entry_points.txt": "[ledtrace.chips]\n8mono = acme.chips.mono:Mono",
}


@pytest.fixture
def site(cli, tmp_path, monkeypatch):
    """A package as pip leaves it. Of our own decoders one is enough here."""
    record = {"acme-1.dist-info/RECORD": "".join(f"{name},,\n" for name in PACKAGE)}
    for name, text in (PACKAGE | record).items():
        (tmp_path / "site" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "site" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path / "site")
    every = decoder_install.chip_ids
    monkeypatch.setattr(
        decoder_install, "chip_ids", lambda: [id for id in every() if id in ("m1355", "8mono")]
    )
    yield tmp_path / "site"
    for name in [name for name in sys.modules if name.startswith("acme")]:
        del sys.modules[name]


def test_its_decoder_runs_where_its_package_is_not(cli, site):
    ledtrace.shift("8mono", 7).save("a.sr", "10MHz")
    assert cli("install-decoders", "--dest", "pd").stderr == ""
    assert sorted(os.listdir("pd")) == ["8mono", "ledtrace_8mono", "m1355"]
    done = sigrok_cli("-i", "a.sr", "-P", "8mono", "-A", "8mono=currents", folder="pd")
    assert (done.stdout, done.stderr) == (b"8mono-1: OUT 14 mA\n", b"")


def test_one_that_needs_numpy_is_refused_and_holds_up_no_other(cli, site):
    (site / "acme/__init__.py").write_text("import numpy")
    named, unnamed = (cli("install-decoders", *names, "--dest", "pd") for names in (["8mono"], []))
    assert (named.exit_code, unnamed.exit_code, os.listdir("pd")) == (2, 0, ["m1355"])
    assert all("No module named 'numpy'" in result.stderr for result in (named, unnamed))


def test_a_copy_made_by_hand_stays_and_holds_up_no_other(cli, site):
    Path("pd/8mono").mkdir(parents=True)
    result = cli("install-decoders", "--dest", "pd")
    assert (result.exit_code, "8mono is left out" in result.stderr) == (0, True)
    assert (sorted(os.listdir("pd")), os.listdir("pd/8mono")) == (["8mono", "m1355"], [])


def test_it_can_be_removed_once_its_package_is_gone(cli, site):
    cli("install-decoders", "8mono", "--dest", "pd")
    sys.path.remove(str(site))
    assert cli("install-decoders", "8mono", "--dest", "pd", "--uninstall").exit_code == 0
    assert os.listdir("pd") == []
