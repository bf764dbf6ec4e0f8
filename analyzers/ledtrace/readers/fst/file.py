"""Ask the worker for a dump's variables, and then for the changes of those that are wanted."""

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import IO

import numpy as np

from ledtrace.capture import Capture
from ledtrace_core.levels import UNKNOWN

from ..shared.dump import Dump
from ..shared.levels import NO_LEVEL, levels_of
from ..shared.problems import Unreadable
from ..shared.request import Pick, Request
from ..shared.variables import Variable
from .blocks import checked_fst

_AGAIN = "Let the simulation finish and close its dump, or write a VCD"
_INSTALL = 'In the ledtrace clone, run: pip install ".[fst]"'
_ON_WINDOWS = (
    "It has no wheel for Windows, so let the simulator write a VCD, or convert an FST with fst2vcd. "
    'With a Rust compiler you can build it: in the ledtrace clone, run pip install ".[fst]"'
)


class _Stopped(Exception):
    """The worker's output ended early."""


def read_with_wellen(path: Path, format: str, request: Request) -> Capture:
    if importlib.util.find_spec("pywellen") is None:
        remedy = _ON_WINDOWS if sys.platform == "win32" else _INSTALL
        raise Unreadable(f"reading {format} needs the package pywellen. {remedy}")
    if format == "GHW":
        return _read(path, format, None, request)
    with checked_fst(path, request) as (plain, span):
        return _read(plain, format, span, request)


def _read(path: Path, format: str, span: tuple[int, int] | None, request: Request) -> Capture:
    with _worker(path, format) as (requests, answers):
        declared = json.loads(_line(answers, request))
        dump = Dump(format, (Variable(*variable) for variable in declared["variables"]), request)
        picks = dump.picks
        requests.write(json.dumps([(pick.channel.net, pick.bit) for pick in picks]).encode() + b"\n")
        requests.flush()
        times = list(span or ())
        size = path.stat().st_size
        for done, pick in enumerate(picks, 1):
            times += _receive(pick, answers, dump, request)
            request.report(size * done // len(picks), size)
    for vector in (pick.channel.name for pick in picks if pick.channel.bits):
        request.warn(
            f"the bits of {vector} are numbered from 0 at the right, as its declared range cannot be read "
            f"from {format}. If that is not [N:0], count from the right or write a VCD"
        )
    factor, exponent = declared["timescale"] or (0, None)
    tick_s = factor * Fraction(10) ** exponent if factor and exponent is not None else None
    return dump.capture((min(times, default=0), max(times, default=0)), tick_s)


def _receive(pick: Pick, answers: IO[bytes], dump: Dump, request: Request) -> list[int]:
    """Collect one signal, and return its first and last time."""
    count = int(_line(answers, request))
    request.limits.check("edges", count - 1)
    size = count * (16 if pick.channel.analog else 9)
    data = answers.read(size)
    if len(data) < size:
        raise _Stopped
    ticks = np.frombuffer(data, np.int64, count)
    if (ticks[1:] < ticks[:-1]).any():
        raise Unreadable(f"time runs backwards in {pick.name}. {_AGAIN}")
    if pick.channel.analog:
        dump.add_reals(pick.name, ticks, np.frombuffer(data, np.float64, offset=8 * count))
    else:
        levels = levels_of(np.frombuffer(data, np.uint8, offset=8 * count))
        dump.edges.add_values(pick.name, ticks, np.where(levels == NO_LEVEL, np.uint8(UNKNOWN), levels))
    return [int(ticks[0]), int(ticks[-1])] if count else []


def _line(answers: IO[bytes], request: Request) -> bytes:
    line = answers.readline(request.limits.header_bytes + 1)
    request.limits.check("header_bytes", len(line))
    if not line.endswith(b"\n"):
        raise _Stopped
    return line


@contextmanager
def _worker(path: Path, format: str) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), str(path)]
    search_path = os.pathsep.join(filter(None, sys.path))
    environment = {**os.environ, "PYTHONPATH": search_path, "RUST_BACKTRACE": "0"}
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, env=environment
        )
        assert process.stdin
        assert process.stdout
        try:
            yield process.stdin, process.stdout
        except (_Stopped, BrokenPipeError):
            process.wait()
            errors.seek(0)
            lines = errors.read(1 << 16).decode(errors="replace").strip().split("\n")
            reason = next((line for line in reversed(lines) if not line.startswith("note:")), "")[
                :200
            ].rstrip(".")
            raise Unreadable(
                f"the {format} is damaged or cut short (pywellen: {reason or 'crashed'}). {_AGAIN}"
            ) from None
        finally:
            process.kill()
            process.wait()
            process.stdout.close()
            with suppress(BrokenPipeError):
                process.stdin.close()
