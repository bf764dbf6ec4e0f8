"""DSView sessions (.dsl): each channel is a stream of bits, the earliest sample in the lowest bit."""

import numpy as np

from ledtrace.capture import Capture, Channel, Levels, Ticks

from .shared.archive import Archive
from .shared.assemble import sampled_capture
from .shared.collect import EdgeCollector, changes_in
from .shared.ini import numbered_names, parse_rate, parse_sections, whole_number
from .shared.problems import Unreadable, quoted
from .shared.request import Request, unique_names
from .shared.roles import Roles, field, items, parse_json, roles_by_channel

_EXPORT = "Export it from DSView as CSV"


def read_dsview(archive: Archive, request: Request) -> Capture:
    header = _logic_header(archive)
    probes = numbered_names(header, "probe")
    samples = whole_number(header, "total samples")
    if not probes or not samples:
        raise Unreadable("the session holds no samples. Capture again, and save once the capture has run")
    names = unique_names(list(probes.values()))
    roles = _roles(archive)
    channels = [
        Channel(name, f"L-{number}/", roles=roles.get(number, ()))
        for number, name in zip(probes, names, strict=True)
    ]
    samples, stored = _saved_part(archive, header, channels, samples, request)
    blocks = {pick.name: stored[pick.name] for pick in request.choose(channels)}
    total = archive.total_size([block for own in blocks.values() for block in own])

    edges = EdgeCollector(blocks, request)
    done = 0
    for name, own in blocks.items():
        held = 8 * archive.total_size(own)
        if held + 7 < samples:
            raise Unreadable(
                f"channel {quoted(name)} has {held:,} of its {samples:,} samples: "
                f"block {len(own)} is missing. Save the capture again"
            )
        first = 0
        for piece in (piece for block in own for piece in archive.pieces(block)):
            ticks, levels = _changes(np.frombuffer(piece, np.uint8))
            count = np.searchsorted(ticks, samples - first)
            edges.add(name, ticks[:count] + first, levels[:count])
            first += 8 * len(piece)
            done += len(piece)
            request.report(done, total)
    rate = parse_rate(header.get("samplerate", ""))
    return sampled_capture(request, "DSView session", channels, edges.finished(0), rate, samples - 1)


def _logic_header(archive: Archive) -> dict[str, str]:
    sections = parse_sections(archive.text("header"))
    version = sections.get("version", {}).get("version", "1")
    if version not in ("2", "3"):
        raise Unreadable(f"is a DSView session of version {quoted(version)}, not 2 or 3. {_EXPORT}")
    header = sections.get("header", {})
    if header.get("device mode", "0") != "0":
        raise Unreadable(f"is a DSView oscilloscope or data logger session. {_EXPORT}")
    return header


def _saved_part(
    archive: Archive, header: dict[str, str], channels: list[Channel], samples: int, request: Request
) -> tuple[int, dict[str, list[str]]]:
    """Return the number of samples, and each channel's blocks.

    When DSView saves a range between cursors, it states the block count of the range but the sample count of
    the whole capture. If the range ends in the first block, the later blocks are stored too, although they do
    not continue it.
    """
    request.limits.check("signals", len(channels))
    blocks = {channel.name: archive.numbered(channel.net, first=0) for channel in channels}
    count = whole_number(header, "total blocks") if "total blocks" in header else 0
    if not count or any(len(own) < count for own in blocks.values()):
        return samples, blocks
    held = {8 * archive.total_size(own[:count]) for own in blocks.values()}
    if len(held) > 1 or not 0 < min(held) < samples - 7:
        return samples, blocks
    request.note(f"{min(held):,} of the capture's {samples:,} samples were saved; times count from the first")
    return min(held), {name: own[:count] for name, own in blocks.items()}


def _roles(archive: Archive) -> dict[int, Roles]:
    try:
        decoders = items(parse_json(archive.text("decoders")))
    except Unreadable:  # the samples do not depend on this member
        return {}
    return roles_by_channel(
        (
            field(decoder, "id"),
            (
                pair
                for entry in items(decoder, "channel")
                if isinstance(entry, dict)
                for pair in entry.items()
            ),
        )
        for decoder in decoders
    )


def _changes(packed: Levels) -> tuple[Ticks, Levels]:
    """Only bytes that hold a change are unpacked."""
    previous_samples = packed << 1
    previous_samples[1:] |= packed[:-1] >> 7
    is_busy = packed != previous_samples
    is_busy[0] = True
    busy = np.flatnonzero(is_busy)
    levels = np.unpackbits(packed[busy], bitorder="little")
    changes = changes_in(levels)
    return 8 * busy[changes >> 3] + (changes & 7), levels[changes]
