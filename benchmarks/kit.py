"""The parts of a workload: commands, generated inputs and checks of their output."""

import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

from benchmarks import agreement
from benchmarks.processes import Command, run

LEDTRACE = Path(sys.executable).with_name("ledtrace")


@dataclass(frozen=True)
class Workload:
    """`most` is the target for our time over the peer's. `verify` gets the two commands' outputs."""

    title: str
    file: Path
    ours: Command
    peer: Command
    verify: Callable[[Path, Path], str]
    most: float | None = None
    most_MB: float | None = None
    rounds_factor: int = 1


def ledtrace(command: str, file: Path, spec: str, *more: str | Path, fails: bool = False) -> Command:
    return Command(command, (LEDTRACE, command, file, "-c", spec, *more), (1,) if fails else (0,))


def sigrok(label: str, file: Path, *arguments: str) -> Command:
    return Command(label, ("sigrok-cli", "-i", file, *arguments))


class Inputs:
    def __init__(self, folder: Path, scale: float) -> None:
        self.folder = folder
        self.scale = scale
        self.edges = cache(self._generate)

    def _generate(self, name: str) -> int:
        """Use a separate process, because a child's peak memory starts from its parent's."""
        command = [sys.executable, "-m", "benchmarks.inputs", name, str(self.folder / name), str(self.scale)]
        return int(subprocess.run(command, check=True, capture_output=True).stdout)

    def path(self, name: str) -> Path:
        self.edges(name)
        return self.folder / name

    def memory_target_MB(self, name: str) -> float:
        return 100 + 16 * self.edges(name) / 1e6

    @cached_property
    def _decoders(self) -> Path:
        folder = self.folder / "decoders"
        run(Command("install", (LEDTRACE, "install-decoders", "--dest", folder)), self.folder / "install.txt")
        return folder

    def with_our_decoders(self, command: Command) -> Command:
        return replace(command, environment={"SIGROKDECODE_DIR": str(self._decoders)})

    def decoded(self, file: Path, spec: str, table_name: str) -> Path:
        table = self.folder / f"{file.name}.decoded"
        run(ledtrace("decode", file, spec, "--format", "csv", "--table", table_name), table)
        return table


def reports(expected: int, noun: str, output: Path, _: Path) -> str:
    found = re.search(rf"([\d,]+) ({noun}s?)", output.read_text(encoding="utf-8"))
    if found is None:
        raise SystemExit(f"check reported no {noun}")
    return agreement.require_count(int(found[1].replace(",", "")), expected, found[2])
