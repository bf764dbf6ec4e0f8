"""Writes a built capture as a VCD or a sigrok session. The same capture always gives the same file."""

import io
import os
import zipfile
from fractions import Fraction

import numpy as np
from vcd import VCDWriter

from ledtrace.atomic import atomic_file, write_text
from ledtrace.capture import Capture
from ledtrace.capture.arrays import with_pull
from ledtrace_core.errors import SpecError
from ledtrace_core.levels import HIGH, UNKNOWN

_TIMESCALES = [
    (f"{digits} {unit}", Fraction(digits, 10**exponent))
    for unit, exponent in (("ms", 3), ("us", 6), ("ns", 9), ("ps", 12))
    for digits in (100, 10, 1)
]
_SAMPLES_A_CHUNK = 4 << 20


def write_vcd(capture: Capture, path: str | os.PathLike[str]) -> None:
    """The sample rate is written in sigrok's wording, which is what the readers recognise."""
    assert capture.tick_s is not None
    tick_s, count = capture.tick_s, len(capture.signals)
    timescale, unit_s = next((each for each in _TIMESCALES if tick_s % each[1] == 0), _TIMESCALES[-1])
    comment = "Synthetic capture made by ledtrace"
    if capture.samplerate_hz:
        comment += f". Acquisition with {count}/{count} channels at {_rate(capture.samplerate_hz)}"
    text = io.StringIO()
    writer = VCDWriter(text, timescale=timescale, date="", comment=comment)
    changes = []
    for index, (name, signal) in enumerate(capture.signals.items()):
        variable = writer.register_var("top", name, "wire", size=1, init="01xz"[signal.levels[0]])
        pairs = zip(signal.ticks[1:].tolist(), signal.levels[1:].tolist(), strict=True)
        changes += [(tick, index, variable, "01xz"[level]) for tick, level in pairs]
    units, ticks = (tick_s / unit_s).as_integer_ratio()
    for tick, _, variable, value in sorted(changes, key=lambda change: change[:2]):
        writer.change(variable, (tick * units + ticks // 2) // ticks, value)
    writer.close((capture.end_tick * units + ticks // 2) // ticks)
    write_text(path, text.getvalue())


def write_sigrok(capture: Capture, path: str | os.PathLike[str]) -> None:
    """A logic analyzer sees z as high."""
    if capture.samplerate_hz is None:
        raise SpecError(f"{path}: a sigrok session needs a sample rate. Pass one, or save a VCD.")
    if any((signal.levels == UNKNOWN).any() for signal in capture.signals.values()):
        raise SpecError(f"{path}: a sigrok session cannot hold x. Save a VCD.")
    unit_size = (len(capture.signals) + 7) // 8
    metadata = [
        "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1",
        f"total probes={len(capture.signals)}\nsamplerate={_rate(capture.samplerate_hz)}\ntotal analog=0",
        *(f"probe{number}={name}" for number, name in enumerate(capture.signals, 1)),
        f"unitsize={unit_size}\n",
    ]
    with atomic_file(path) as stream, zipfile.ZipFile(stream, "w") as archive:

        def add(name: str, data: bytes) -> None:
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)

        add("version", b"2")
        add("metadata", "\n".join(metadata).encode())
        for number, first in enumerate(range(0, capture.end_tick + 1, _SAMPLES_A_CHUNK), 1):
            add(
                f"logic-1-{number}",
                _samples(capture, first, min(first + _SAMPLES_A_CHUNK, capture.end_tick + 1)),
            )


def _samples(capture: Capture, first: int, stop: int) -> bytes:
    samples = np.zeros((stop - first, (len(capture.signals) + 7) // 8), np.uint8)
    for bit, signal in enumerate(capture.signals.values()):
        line = with_pull(signal, HIGH)
        lengths = np.diff(line.ticks.clip(first, stop), append=stop).astype(np.intp)
        samples[:, bit // 8] |= np.repeat(line.levels << bit % 8, lengths)
    return samples.tobytes()


def _rate(rate_hz: Fraction) -> str:
    for unit, size in (("GHz", 10**9), ("MHz", 10**6), ("kHz", 10**3)):
        if rate_hz % size == 0:
            return f"{rate_hz // size} {unit}"
    return f"{float(rate_hz):.15g} Hz"
