"""The workloads for I2C and shift chains, each with its peer and a check of its result."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks import agreement
from benchmarks.kit import Inputs, Workload, ledtrace, reports, sigrok
from benchmarks.processes import Command

SPARSE = "i2c/trekstor_ebr30_a_i2c_120s.sr"
I2C = ("-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=data-write:data-read")
SPI = ("-P", "spi:clk=CLKI:mosi=SDAI:cpha=1:bitorder=lsb-first:wordsize=24", "-A", "spi=mosi-data")


class Workloads:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.folder = inputs.folder
        self.input = inputs.path
        self.writes = round(75_000 * inputs.scale)

    def all(self) -> dict[str, Callable[[], Workload]]:
        return {
            "dense": self.dense,
            "sparse": self.sparse,
            "chain": self.chain,
            "frame": self.frame,
            "decoder": self.decoder,
            "tenfold": self.tenfold,
            "tenfold-chain": self.tenfold_chain,
            "csv": partial(self._variant, "as a Saleae CSV", "dense.csv"),
            "violations": partial(self._variant, "with a violation on every clock", "violations.vcd", True),
            "crowded": partial(self._variant, "among 1,000 other signals", "crowded.vcd"),
            "decode": partial(self._through, "decode", r"Reg\d = "),
            "currents": partial(self._through, "currents", None),
            "report": partial(self._through, "report", None),
        }

    def dense(self) -> Workload:
        return self._against_sigrok("dense I2C", self.input("dense.vcd"), "sgm31323", I2C, 20)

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
            partial(reports, 1, "frame"),
            2,
            rounds_factor=7,
        )

    def decoder(self) -> Workload:
        file = self.input("dense.vcd")
        stack = ("-P", "sgm31323:scl=SCL:sda=SDA", "-A", "sgm31323=registers")
        ours = self.inputs.with_our_decoders(sigrok("sgm31323 in sigrok-cli", file, *stack))

        def verify(our_output: Path, their_output: Path) -> str:
            return agreement.require_equal(
                agreement.register_writes(our_output), agreement.annotated_values(their_output)
            )

        return Workload(
            "our decoder, dense I2C", file, ours, sigrok("sigrok-cli i2c", file, *I2C), verify, 1.5
        )

    def tenfold(self) -> Workload:
        verify = partial(reports, 10 * self.writes, "transfer")
        ours = ledtrace("check", self.input("tenfold.vcd"), "sgm31323")
        most_MB = self.inputs.memory_target_MB("tenfold.vcd")
        return Workload(
            "ten times dense I2C", self.input("tenfold.vcd"), ours, self._dense_check(), verify, 12, most_MB
        )

    def tenfold_chain(self) -> Workload:
        file, frames = self.input("tenfold-chain.vcd"), 10 * max(2, round(833 * self.inputs.scale))
        return Workload(
            "ten times the chain's frames",
            file,
            ledtrace("check", file, "m1355"),
            replace(ledtrace("check", self.input("chain.vcd"), "m1355"), label="check, the chain"),
            partial(reports, frames, "frame"),
            12,
            self.inputs.memory_target_MB("tenfold-chain.vcd"),
        )

    def _against_sigrok(
        self, title: str, file: Path, spec: str, decoder: tuple[str, ...], times: int = 10
    ) -> Workload:
        def verify(_: Path, annotations: Path) -> str:
            return agreement.require_equal(self._decoded(file, spec), agreement.annotated_values(annotations))

        peer = sigrok(f"sigrok-cli {decoder[1].partition(':')[0]}", file, *decoder)
        return Workload(title, file, ledtrace("check", file, spec), peer, verify, 1 / times)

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
        return agreement.decoded_values(
            self.inputs.decoded(file, spec, "frames" if spec == "m1355" else "transfers")
        )
