"""What is measured, against what, and how the result is verified."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from benchmarks import agreement
from benchmarks.processes import Command, run

LEDTRACE = Path(sys.executable).with_name("ledtrace")
SPARSE = "i2c/trekstor_ebr30_a_i2c_120s.sr"
I2C = ("-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=data-write:data-read")
SPI = ("-P", "spi:clk=CLKI:mosi=SDAI:cpha=1:bitorder=lsb-first:wordsize=24", "-A", "spi=mosi-data")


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


class Workloads:
    def __init__(self, folder: Path, scale: float) -> None:
        self.folder = folder
        self.scale = scale
        self.writes = round(75_000 * scale)
        self.edges = cache(self._generate)

    def _generate(self, name: str) -> int:
        """In a process of its own, because a child's peak memory starts from its parent's."""
        command = [sys.executable, "-m", "benchmarks.inputs", name, str(self.folder / name), str(self.scale)]
        return int(subprocess.run(command, check=True, capture_output=True).stdout)

    def input(self, name: str) -> Path:
        self.edges(name)
        return self.folder / name

    def all(self) -> dict[str, Callable[[], Workload]]:
        return {
            "dense": self.dense,
            "sparse": self.sparse,
            "chain": self.chain,
            "frame": self.frame,
            "decoder": self.decoder,
            "tenfold": self.tenfold,
            "csv": partial(self._variant, "as a Saleae CSV", "dense.csv"),
            "violations": partial(self._variant, "with a violation on every clock", "violations.vcd", True),
            "crowded": partial(self._variant, "among 1,000 other signals", "crowded.vcd"),
            "decode": partial(self._through, "decode", r"Reg\d = "),
            "currents": partial(self._through, "currents", None),
            "report": partial(self._through, "report", None),
        }

    def dense(self) -> Workload:
        return self._against_sigrok("dense I2C", self.input("dense.vcd"), "sgm31323", I2C)

    def sparse(self) -> Workload:
        file = Path(os.environ["LEDTRACE_CORPUS"], SPARSE)
        return self._against_sigrok("sparse I2C, 480 M samples", file, "i2c_timing", I2C)

    def chain(self) -> Workload:
        return self._against_sigrok("a chain of 100 M1355", self.input("chain.vcd"), "m1355", SPI)

    def frame(self) -> Workload:
        file = self.input("frame.vcd")
        # The same setting as ledtrace makes for itself, which speeds up the import.
        peer = Command(
            "import numpy", (sys.executable, "-c", "import numpy"), environment={"OPENBLAS_NUM_THREADS": "1"}
        )
        return Workload(
            "one frame",
            file,
            ledtrace("check", file, "m1355"),
            peer,
            partial(_reports, 1, "frame"),
            2.5,
            rounds_factor=7,
        )

    def decoder(self) -> Workload:
        file, folder = self.input("dense.vcd"), self.folder / "decoders"
        run(Command("install", (LEDTRACE, "install-decoders", "--dest", folder)), self.folder / "install.txt")
        arguments = ("sigrok-cli", "-i", file, "-P", "sgm31323:scl=SCL:sda=SDA", "-A", "sgm31323=registers")
        ours = Command("sgm31323 in sigrok-cli", arguments, environment={"SIGROKDECODE_DIR": str(folder)})

        def verify(our_output: Path, their_output: Path) -> str:
            return agreement.require_equal(
                agreement.register_writes(our_output), agreement.annotated_values(their_output)
            )

        return Workload(
            "our decoder, dense I2C", file, ours, sigrok("sigrok-cli i2c", file, *I2C), verify, 1.5
        )

    def tenfold(self) -> Workload:
        file = self.input("tenfold.vcd")
        verify = partial(_reports, 10 * self.writes, "transfer")
        most_MB = 100 + 50 * self.edges("tenfold.vcd") / 1e6
        return Workload(
            "ten times dense I2C",
            file,
            ledtrace("check", file, "sgm31323"),
            self._dense_check(),
            verify,
            12,
            most_MB,
        )

    def _against_sigrok(self, title: str, file: Path, spec: str, decoder: tuple[str, ...]) -> Workload:
        def verify(_: Path, annotations: Path) -> str:
            return agreement.require_equal(self._decoded(file, spec), agreement.annotated_values(annotations))

        peer = sigrok(f"sigrok-cli {decoder[1].partition(':')[0]}", file, *decoder)
        return Workload(title, file, ledtrace("check", file, spec), peer, verify, 0.1)

    def _variant(self, title: str, name: str, fails: bool = False) -> Workload:
        file = self.input(name)

        def verify(*_: Path) -> str:
            return agreement.require_equal(
                self._decoded(file, "sgm31323"), self._decoded(self.input("dense.vcd"), "sgm31323")
            )

        return Workload(
            f"dense I2C {title}",
            file,
            ledtrace("check", file, "sgm31323", fails=fails),
            self._dense_check(),
            verify,
        )

    def _through(self, command: str, line_of_a_write: str | None) -> Workload:
        file, report = self.input("dense.vcd"), self.folder / "report.html"
        ours = ledtrace(command, file, "sgm31323", *(("-o", report) if command == "report" else ()))

        def verify(output: Path, _: Path) -> str:
            if line_of_a_write is None:
                return f"wrote {(report if command == 'report' else output).stat().st_size / 1e6:.1f} MB"
            with output.open(encoding="utf-8") as lines:
                return agreement.require_count(
                    sum(bool(re.search(line_of_a_write, line)) for line in lines), self.writes, "writes"
                )

        return Workload(f"dense I2C through {command}", file, ours, self._dense_check(), verify)

    def _dense_check(self) -> Command:
        return Command("check, dense I2C", ledtrace("check", self.input("dense.vcd"), "sgm31323").arguments)

    def _decoded(self, file: Path, spec: str) -> Iterator[int]:
        table = self.folder / f"{file.name}.decoded"
        name = "frames" if spec == "m1355" else "transfers"
        run(ledtrace("decode", file, spec, "--format", "csv", "--table", name), table)
        return agreement.decoded_values(table)


def _reports(expected: int, noun: str, output: Path, _: Path) -> str:
    found = re.search(rf"([\d,]+) ({noun}s?)", output.read_text(encoding="utf-8"))
    if found is None:
        raise SystemExit(f"check reported no {noun}")
    return agreement.require_count(int(found[1].replace(",", "")), expected, found[2])
