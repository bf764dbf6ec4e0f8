"""Healthy traffic: drawn for every registered chip, and taken from the examples and the real captures."""

import csv
import os
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

import ledtrace
from campaign.wave import Wave
from ledtrace import Capture, I2cTiming, ShiftTiming, Waveform
from ledtrace.buses.shift.commands import Commands
from ledtrace.buses.shift.device import ShiftDevice
from ledtrace.capture import Signal
from ledtrace.specs.registry import chip_ids, find_chip
from ledtrace_core.chip import Chip
from ledtrace_core.findings import NOTICE
from ledtrace_core.i2c_chip import I2cChip
from ledtrace_core.shift_chip import RegisterChip, ShiftChip
from ledtrace_core.traffic import APPLIED

EXAMPLES = Path(__file__).parent.parent / "captures"
_MOST_EDGES = 12_000  # of a real capture, unless its first three frames have more
_TRIES = 100_000


@dataclass(frozen=True)
class Source:
    name: str
    origin: str  # drawn, example, real or firmware
    spec: str
    load: Callable[[random.Random], Capture]

    def wave(self, rng: random.Random) -> Wave | None:
        """None if it has errors or warnings already, or too little traffic to aim at."""
        analysis = ledtrace.analyze(self.load(rng), self.spec)
        device = analysis.devices[0]
        frames = device.ledger.claimed[APPLIED]
        if (
            isinstance(device, ShiftDevice) and device.chip.mode_switch
        ):  # a switch is applied, but is no frame
            frames = frames[frames.with_any(device.frames.ticks)]
        has_findings = any(each.severity != NOTICE for each in analysis.finding_rows)
        if self.origin != "drawn" and (
            has_findings or len(frames) < 2 or analysis.axis.timebase is None or device.analog_pins
        ):
            return None
        spans = list(zip(frames.starts.tolist(), frames.ends.tolist(), strict=True))
        return Wave(analysis.capture, device.chip, dict(device.wiring), spans)


def sources() -> list[Source]:
    found = [Source(chip, "drawn", chip, partial(_draw, chip)) for chip in chip_ids()]
    found += [
        _file(path, "example", path.name.partition("_")[0])
        for path in sorted(EXAMPLES.glob("*_clean.*"))
        if path.suffix != ".pvs"
    ]
    return found + list(_corpus())


def _corpus() -> Iterator[Source]:
    folder = Path(os.environ.get("LEDTRACE_CORPUS") or "no-corpus")
    for expected in sorted(folder.glob("*/*.expected")):
        yield _file(
            expected.with_suffix(""), "real", expected.read_text("utf-8").splitlines()[0].removeprefix("# ")
        )
    for table in folder.glob("firmware/traces.tsv"):
        for row in csv.DictReader(table.read_text("utf-8").splitlines(), delimiter="\t"):
            if row["spec"].partition(":")[0] in chip_ids():
                yield _file(table.parent / row["file"], "firmware", row["spec"])


def _file(path: Path, origin: str, spec: str) -> Source:
    return Source(path.name, origin, spec, lambda _: _beginning(path, spec))


