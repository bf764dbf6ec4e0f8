"""The installed decoders in hosts that are not at hand, where they must draw what they do in the shim."""

import json
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from decoders.examples import CAPTURES, stack, wiring
from ledtrace import read_capture, srd
from ledtrace.decoder_install import decoder_ids

pytestmark = pytest.mark.xdist_group("simulated hosts")  # they share the shim's results


@cache
def samples_of(path):
    """The decoder's id, the sample rate, and the pins at each change and at the end."""
    (chip, pins), capture = wiring(path), read_capture(path)
    by_tail = {name.rpartition(".")[2]: signal for name, signal in capture.signals.items()}
    signals = [by_tail.get(name) for name in pins.values()]
    ticks = np.unique(np.concatenate([[capture.end_tick], *(each.ticks for each in signals if each)]))
    columns = [each.levels_at(ticks) if each else np.full(len(ticks), 255) for each in signals]
    return (
        chip,
        int(1 / capture.tick_s),
        list(zip(ticks.tolist(), np.transpose(columns).tolist(), strict=True)),
    )


@cache
def in_shim(path, host):
    return [
        (each.start, each.end, each.kind, *each.texts)
        for each in srd.run(path, stack(path), host=host).annotations
    ]


def run_host(installed, host, python=sys.executable, **more):
    """The decoders' declarations, and each example's annotations."""
    job = {"folder": str(installed), "host": host, "captures": list(map(samples_of, CAPTURES)), **more}
    command = [python, "-sS", Path(__file__).with_name("bare_host.py")]
    done = subprocess.run(command, input=json.dumps(job), capture_output=True, text=True)
    assert done.stderr == ""
    declared, drawn = json.loads(done.stdout)
    assert sorted(id for id, *_ in declared) == sorted([*decoder_ids(), "ledtrace_max7219"])
    classes = {id: annotations for id, _, annotations, _ in declared}
    return declared, {
        path: [
            (start, end, classes[samples_of(path)[0]][number][0], *texts) for start, end, number, texts in own
        ]
        for path, own in zip(CAPTURES, drawn, strict=True)
    }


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
def in_dsview(installed):
    return run_host(installed, "DSView")


def test_the_development_version_takes_them():
    """It refuses repeated ids, and tells of the end of input, so that each bar reaches the last sample."""
    for path in CAPTURES:
        old, new = in_shim(path, "0.5.3"), in_shim(path, "master")
        assert new[: len(old)] == old, path
        assert max(end for _, end, *_ in new) == read_capture(path).end_tick + 1, path


def test_dsview_gets_it_all_within_its_decode_region(in_dsview):
    for path, drawn in in_dsview[1].items():
        from_zero = [(start - 10**9, end - 10**9, *rest) for start, end, *rest in drawn]
        assert from_zero == in_shim(path, "master"), path


def test_logic_analyzer_on_the_oldest_python_gets_each_bar_to_the_last_wait(installed):
    for path, drawn in run_host(installed, "LogicAnalyzer", oldest_python())[1].items():
        unfinished = in_shim(path, "0.5.3")
        assert drawn[: len(unfinished)] == unfinished, path
        last_edge = samples_of(path)[2][-2][0]
        assert max(end for _, end, *_ in drawn) >= last_edge, path


def test_nothing_depends_on_the_order_of_a_dict(installed, in_dsview):
    declared, drawn = run_host(installed, "Sigrok", unordered_dicts=True)
    for shuffled, plain in zip(declared, in_dsview[0], strict=True):
        assert shuffled == plain
    for path in CAPTURES:
        assert drawn[path] == in_shim(path, "0.5.3"), path
