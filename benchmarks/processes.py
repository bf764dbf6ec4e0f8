"""Runs commands in turn, as whole processes. It needs POSIX to measure their peak memory."""

import os
import statistics
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Command:
    label: str
    arguments: Sequence[str | Path]
    exit_codes: Sequence[int] = (0,)
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_MB: float


def run(command: Command, output: Path) -> Cost:
    with output.open("wb") as stdout:
        began = time.perf_counter()
        process = subprocess.Popen(
            command.arguments, stdout=stdout, env={**os.environ, **command.environment}
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in command.exit_codes:
        raise SystemExit(f"{command.label} exited with {process.returncode}: {command.arguments}")
    return Cost(seconds, usage.ru_maxrss * 1024 / 1e6)


def alternate(commands: Sequence[Command], outputs: Sequence[Path], rounds: int) -> list[Cost]:
    """Each command's median time and highest peak. Taking turns spreads the machine's drift over all."""
    costs = [[run(*pair) for pair in zip(commands, outputs, strict=True)] for _ in range(rounds)]
    return [
        Cost(statistics.median(cost.seconds for cost in runs), max(cost.peak_MB for cost in runs))
        for runs in zip(*costs, strict=True)
    ]
