"""`ledtrace watch` as a process, with the real sigrok-cli wherever it can show the case."""

import errno
import json
import os
import random
import re
import select
import shlex
import signal
import subprocess
import sys
import time
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from junitparser import JUnitXml

import ledtrace
import needs
from ledtrace import Waveform
from ledtrace.watch import evidence
from watch.streams import RATE_HZ, as_analyzer, faults_for, faulty_capture, samples_of, small_windows, watch

WATCH = [sys.executable, "-m", "ledtrace", "watch"]
STRIP = ["--samplerate=24MHz", "-c", "ws2812b:data=D0:chain=3"]
# In the demo's pattern D0 toggles, which is all that these tests need.
DEMO = ["-d", "demo", "--samplerate=1kHz", "-c", "74hc595:clk=D0:data=D1:latch=D2:chain=1"]


def run(*arguments, samples=b"", **options):
    done = subprocess.run([*WATCH, *arguments], input=samples, capture_output=True, timeout=120, **options)
    return done.returncode, " ".join((done.stdout + done.stderr).decode().split())


def strip_samples(frames, short=(), idle="1ms"):
    waveform = Waveform().wait("1ms")
    strip = waveform.pixels("ws2812b")
    for number in range(frames):
        strip.frame(*[0x00FF00] * (2 if number in short else 3))
        waveform.wait(idle)
    return samples_of(waveform.capture(RATE_HZ))


def only_capture(path):
    return json.loads(path.read_text("utf-8"))["captures"][0]


def children_of(pid):
    return [int(each) for each in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


@pytest.fixture
def demo():
    """A run on the demo driver that has started, and the process id of its sigrok-cli."""
    needs.tool("sigrok-cli")
    if sys.platform != "linux":
        pytest.skip("only Linux lists the children of a process")
    # A shell starts a background job with SIGINT ignored, and its children inherit that.
    allow_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(
        [*WATCH, *DEMO], stdout=subprocess.PIPE, text=True, encoding="utf-8", preexec_fn=allow_ctrl_c
    )
    try:
        assert "Watching demo at 1 kHz, D0 to D7" in process.stdout.readline()
        (child,) = children_of(process.pid)
        time.sleep(0.6)
        yield process, child
    finally:
        process.kill()
        process.communicate()


def test_the_demo_driver_is_watched_for_the_time_asked(tmp_path):
    needs.tool("sigrok-cli")
    # With 16 logic channels the demo sends two bytes a sample, even if only 8 channels are enabled.
    for driver, name in (("demo", "narrow"), ("demo:logic_channels=16", "wide")):
        code, text = run("-d", driver, *DEMO[2:], "--for=300ms", "--json", tmp_path / name)
        assert (code, "live samples, 299 ms, sampled at 1 kHz" in text) == (1, True)
    narrow, wide = (only_capture(tmp_path / name) for name in ("narrow", "wide"))
    assert narrow["traffic"] == wide["traffic"] != []
    assert "ended-early" not in text


def test_ctrl_c_prints_the_summary_and_leaves_no_child(demo):
    process, child = demo
    process.send_signal(signal.SIGINT)
    text = process.communicate(timeout=60)[0]
    assert re.search(r"^FAIL  demo: ", text, re.MULTILINE)
    assert "ended-early" not in text
    assert not Path(f"/proc/{child}").exists()


def test_an_analyzer_that_stops_is_an_error(demo):
    process, child = demo
    os.kill(child, signal.SIGKILL)
    text = " ".join(process.communicate(timeout=60)[0].split())
    assert re.search(
        r"ended-early: The run ended early: only .*s was watched. sigrok-cli stopped on signal 9", text
    )
    assert process.returncode == 1


def test_sigrok_cli_ends_even_if_watch_is_killed(demo):
    process, child = demo
    process.kill()
    process.wait()
    deadline, status = time.monotonic() + 30, Path(f"/proc/{child}/stat")
    with pytest.raises((FileNotFoundError, ProcessLookupError, StopIteration)):  # noqa: PT012
        while time.monotonic() < deadline:
            if ") Z " in status.read_text():  # it has ended, and nothing has collected it yet
                raise StopIteration
            time.sleep(0.05)


def test_no_device_and_no_sigrok_cli_are_told_apart(tmp_path):
    needs.tool("sigrok-cli")
    code, text = run("-d", "no-such-driver", *STRIP, "--junit", tmp_path / "result.xml")
    assert code == 2
    assert 'found no device. It said: "Driver no-such-driver not found."' in text
    assert JUnitXml.fromfile(str(tmp_path / "result.xml")).errors == 1
    code, text = run("-d", "demo", *STRIP, env={**os.environ, "PATH": str(tmp_path)})
    assert (code, "sigrok-cli was not found" in text) == (2, True)


@pytest.mark.parametrize(
    ("name", "spec"),
    [
        ("pixels/ws2812b_neopixel24_24mhz.sr", "ws2812b"),
        ("i2c/rtc_ds1307_200khz.sr", "i2c_timing"),
    ],
)
def test_real_captures_piped_through_sigrok_cli(tmp_path, name, spec):
    path = needs.corpus() / name
    analysis = ledtrace.analyze(path, spec)
    command = [needs.tool("sigrok-cli"), "-i", path, "-O", "binary"]
    samples = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True).stdout
    rate = f"--samplerate={analysis.capture.samplerate_hz}"
    run("-", rate, "-c", spec, "--json", tmp_path / "result.json", samples=samples)
    result, expected = only_capture(tmp_path / "result.json"), analysis.outcome()
    assert result["verdict"] == expected.verdict
    assert result["traffic"] == list(expected.table("traffic").rows())
    assert [(row["rule"], row["verdict"], row["count"], row["worst_s"]) for row in result["timing"]] == [
        (row.rule, row.verdict, row.count, row.worst_s) for row in expected.timing
    ]


