"""sigrok sessions (.sr), versions 1 and 2: sigrok.org/wiki/File_format:Sigrok/v2."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import AnalogSignal, Capture, Channel, Signal, Ticks

from .shared.archive import Archive
from .shared.assemble import sampled_capture
from .shared.collect import EdgeCollector, VoltCollector, analog_signal, changes_in
from .shared.ini import numbered_names, parse_rate, parse_sections, whole_number
from .shared.parallel import work_ahead
from .shared.problems import Unreadable, quoted
from .shared.request import Request, unique_names

_LARGEST_UNIT = 1024
_MEMBER_FOR_ONE_THREAD = 10 << 20  # libsigrok's largest chunk


class _Scanned(NamedTuple):
    samples: int
    signals: dict[str, Signal]  # ticks count from the piece's first sample


def read_sigrok(archive: Archive, request: Request) -> Capture:
    device = _device_section(archive)
    probes = numbered_names(device, "probe") if "capturefile" in device else {}
    analogs = numbered_names(device, "analog")
    unit = whole_number(device, "unitsize") if probes else 1
    if not 1 <= unit <= _LARGEST_UNIT:
        raise Unreadable(
            f"the setting `unitsize` is {unit}, which no analyzer writes. Save the capture again"
        )
    request.leave_out([name for number, name in probes.items() if not 1 <= number <= 8 * unit], "no samples")
    probes = {number: name for number, name in probes.items() if 1 <= number <= 8 * unit}
    nets = [(str(number), False) for number in probes] + [(f"analog-1-{n}", True) for n in analogs]
    names = unique_names([*probes.values(), *analogs.values()])
    channels = [Channel(name, net, analog=analog) for name, (net, analog) in zip(names, nets, strict=True)]
    if not channels:
        raise Unreadable("the session has no channels. Enable some, and capture again")

    picks = request.choose(channels)
    bits = {pick.name: int(pick.channel.net) - 1 for pick in picks if not pick.channel.analog}
    logic_members = _chunks(archive, device["capturefile"], unit, request) if probes else []
    analog_members = {c.name: _chunks(archive, c.net, 4, request) for c in channels if c.analog}
    samples = max(
        archive.total_size(logic_members) // unit,
        max((archive.total_size(members) // 4 for members in analog_members.values()), default=0),
    )
    if not samples:
        raise Unreadable("the session holds no samples. Capture again, and save once the capture has run")
    signals = _read_logic(archive, logic_members, unit, bits, request) if bits else {}
    wanted = {pick.name: analog_members[pick.name] for pick in picks if pick.channel.analog}
    analog = _read_analog(archive, wanted, request)
    rate = parse_rate(device.get("samplerate", ""))
    return sampled_capture(request, "sigrok session", channels, signals, rate, samples - 1, analog=analog)


def _device_section(archive: Archive) -> dict[str, str]:
    version = archive.text("version").strip()
    if version not in ("1", "2"):
        raise Unreadable(f"is a sigrok session of version {quoted(version)}, not 1 or 2. Export it as VCD")
    sections = parse_sections(archive.text("metadata"))
    if "device 1" not in sections:
        raise Unreadable("the member 'metadata' has no [device 1]. Save the capture again")
    return sections["device 1"]


def _chunks(archive: Archive, base: str, unit: int, request: Request) -> list[str]:
    members = [base] if base in archive else archive.numbered(base + "-", first=1)
    for member in members[:-1]:
        if archive.size(member) % unit:
            raise Unreadable(f"the member {quoted(member)} ends inside a sample. Save the capture again")
    if members and archive.size(members[-1]) % unit:
        request.warn(f"{members[-1]} is cut short inside a sample; the capture is read up to the cut")
    return members


def _read_logic(
    archive: Archive, members: list[str], unit: int, bits: dict[str, int], request: Request
) -> dict[str, Signal]:
    edges = EdgeCollector(bits, request)
    total = archive.total_size(members)
    samples = 0
    scan = partial(_scan_pieces, unit=unit, bits=bits)
    for pieces, result in work_ahead(scan, _work_items(archive, members, unit)):
        # A thread stops early if there are many edges, to limit its memory. Scan its remaining pieces here.
        for scanned in _then_the_rest(result(), pieces, unit, bits):
            for name, signal in scanned.signals.items():
                edges.add(name, np.add(signal.ticks, samples, out=signal.ticks), signal.levels)
                if edges.is_full(name):
                    bits.pop(name, None)
            samples += scanned.samples
        request.report(samples * unit, total)
    return edges.finished(0)


def _work_items(archive: Archive, members: list[str], unit: int) -> Iterator[Iterator[bytes]]:
    """Yield the work for one thread at a time: a compressed chunk, or one piece of a long member."""
    for member in members:
        if archive.size(member) <= _MEMBER_FOR_ONE_THREAD:
            yield archive.pieces(member, unit)
        else:
            yield from (iter([piece]) for piece in archive.pieces(member, unit))


def _scan_pieces(pieces: Iterator[bytes], unit: int, bits: dict[str, int]) -> list[_Scanned]:
    scanned = []
    edges = 0
    while edges < 1_000_000 and (piece := next(pieces, None)):
        scanned.append(_scan_samples(piece, unit, dict(bits)))  # a copy, since other threads drop names
        edges += sum(signal.edge_count for signal in scanned[-1].signals.values())
    return scanned


def _then_the_rest(
    done: list[_Scanned], pieces: Iterable[bytes], unit: int, bits: dict[str, int]
) -> Iterator[_Scanned]:
    yield from done
    yield from (_scan_samples(piece, unit, bits) for piece in pieces)


def _read_analog(
    archive: Archive, members: dict[str, list[str]], request: Request
) -> dict[str, AnalogSignal]:
    total = sum(map(archive.total_size, members.values()))
    request.limits.check("analog_samples", total // 4)
    collector = VoltCollector(members, request.limits)
    done = 0
    for name, chunks in members.items():
        for chunk in chunks:
            for piece in archive.pieces(chunk, 4):
                collector.add(name, np.frombuffer(piece, "<f4"))
                done += len(piece)
            request.report(done, total)
    volts = {name: collector.finished(name) for name in members}
    ticks = np.arange(max(map(len, volts.values()), default=0), dtype=np.int64)
    return {name: analog_signal(name, ticks[: len(values)], values) for name, values in volts.items()}


def _scan_samples(piece: bytes, unit: int, bits: dict[str, int]) -> _Scanned:
    column_bytes = unit if unit in (2, 4, 8) else 1
    column_bits = 8 * column_bytes
    samples = np.frombuffer(piece, f"<u{column_bytes}").reshape(-1, unit // column_bytes)
    signals = {}
    for column in {bit // column_bits for bit in bits.values()}:
        masks = {name: 1 << bit % column_bits for name, bit in bits.items() if bit // column_bits == column}
        ticks, values = _changes(np.ascontiguousarray(samples[:, column]), sum(set(masks.values())))
        for name, mask in masks.items():
            levels = (values & mask != 0).view(np.uint8)
            own = changes_in(levels)
            signals[name] = Signal(ticks[own], levels[own])
    return _Scanned(len(samples), signals)


def _changes(samples: NDArray[Any], mask: int) -> tuple[Ticks, NDArray[Any]]:
    """The first sample and each that differs from the one before, in the bits of the mask."""
    per_word = 8 // samples.itemsize
    busy = _busy_words(samples, per_word)
    if busy is None:
        ticks = changes_in(samples & mask)
        return ticks, samples[ticks]
    values = samples.view(np.uint64)[busy].view(samples.dtype) & mask
    changes = changes_in(values)
    return busy[changes // per_word] * per_word + changes % per_word, values[changes]


def _busy_words(samples: NDArray[Any], per_word: int) -> Ticks | None:
    """On a quiet bus, only the 8-byte words that differ from the one before need a closer look."""
    if len(samples) % per_word:
        return None
    words = samples.view(np.uint64)
    busy = changes_in(words)
    if len(busy) > len(words) // 8:
        return None
    # A word also repeats if a clock's period divides its length. Then there are changes inside the word.
    repeated = words[busy[np.diff(busy, append=len(words)) > 1]]
    bits = np.uint64(8 * samples.itemsize)
    return busy if per_word == 1 or (repeated >> bits == repeated << bits >> bits).all() else None
