"""Writes the synthetic inputs: `python -m benchmarks.inputs NAME PATH SCALE`, which prints the edge count.

They are built on arrays, since the public builder would take minutes at this size.
"""

import sys
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import ledtrace
from ledtrace.capture import Signal

Integers = NDArray[np.int64]
# Ticks of 100 ns, the line that changes, and its new level.
Changes = tuple[Integers, Integers, Integers]

WRITES = 75_000
CHAIN = 100
FRAMES = 833
STRIP_FRAMES = 300
OTHER_SIGNALS = 1000
BLOCK = 500_000


def i2c_lines(writes: int, seed: int, low: int = 15, high: int = 10) -> list[Signal]:
    """An RGB animation on an SGM31323 at 400 kHz, in which every tenth write sets the channels."""
    dice = np.random.default_rng(seed)
    index = np.arange(writes)
    registers = np.where(index % 10 == 0, 4, 6 + index % 3)
    values = np.where(
        registers == 4, dice.choice([0x15, 0x15, 0x2A, 0x05], writes), dice.integers(1, 192, writes)
    )
    # Three bytes, each with its acknowledge, and the low before the STOP.
    bits = (0x60 << 20 | registers << 11 | values << 2)[:, None] >> np.arange(27, -1, -1) & 1
    starts = 20 + index[:, None] * (28 * (low + high) + 40)
    falls = starts + 10 + np.arange(28) * (low + high)
    scl = np.stack((falls, falls + low), axis=2).ravel(), np.tile([0, 1], falls.size)
    sda_ticks = np.hstack((starts, falls + 5, falls[:, -1:] + low + 10)).ravel()
    sda_levels = np.hstack((np.zeros_like(starts), bits, np.ones_like(starts))).ravel()
    return [_line(1, *scl), _line(1, sda_ticks, sda_levels)]


def chain_lines(frames: int) -> list[Signal]:
    """Random colours for a chain of M1355 at 500 kHz."""
    clocks = 24 * CHAIN
    rises = 20 + np.arange(frames)[:, None] * (clocks * 20 + 100) + np.arange(clocks) * 20
    bits = np.random.default_rng(1).integers(0, 2, rises.size)
    return [
        _line(0, np.stack((rises, rises + 10), axis=2).ravel(), np.tile([1, 0], rises.size)),
        _line(0, rises.ravel() + 3, bits),
        _line(0, (rises[:, -1:] + np.array([40, 50])).ravel(), np.tile([1, 0], frames)),
    ]


def _line(idle: int, ticks: Integers, levels: Integers) -> Signal:
    return Signal.from_values(np.append(0, ticks), np.append(idle, levels).astype(np.uint8))


def changes_of(lines: list[Signal], offset: int = 0) -> Changes:
    ticks = np.concatenate([line.ticks[1:] for line in lines]) + offset
    which = np.repeat(np.arange(len(lines)), [line.edge_count for line in lines])
    order = np.argsort(ticks, kind="stable")
    return (
        ticks[order],
        which[order],
        np.concatenate([line.levels[1:] for line in lines])[order].astype(np.int64),
    )


def _text(layout: str, *columns: Integers) -> Iterator[str]:
    for first in range(0, len(columns[0]), BLOCK):
        block = np.stack([column[first : first + BLOCK] for column in columns], axis=1)
        yield layout * len(block) % tuple(block.ravel().tolist())


