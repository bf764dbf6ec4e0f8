"""The speed and the memory of `ledtrace watch`, on synthetic samples at 24 MS/s that are piped into it.

python -m benchmarks.watch [WORKLOAD]... [--seconds 60]
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

RATE_HZ = 24_000_000
PIXELS = 300
FRAME_SAMPLES = RATE_HZ // 100  # 9 ms of bits and 1 ms of reset
FRAMES = 25  # in the stretch that is sent again and again
_BIT, _ZERO_HIGH, _ONE_HIGH = 30, 9, 19  # samples
_SHIFT = 23_339  # samples from one strip to the next, so that their edges do not line up
MOST_MB = 250
TITLES = ("workload", "samples", "CPU", "wall clock", "target", "peak after a tenth", "peak", "verified")

Samples = NDArray[np.uint8]


def strip(seed: int, is_faulty: bool = False) -> Samples:
    """Random colours. If it is faulty, every frame has lost a bit."""
    rng, bits = np.random.default_rng(seed), PIXELS * 24 - is_faulty
    frames = np.zeros((FRAMES, FRAME_SAMPLES), np.uint8)
    highs = rng.choice((_ZERO_HIGH, _ONE_HIGH), (FRAMES, bits, 1))
    frames[:, -bits * _BIT - 12_000 : -12_000] = (np.arange(_BIT) < highs).reshape(FRAMES, -1)
    return frames.ravel()


def eight_strips() -> Samples:
    return np.asarray(np.bitwise_or.reduce([np.roll(strip(n), n * _SHIFT) << n for n in range(8)]))


def noise() -> Samples:
    """On every line, a random level for a random time of 1 to 32 samples."""
    rng, count = np.random.default_rng(0), FRAMES * FRAME_SAMPLES
    levels = rng.integers(0, 256, count // 8, np.uint8)
    return levels.repeat(rng.integers(1, 33, len(levels)))[:count]


@dataclass(frozen=True)
class Workload:
    title: str
    samples: Callable[[], Samples]
    specs: tuple[str, ...]
    verdict: str
    least_speed: float | None = None  # times real time


def _strips(count: int) -> tuple[str, ...]:
    return tuple(f"ws2812b:data=D{line}:chain={PIXELS}" for line in range(count))


WORKLOADS = {
    "one": Workload("one strip, busy 90 % of the time", partial(strip, 0), _strips(1), "pass", 5),
    "eight": Workload("eight such strips", eight_strips, _strips(8), "pass", 1),
    "faulty": Workload("one strip, every frame faulty", partial(strip, 0, True), _strips(1), "fail"),
    "noise": Workload("a strip's line with only noise", noise, _strips(1), "fail"),
    "i2c-noise": Workload("I2C lines with only noise", noise, ("pca9685:scl=D0:sda=D1",), "fail"),
    "shift-noise": Workload(
        "shift lines with only noise", noise, ("max7219:clk=D0:data=D1:latch=D2:chain=4",), "fail"
    ),
}


def _peak_MB(pid: int) -> float:
    """Linux only. It counts from the program's start, and so leaves out what the parent had."""
    status = Path(f"/proc/{pid}/status").read_text()
    return sum(map(int, re.findall(r"VmHWM:\s*(\d+)", status))) * 1024 / 1e6  # none once it has ended


def measure(workload: Workload, seconds: float, folder: Path) -> tuple[str, ...]:
    data = workload.samples().tobytes()
    repeats = max(2, round(seconds * RATE_HZ / len(data)))
    seconds = repeats * len(data) / RATE_HZ
    result, output = folder / "result.json", folder / "output.txt"
    command = [sys.executable, "-m", "ledtrace", "watch", "-", f"--samplerate={RATE_HZ}", f"--json={result}"]
    command += [f"--save={folder / 'faults'}", *(f"--chip={spec}" for spec in workload.specs)]
    began = time.perf_counter()
    with output.open("wb") as stdout:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=stdout)
    assert process.stdin is not None
    peaks_MB = []
    for _ in range(repeats):
        process.stdin.write(data)
        peaks_MB.append(_peak_MB(process.pid))
    process.stdin.close()
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:  # it still has buffered samples to check
        peaks_MB.append(_peak_MB(process.pid))
        time.sleep(0.02)
    _, status, usage = ended
    process.returncode = os.waitstatus_to_exitcode(status)
    cpu_speed, speed = seconds / (usage.ru_utime + usage.ru_stime), seconds / (time.perf_counter() - began)
    is_met = max(peaks_MB) < MOST_MB and cpu_speed >= (workload.least_speed or 0)
    target = f"{workload.least_speed:g}×, " if workload.least_speed else ""
    return (
        workload.title,
        f"{seconds:,g} s",
        f"{cpu_speed:.2g}× real time",
        f"{speed:.2g}×",
        f"{target}{MOST_MB} MB: {'met' if is_met else 'MISSED'}",
        f"{peaks_MB[repeats // 10]:.0f} MB",
        f"{max(peaks_MB):.0f} MB",
        _verify(workload, json.loads(result.read_text("utf-8")), repeats * FRAMES),
    )


def _verify(workload: Workload, result: dict[str, list[dict[str, object]]], frames: int) -> str:
    capture = result["captures"][0]
    if capture["verdict"] != workload.verdict:
        raise SystemExit(f"{workload.title}: the verdict is {capture['verdict']}, not {workload.verdict}")
    if workload.samples is noise:
        return "it fails"
    assert isinstance(capture["traffic"], list)
    kind = "applied" if workload.verdict == "pass" else "unexplained"
    counts = [row["count"] for row in capture["traffic"] if row["class"] == kind]
    # The stream's two ends cut one frame of each shifted strip in two.
    if len(counts) != len(workload.specs) or not all(frames - 2 <= count <= frames for count in counts):
        raise SystemExit(
            f"{workload.title}: {frames} frames were sent to each strip, but it counted {counts}"
        )
    return f"{sum(counts):,} frames {kind}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.watch", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help=f"{', '.join(WORKLOADS)} (default: all)")
    parser.add_argument("--seconds", type=float, default=60, help="how much signal to send")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - WORKLOADS.keys():
        parser.error(f"no workload {', '.join(sorted(unknown))}")
    print("| " + " | ".join(TITLES) + " |\n" + "|---" * len(TITLES) + "|")
    for name in arguments.names or WORKLOADS:
        with tempfile.TemporaryDirectory() as folder:
            print(
                "| " + " | ".join(measure(WORKLOADS[name], arguments.seconds, Path(folder))) + " |",
                flush=True,
            )


if __name__ == "__main__":
    main()