def test_the_rate_line_of_a_converted_vcd_is_not_read_as_samples():
    samples = b"META samplerate: 24000000\n" + strip_samples(4)
    code, text = run("-", *STRIP[1:], samples=samples)
    assert (code, "4 frames to 3 pixels" in text) == (0, True)
    code, text = run("-", "--samplerate=12MHz", *STRIP[1:], samples=samples)
    assert (code, "sampled at 24 MHz. Remove --samplerate." in text) == (2, True)


def test_sixteen_channels_take_two_bytes_a_sample():
    samples = (np.frombuffer(strip_samples(4), np.uint8).astype("<u2") << 9).tobytes()
    code, text = run("-", "--channels=16", "--samplerate=24MHz", "-c", "ws2812b", samples=samples)
    assert (code, "-c ws2812b:data=D9:chain=3" in text) == (0, True)


def test_input_that_ends_before_the_time_asked_is_no_pass():
    code, text = run("-", *STRIP, "--for=8h", samples=strip_samples(4))
    assert code == 1
    assert re.search(r"only 6\.\d+ ms of the 8 h 0 min 0 s asked for was watched. The input ended.", text)


def test_a_fault_is_printed_once_and_saved_up_to_the_cap(tmp_path):
    samples = strip_samples(50, short=(5, 25, 35, 45), idle="35ms")
    options = ["--save", tmp_path, "--max-files=2", "--fail-on=warning"]
    code, text = run("-", *STRIP, *options, samples=samples)
    assert code == 1
    assert len(re.findall(r"\d\d:\d\d:\d\d \w+ ws2812b: frame-length at", text)) == 1
    assert "frame-length 4 times" in text
    files = list(tmp_path.iterdir())
    assert len(files) == 2
    assert all(each.stat().st_size < 50_000 for each in files)
    spec = shlex.split(re.search(r"ledtrace report \S+ -c (\S+)", text)[1])[0]
    assert all("frame-length" in set(ledtrace.analyze(each, spec).findings.rule) for each in files)
    shown = subprocess.run(
        [needs.tool("sigrok-cli"), "-i", files[0], "--show"], capture_output=True, text=True
    )
    assert "Samplerate: 24000000" in shown.stdout


def test_stop_after_ends_the_run_at_that_fault():
    _, text = run("-", *STRIP, "--stop-after=1", samples=strip_samples(70, short=(3, 65), idle="40ms"))
    assert "frame-length at " in text
    assert "2 times" not in text
    assert int(re.search(r"(\d+) frames to 3 pixels", text)[1]) < 65


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["capture.sr", *STRIP], "For a saved capture, use `ledtrace check`."),
        (["-", *STRIP], "no samples came"),
        (["-", *STRIP[1:]], "raw samples do not state their rate"),
    ],
)
def test_bad_input_gets_one_clear_error(arguments, message):
    code, text = run(*arguments)
    assert (code, message in text) == (2, True)


def test_a_terminal_shows_the_status_and_the_leds():
    needs.posix("pseudo-terminals")
    ours, theirs = os.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "1"}
    process = subprocess.Popen([*WATCH, "-", *STRIP], stdin=subprocess.PIPE, stdout=theirs, env=environment)
    os.close(theirs)
    try:
        process.stdin.write(strip_samples(30, idle="40ms"))
        process.stdin.flush()
        shown = b""
        while b"R R R" not in shown:
            assert select.select([ours], [], [], 20)[0], shown
            assert len(shown) < 100_000, shown[-500:]
            shown += os.read(ours, 4096)
    finally:
        process.kill()
        process.communicate()
        os.close(ours)
    assert re.search(rb"0:00:01 watched, \d+ frames, 0 faults", shown)


def watch_and_save(capture, spec, folder, sizes=None):
    """Return the evidence, and each fault with what was saved for it."""
    steps = []
    watcher = watch(capture, spec, sizes=sizes, on_step=steps.append)
    saver, noon = evidence.Evidence(folder, 5, watcher), datetime(2030, 1, 1, 12)
    return saver, [(fault, saver.save(fault, step.devices, noon)) for step in steps for fault in step.faults]


@pytest.mark.parametrize("chip_id", ["ws2812b", "max7219", "pca9685"])
def test_check_finds_the_same_fault_in_the_saved_file(tmp_path, chip_id):
    rng, count = random.Random(chip_id), 0
    for fault in rng.sample(faults_for(chip_id), 3):
        if made := faulty_capture(chip_id, fault, rng):
            _, results = watch_and_save(*made, tmp_path, small_windows(rng, period_s=0.005))
            for found, saved in (each for each in results if each[1]):
                assert found.finding.rule in set(ledtrace.analyze(saved.path, *saved.specs).findings.rule)
                count += 1
    assert len(list(tmp_path.iterdir())) == count > 0  # all at the same time of day, and none overwritten


def test_a_full_disk_does_not_stop_the_watching(tmp_path, monkeypatch):
    def no_space(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(evidence, "write_sigrok", no_space)
    waveform = Waveform().wait("1ms")
    strip = waveform.pixels("ws2812b")
    for pixels in (3, 3, 2, 3):
        strip.frame(*[1] * pixels)
    saver, results = watch_and_save(as_analyzer(waveform.wait("1ms").capture(RATE_HZ)), STRIP[2], tmp_path)
    assert [saved for _, saved in results] == [None]
    assert saver.remarks()[0].message == f"1 file could not be saved. {tmp_path}: No space left on device."
    assert not list(tmp_path.iterdir())