def write_vcd(path: Path, names: list[str], idle: int, parts: Iterator[Changes], others: int = 0) -> int:
    """`others` adds that many signals. Two of them, one a vector, change with each edge."""
    edges = last_tick = 0
    with path.open("w", newline="\n") as file:
        file.write("$timescale 100 ns $end\n$scope module top $end\n")
        file.writelines(f"$var wire 1 {chr(33 + index)} {name} $end\n" for index, name in enumerate(names))
        for number in range(others // 2):
            file.write(
                f"$var wire 1 n{number} net{number} $end\n$var reg 4 v{number} bus{number} [3:0] $end\n"
            )
        file.write("$upscope $end\n$enddefinitions $end\n#0\n")
        file.writelines(f"{idle}{chr(33 + index)}\n" for index in range(len(names)))
        for ticks, which, levels in parts:
            if others:
                turn, signal = np.divmod(np.arange(len(ticks)), others // 2)
                columns = (ticks, levels, which + 33, turn & 1, signal, turn & 1, signal)
                file.writelines(_text("#%d\n%d%c\n%dn%d\nb101%d v%d\n", *columns))
            else:
                file.writelines(_text("#%d\n%d%c\n", ticks, levels, which + 33))
            edges, last_tick = edges + len(ticks), int(ticks[-1])
        file.write(f"#{last_tick + 100}\n")
    return edges


def dense(path: Path, scale: float, repeats: int = 1, low: int = 15, others: int = 0) -> int:
    def parts() -> Iterator[Changes]:
        offset = 0
        for seed in range(repeats):
            part = changes_of(i2c_lines(round(WRITES * scale), seed, low), offset)
            offset = int(part[0][-1])
            yield part

    return write_vcd(path, ["SCL", "SDA"], 1, parts(), others)


def saleae_csv(path: Path, scale: float) -> int:
    """A slower clock than the VCD's, since a sampled 400 kHz would be undecided."""
    lines = i2c_lines(round(WRITES * scale), 0, low=16)
    ticks = changes_of(lines)[0]
    seconds, rest = np.divmod(ticks, 10**7)
    with path.open("w", newline="\n") as file:
        file.write("Time [s],SCL,SDA\n0.000000000,1,1\n")
        levels = [line.levels_at(ticks).astype(np.int64) for line in lines]
        file.writelines(_text("%d.%07d00,%d,%d\n", seconds, rest, *levels))
    return len(ticks)


def chain(path: Path, scale: float, repeats: int = 1) -> int:
    ticks, which, levels = changes_of(chain_lines(max(2, round(FRAMES * scale))))
    parts = ((ticks + turn * int(ticks[-1]), which, levels) for turn in range(repeats))
    return write_vcd(path, ["CLKI", "SDAI", "LATI"], 0, parts)


def strip(path: Path, scale: float, pixels: int) -> int:
    """Random colours for a WS2812B strip, as a sigrok session at 12 MHz: a bit is 15 samples."""
    dice, frames = np.random.default_rng(1), max(2, round(STRIP_FRAMES * scale))
    waves, reset = (np.arange(15) < [[5], [10]]).astype(np.uint8), bytes(4000)
    metadata = "[device 1]\ncapturefile=logic-1\ntotal probes=1\nsamplerate=12 MHz\nprobe1=DIN\nunitsize=1\n"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", metadata)
        with archive.open("logic-1", "w") as samples:
            samples.write(reset)
            for _ in range(frames):
                samples.write(waves[dice.integers(0, 2, 24 * pixels)].tobytes() + reset)
    return 2 * 24 * pixels * frames


def one_frame(path: Path, _: float) -> int:
    waveform = ledtrace.shift("m1355", 0xFF0080)
    waveform.save(path)
    return sum(line.edge_count for line in waveform.capture().signals.values())


WRITERS: dict[str, Callable[[Path, float], int]] = {
    "dense.vcd": dense,
    "tenfold.vcd": lambda path, scale: dense(path, scale, repeats=10),
    "violations.vcd": lambda path, scale: dense(path, scale, low=10),
    "crowded.vcd": lambda path, scale: dense(path, scale, others=OTHER_SIGNALS),
    "dense.csv": saleae_csv,
    "chain.vcd": chain,
    "tenfold-chain.vcd": lambda path, scale: chain(path, scale, repeats=10),
    "strip300.sr": lambda path, scale: strip(path, scale, 300),
    "strip3000.sr": lambda path, scale: strip(path, scale, 3000),
    "frame.vcd": one_frame,
}

if __name__ == "__main__":
    print(WRITERS[sys.argv[1]](Path(sys.argv[2]), float(sys.argv[3])))
