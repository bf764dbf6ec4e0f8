"""The installed decoders in the real sigrok-cli, and in a Python that has nothing else."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import needs
from decoders.examples import every_example, stack, wiring
from ledtrace import analyze, read_capture, srd
from ledtrace.specs.registry import built_in_chips
from srd.oracle import SAMPLENUM, pd, sigrok_cli


def assert_same(folder, *arguments):
    expected, result = sigrok_cli(*arguments, SAMPLENUM, folder=folder), pd(*arguments, SAMPLENUM)
    assert expected.stderr == b""
    assert result.stdout.splitlines() == expected.stdout.decode().splitlines() != []
    return result.stdout


def test_sigrok_cli_lists_every_decoder_in_silence(installed):
    listing = sigrok_cli("-L", folder=installed)
    assert listing.stderr == b""
    assert set(built_in_chips()) <= set(re.findall(r"^  (\S+)", listing.stdout.decode(), re.MULTILINE))


@every_example
def test_sigrok_cli_and_the_shim_agree_to_the_last_frame(installed, path):
    text = assert_same(installed, "-i", path, "-P", stack(path))
    analysis = analyze(path, stack(path))
    assert text.count(": Latch after") == len(analysis.frames)
    assert len(re.findall(r" = \w\w: ", text)) == len(analysis.writes)


@pytest.mark.parametrize(
    ("name", "decoder"), [("m1357_faulty.vcd", "i2c_timing"), ("74hc595_faulty.sr", "shift_chain")]
)
def test_the_generic_decoders_agree_too(installed, name, decoder):
    path = needs.EXAMPLES / name
    assert_same(installed, "-i", path, "-P", re.sub(":clear=[^:]*", "", stack(path, decoder)))


def test_a_clone_works_as_it_stands():
    path = needs.EXAMPLES / "m1355_clean.sr"
    assert_same(needs.ROOT / "decoders", "-i", path, "-P", stack(path))


def test_stock_decoders_stack_on_i2c_timing(installed):
    capture = needs.corpus() / "i2c/rtc_ds1307_200khz.sr"
    ours, stock = (
        sigrok_cli(
            "-i", capture, "-P", f"{bus}:scl=SCL:sda=SDA,ds1307", "-A", "ds1307", SAMPLENUM, folder=installed
        )
        for bus in ("i2c_timing", "i2c")
    )
    assert b"Read date/time" in stock.stdout
    assert set(stock.stdout.splitlines()) <= set(ours.stdout.splitlines())


@every_example
def test_the_development_version_takes_them(path):
    """It refuses repeated ids, and tells of the end of input, so that each bar reaches the last sample."""
    old, new = (srd.run(path, stack(path), host=host).annotations for host in ("0.5.3", "master"))
    assert new[: len(old)] == old
    assert max(each.end for each in new) == read_capture(path).end_tick + 1


def oldest_python():
    found = {minor: shutil.which(f"python3.{minor}") for minor in range(4, 11)}
    found |= {
        int(path.parts[-3].split(".")[1]): path for path in Path.home().glob(".pyenv/versions/3.*/bin/python")
    }
    for _, python in sorted(found.items()):
        if python and subprocess.run([python, "-V"], capture_output=True).returncode == 0:
            return python
    return sys.executable


@pytest.fixture(scope="module")
def python():
    return oldest_python()


@every_example
def test_the_oldest_python_with_no_packages_gives_the_same(installed, python, path):
    (chip, pins), capture = wiring(path), read_capture(path)
    by_tail = {name.rpartition(".")[2]: signal for name, signal in capture.signals.items()}
    signals = [by_tail.get(name) for name in pins.values()]
    ticks = np.unique(np.concatenate([[capture.end_tick], *(each.ticks for each in signals if each)]))
    columns = [
        each.levels[np.searchsorted(each.ticks, ticks, "right") - 1] if each else np.full(len(ticks), 255)
        for each in signals
    ]
    changes = list(zip(ticks.tolist(), np.transpose(columns).tolist(), strict=True))
    job = json.dumps([str(installed), chip, int(1 / capture.tick_s), changes])
    host = [python, "-ISB", Path(__file__).with_name("bare_host.py")]
    done = subprocess.run(host, input=job, capture_output=True, text=True)
    assert done.stderr == ""
    expected = srd.run(path, stack(path)).annotations
    assert json.loads(done.stdout) == [[each.start, each.end, list(each.texts)] for each in expected]