@cache
def _beginning(path: Path, spec: str) -> Capture:
    """Up to the idle time before a frame, so that a trial is quick."""
    analysis = ledtrace.analyze(path, spec)
    capture, device = analysis.capture, analysis.devices[0]
    clock, frames = next(iter(device.lines.values())), device.ledger.claimed[APPLIED]
    capture = replace(
        capture, channels=tuple(each for each in capture.channels if each.name in device.wiring.values())
    )
    if clock.edge_count <= _MOST_EDGES or capture.analog:
        return capture
    gaps = frames.starts[1:] - frames.ends[:-1]
    later = np.flatnonzero((frames.starts[1:] > clock.ticks[_MOST_EDGES]) & (gaps > 1))
    if not len(later := later[later >= 2]):
        return capture
    end = int(frames.ends[later[0]] + gaps[later[0]] // 2)
    signals = {
        name: Signal(line.ticks[line.ticks <= end], line.levels[line.ticks <= end])
        for name, line in capture.signals.items()
    }
    return replace(capture, signals=signals, end_tick=end)


def _draw(chip_id: str, rng: random.Random) -> Capture:
    """Random frames. A chip with registers repeats the writes of its clean example, if it has one."""
    chip, waveform = find_chip(chip_id)(), Waveform().wait("1ms")
    idle = f"{rng.randrange(150, 900)}us"
    if isinstance(chip, I2cChip):
        bus = waveform.i2c(rng.choice((I2cTiming(), I2cTiming.fast(data_hold=500))))
        for transfer in _transfers(chip, rng):
            bus.send(f"{transfer} 600us")
    elif isinstance(chip, ShiftChip):
        half = rng.choice((1000, 1500, 4000))
        port = waveform.shift(chip_id, ShiftTiming(half, half, half * 7 // 10, 3 * half, half))
        for gate in chip.gates:
            waveform.set(next(pin.label for pin in chip.pins if pin.key == gate.pin), gate.on_level)
        frames = _frames(chip, rng)
        if chip.mode_switch:
            port.switch_mode(1).frame(*[(1 << chip.bits) - 1] * len(frames[0])).switch_mode(0)
            waveform.set(next(pin.label for pin in chip.pins if pin.key == "oe"), 0).wait(idle)
        for words in frames:
            port.frame(*words)
            waveform.wait(idle)
    else:
        strip = waveform.pixels(chip_id)
        for words in _frames(chip, rng):
            strip.frame(*words)
            waveform.wait(idle)
    return waveform.wait("1ms").capture()


def _frames(chip: Chip, rng: random.Random) -> list[list[int]]:
    chain = rng.randint(1, 2) if chip.bits > 64 else rng.randint(2, 8)
    if isinstance(chip, RegisterChip) and (example := _example(chip.id)):
        device = example.devices[0]
        if isinstance(device, ShiftDevice) and isinstance(device.bus, Commands):
            return [[value or 0 for value in values] for values in device.bus.values]
        return [[words[0]] * chain for words in example.frames.words]
    return [[_word(chip, rng) for _ in range(chain)] for _ in range(rng.randint(4, 8))]


def _word(chip: Chip, rng: random.Random) -> int:
    prefix = chip.word_prefix if isinstance(chip, ShiftChip) else ""
    for _ in range(_TRIES):
        word = rng.getrandbits(chip.bits) | int(prefix or "0", 2) << chip.bits - len(prefix)
        if not isinstance(chip, ShiftChip) or chip.is_well_formed(word):
            return word
    raise ValueError(
        f"{chip.id} has too few well-formed words to find one by chance. Give it a clean example."
    )


def _transfers(chip: I2cChip, rng: random.Random) -> list[str]:
    """In the builder's notation."""
    sent: list[tuple[list[int], list[bool]]]
    if (example := _example(chip.id)) and not chip.has_address:
        order = -1 if chip.bit_order == "lsb" else 1
        return [
            "S " + " ".join(f"0b{f'{byte:08b}'[::order]} A" for byte in data) + " P"
            for data in example.transfers.data
        ]
    if example:
        rows = example.transfers.to_dict("records")
        sent = [([row["address"] << 1 | row["read"], *row["data"]], row["acks"]) for row in rows]
    else:
        address, size = (chip.own_addresses() or [0x50])[0], len(chip.outputs) or 3
        sent = [([address << 1, *rng.randbytes(size)], [True] * (size + 1)) for _ in range(6)]
    return [
        "S " + " ".join(f"{byte:02X} {'NA'[ack]}" for byte, ack in zip(*each, strict=True)) + " P"
        for each in sent
    ]


@cache
def _example(chip_id: str) -> "ledtrace.Analysis | None":
    paths = [path for path in EXAMPLES.glob(f"{chip_id}_clean.*") if path.suffix != ".pvs"]
    return ledtrace.analyze(paths[0], chip_id) if paths else None
