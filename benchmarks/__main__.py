"""Generate the inputs, run each tool in alternation, verify the results, and print a Markdown table."""

import argparse
import compileall
import os
import sys
import tempfile
from pathlib import Path

import ledtrace
import ledtrace_core
from benchmarks.kit import Inputs, Workload
from benchmarks.processes import Command, Cost, alternate
from benchmarks.strips import Strips
from benchmarks.workloads import Workloads

REAL = ("sparse", "ring", "ring-decoder")
TITLES = ("workload", "ledtrace", "peak", "floor", "peer", "ratio", "target", "verified")


def measure(workload: Workload, folder: Path, rounds: int) -> tuple[str, ...]:
    floor = Command("floor", (sys.executable, "-m", "benchmarks.floor", workload.file))
    outputs = [folder / f"{name}.txt" for name in ("ours", "peer", "floor")]
    ours, peer, least = alternate(
        (workload.ours, workload.peer, floor), outputs, rounds * workload.rounds_factor
    )
    return (
        workload.title,
        f"{ours.seconds:.2f} s",
        f"{ours.peak_MB:.0f} MB",
        f"{least.seconds:.2f} s",
        f"{workload.peer.label}: {peer.seconds:.2f} s",
        _ratio(ours.seconds / peer.seconds),
        _target(workload, ours, peer),
        workload.verify(outputs[0], outputs[1]),
    )


def _ratio(share: float) -> str:
    return f"{1 / share:.1f}× faster" if share < 0.5 else f"{share:.2f}× its time"


def _target(workload: Workload, ours: Cost, peer: Cost) -> str:
    if workload.most is None:
        return ""
    target, met = f"{max(workload.most, 1 / workload.most):g}×", ours.seconds <= workload.most * peer.seconds
    if workload.most_MB is not None:
        target, met = f"{target}, {workload.most_MB:.0f} MB", met and ours.peak_MB < workload.most_MB
    return f"{target}: {'met' if met else 'MISSED'}"


def compile_bytecode() -> None:
    """As pip does for a user's install; an editable one may have none."""
    for package in (ledtrace, ledtrace_core):
        compileall.compile_dir(package.__path__[0], quiet=1)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help="those to run (default: all)")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each tool; the median counts")
    parser.add_argument("--scale", type=float, default=1.0, help="size of the generated inputs")
    arguments = parser.parse_args()
    compile_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        inputs = Inputs(Path(folder), arguments.scale)
        workloads = Workloads(inputs).all() | Strips(inputs).all()
        if unknown := set(arguments.names) - workloads.keys():
            parser.error(f"no workload {', '.join(sorted(unknown))}; there are {', '.join(workloads)}")
        print("| " + " | ".join(TITLES) + " |\n" + "|---" * len(TITLES) + "|")
        for name in arguments.names or workloads:
            if name in REAL and not os.environ.get("LEDTRACE_CORPUS"):
                print(f"{name} is left out: LEDTRACE_CORPUS does not name the real captures", file=sys.stderr)
                continue
            print(
                "| " + " | ".join(measure(workloads[name](), Path(folder), arguments.rounds)) + " |",
                flush=True,
            )


main()
