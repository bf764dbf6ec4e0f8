"""Write a sampled logic Capture in each format, following that format's layout and not our readers.

    for write in WRITERS.values():
        read_capture(write(capture, folder))

A tick must be a sample, and the capture must start at tick 0. Formats that state no sample rate are listed
in `WITHOUT_RATE`: their grid is inferred, so pass `samplerate_hz` unless the edges are irregular enough.
"""

import gzip
import json
import struct
import subprocess
import zipfile
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from functools import partial

import numpy as np

import needs
from ledtrace.capture import Capture, Channel, Signal


def sampled(rate_hz, end_tick, **lines):
    """A Capture from `name=(first level, [ticks at which it toggles])`."""
    signals = {
        name: Signal(
            np.array([0, *toggles], np.int64), ((first + np.arange(len(toggles) + 1)) % 2).astype(np.uint8)
        )
        for name, (first, toggles) in lines.items()
    }
    channels = tuple(Channel(name, name) for name in signals)
    rate = Fraction(rate_hz)
    return Capture("built", "built", channels, signals, 1 / rate, rate, "file", 0, end_tick)


def zipped(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def edited(path, edit):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    edit(members)
    return zipped(path, members)


def replacing(member, old, new):
    return lambda members: members.update({member: members[member].replace(old, new, 1)})


def _samples(capture):
    """A row for each sample, a column for each signal."""
    ticks = np.arange(capture.end_tick + 1)
    return np.column_stack([signal.levels_at(ticks) for signal in capture.signals.values()])


def _change_rows(capture):
    """The tick and the levels, for each change and for the end."""
    ticks = np.unique(np.concatenate([[capture.end_tick], *(s.ticks for s in capture.signals.values())]))
    levels = np.column_stack([signal.levels_at(ticks) for signal in capture.signals.values()])
    return zip(ticks.tolist(), levels.tolist(), strict=True)


def _nanoseconds(capture, tick):
    return round(tick * capture.tick_s * 10**9)


def _text(path, lines):
    path.write_text("".join(line + "\n" for line in lines), encoding="utf-8")
    return path


def write_vcd(capture, folder):
    """As sigrok does: times rounded to the timescale, and the rate in a comment."""
    count = len(capture.signals)
    lines = [
        f"$comment Acquisition with {count}/{count} channels at {capture.samplerate_hz} Hz $end",
        "$timescale 100 ps $end",
        *(f"$var wire 1 {chr(33 + n)} {name} $end" for n, name in enumerate(capture.signals)),
        "$enddefinitions $end",
    ]
    for tick, levels in _change_rows(capture):
        lines.append(f"#{round(tick * capture.tick_s * 10**10)}")
        lines += (f"{'01xz'[level]}{chr(33 + n)}" for n, level in enumerate(levels))
    return _text(folder / "capture.vcd", lines)


def write_gzipped_vcd(capture, folder):
    path = folder / "capture.vcd.gz"
    path.write_bytes(gzip.compress(write_vcd(capture, folder).read_bytes()))
    return path


def write_fst(capture, folder, flags=()):
    needs.pywellen()
    path = folder / "capture.fst"
    command = [needs.tool("vcd2fst"), *flags, write_vcd(capture, folder), path]
    subprocess.run(command, check=True, capture_output=True)
    return path


def write_sr(capture, folder, version=2, chunk_samples=1 << 20, unit=None):
    packed = np.packbits(_samples(capture), axis=1, bitorder="little")
    packed = np.pad(packed, ((0, 0), (0, (unit or packed.shape[1]) - packed.shape[1])))
    settings = {
        "capturefile": "logic-1",
        "samplerate": f"{capture.samplerate_hz} Hz",
        "unitsize": packed.shape[1],
    }
    settings["total probes"] = len(capture.signals)
    settings |= {f"probe{n}": name for n, name in enumerate(capture.signals, 1)}
    equals = " = " if version == 1 else "="
    metadata = "[device 1]\n" + "".join(f"{key}{equals}{value}\n" for key, value in settings.items())
    chunks = {
        f"logic-1-{n}": packed[start : start + chunk_samples].tobytes()
        for n, start in enumerate(range(0, len(packed), chunk_samples), 1)
    }
    samples = {"logic-1": packed.tobytes()} if version == 1 else dict(sorted(chunks.items()))
    return zipped(folder / "capture.sr", {"version": str(version), "metadata": metadata, **samples})


def write_dsl(capture, folder, block_bytes=1 << 21):
    samples = _samples(capture)
    header = "[version]\nversion = 3\n[header]\ndevice mode = 0\n"
    header += f"total samples = {len(samples)}\nsamplerate = {capture.samplerate_hz} Hz\n"
    members = {}
    for n, name in enumerate(capture.signals):
        header += f"probe{2 * n} = {name}\n"
        bits = np.packbits(samples[:, n], bitorder="little").tobytes()
        for block, start in enumerate(range(0, len(bits), block_bytes)):
            members[f"L-{2 * n}/{block}"] = bits[start : start + block_bytes]
    return zipped(folder / "capture.dsl", {"header": header, **members})


def write_saleae_csv(capture, folder):
    lines = [",".join(["Time [s]", *capture.signals])]
    for tick, levels in _change_rows(capture):
        seconds, decimals = divmod(_nanoseconds(capture, tick), 10**9)
        lines.append(",".join([f"{seconds}.{decimals:09}", *("01XX"[level] for level in levels)]))
    return _text(folder / "digital.csv", lines)


def write_saleae_iso_csv(capture, folder):
    lines = [",".join(["Time [s]", *capture.signals])]
    for tick, levels in _change_rows(capture):
        seconds, decimals = divmod(_nanoseconds(capture, tick) + 999_990_000, 10**9)
        moment = datetime(2025, 12, 31, 23, 59, 59, tzinfo=UTC) + timedelta(seconds=seconds)
        lines.append(",".join([f"{moment:%Y-%m-%dT%H:%M:%S}.{decimals:09}+00:00", *map(str, levels)]))
    return _text(folder / "iso.csv", lines)


def write_dsview_csv(capture, folder):
    lines = ["; CSV, generated by DSView", f"; Sample rate: {capture.samplerate_hz} Hz"]
    lines.append(", ".join(["Time(s)", *capture.signals]))
    for tick, levels in _change_rows(capture):
        lines.append(",".join([f"{float(tick * capture.tick_s):.15g}", *map(str, levels)]))
    return _text(folder / "dsview.csv", lines)


def write_sigrok_csv(capture, folder):
    count = len(capture.signals)
    lines = [
        "; CSV generated by libsigrok 0.5.2",
        f"; Channels ({count}/{count}): {', '.join(capture.signals)}",
    ]
    lines += [f"; Samplerate: {capture.samplerate_hz} Hz", ",".join(["logic"] * count)]
    return _text(
        folder / "sigrok.csv", lines + [",".join(map(str, row)) for row in _samples(capture).tolist()]
    )


def write_saleae_binary(capture, folder, version=0):
    """The files are renamed after their signals, since the format holds no names."""
    export = folder / f"export_v{version}"
    export.mkdir(exist_ok=True)
    rate = float(capture.samplerate_hz)
    for name, signal in capture.signals.items():
        level, times = int(signal.levels[0]), signal.ticks[1:] / rate
        start = struct.pack("<QId", 1, level, rate) if version else struct.pack("<I", level)
        header = b"<SALEAE>" + struct.pack("<ii", version, 0) + start
        header += struct.pack("<ddQ", 0, capture.end_tick / rate, len(times))
        (export / f"{name}.bin").write_bytes(header + times.astype("<f8").tobytes())
    return export


def _sal_run(length):
    value, size = length - 1, 1
    while value >> (7 * size - 1):
        size += 1
    groups = [value >> 7 * n & 0x7F for n in reversed(range(size))]
    more = [0x40, *[0x80] * (size - 2), 0] if size > 1 else [0]
    return bytes(group | flag for group, flag in zip(groups, more, strict=True))


def _sal_member(capture, signal, version, chunk_samples, kept):
    end = capture.end_tick + 1
    begins = range(0, end, chunk_samples)
    member = b"<SALEAE>" + struct.pack("<iiBdQd", version, 100, 1, capture.samplerate_hz, 0, 0)
    member += struct.pack("<BQBQ", 1, kept[0], 1, kept[1]) if kept else bytes(2)
    member += struct.pack("<Q", len(begins))
    for begin in begins:
        stop = min(begin + chunk_samples, end)
        bounds = [begin, *signal.ticks[(signal.ticks > begin) & (signal.ticks < stop)].tolist(), stop]
        runs = b"".join(_sal_run(int(length)) for length in np.diff(bounds))
        level = int(signal.levels_at(np.array([begin]))[0])
        if version == 1:
            member += struct.pack("<6Q", begin, stop, stop - begin, int(capture.samplerate_hz), 1, len(runs))
            member += runs + struct.pack("<QQQI", 1, 0, 0, level)
        else:
            member += struct.pack("<QQHQ", begin, stop, level, len(runs)) + runs
    return member


def write_sal(capture, folder, version=1, chunk_samples=1 << 20, kept=None):
    members, rows, files = {}, [], []
    for n, (name, signal) in enumerate(capture.signals.items()):
        members[f"digital-{n}.bin"] = _sal_member(capture, signal, version, chunk_samples, kept)
        rows.append({"name": name, "channel": {"type": "Digital", "deviceChannel": n}})
        files.append({"type": "Digital", "deviceChannel": n, "file": f"./digital-{n}.bin"})
    meta = {"version": 16, "data": {"rowsSettings": rows}, "binData": files}
    return zipped(folder / "capture.sal", {**members, "meta.json": json.dumps(meta)})


WRITERS = {
    "vcd": write_vcd,
    "vcd.gz": write_gzipped_vcd,
    "fst": write_fst,
    "sr-1": partial(write_sr, version=1),
    "sr-2": write_sr,
    "dsl": write_dsl,
    "sal-1": write_sal,
    "sal-2": partial(write_sal, version=2),
    "saleae-binary-0": write_saleae_binary,
    "saleae-binary-1": partial(write_saleae_binary, version=1),
    "saleae-csv": write_saleae_csv,
    "saleae-iso-csv": write_saleae_iso_csv,
    "dsview-csv": write_dsview_csv,
    "sigrok-csv": write_sigrok_csv,
}
WITHOUT_RATE = {"fst", "saleae-binary-0", "saleae-csv", "saleae-iso-csv"}
