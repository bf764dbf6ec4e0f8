"""One digital member of a .sal: chunks of run lengths, each run followed by a toggle."""

import struct
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ledtrace.capture import Levels, Ticks
from ledtrace_core.levels import UNKNOWN

from ..shared.archive import PIECE_BYTES, Archive
from ..shared.problems import Unreadable, quoted
from ..shared.request import ReadLimits

EXPORT_INSTEAD = "In Logic 2, use File > Export Raw Data, as binary or CSV"

_DIGITAL = 100
_INDEX_ENTRY_BYTES = 20
_LONGEST_RUN_BYTES = 8
_LAST_SAMPLE = 1 << 54


class DigitalMember:
    """`first` and `last` are the range of samples that were saved.

    They are known once `changes` has been read.
    """

    def __init__(self, archive: Archive, name: str, limits: ReadLimits) -> None:
        self._name = name
        self._limits = limits
        self._pieces = archive.pieces(name)
        self._buffer = memoryview(b"")
        self._offset = 0
        magic, self._version, kind = self._unpack("<8sii")
        if magic != b"<SALEAE>" or kind != _DIGITAL or self._version not in (1, 2):
            raise Unreadable(
                f"the member {quoted(name)} has version {self._version} and type {kind}; "
                f"only versions 1 and 2 of type {_DIGITAL} are known. {EXPORT_INSTEAD}"
            )
        (rate,) = self._unpack("<xd16x")
        if not 1 <= rate <= 1e12:
            raise self._damaged(f"a sample rate of {rate}")
        self.rate_hz = Fraction(repr(rate))
        self.first = self._optional_sample(0)
        self.last = self._optional_sample(_LAST_SAMPLE)

    def changes(self) -> Iterator[tuple[Ticks, Levels]]:
        """The levels of the samples kept, in time order."""
        (count,) = self._unpack("<Q")
        reached = level = None
        for _ in range(count):
            begin, end, ticks, levels = self._chunk()
            if reached is None:
                self.first = max(self.first, begin)
            elif begin < reached:
                raise self._damaged("a chunk that begins before the last one ends")
            elif begin > reached:
                ticks, levels = np.insert(ticks, 0, reached), np.insert(levels, 0, UNKNOWN)
            reached = end
            if len(ticks) == 0 or (len(ticks) == 1 and levels[0] == level):
                continue
            level = levels[-1]
            kept = np.searchsorted(ticks, self.last, side="right")
            yield np.maximum(ticks[:kept], self.first), levels[:kept]
        if len(self._buffer) or any(self._pieces):
            raise self._damaged("more bytes after its last chunk")
        self.last = min(self.last, (reached or 0) - 1)
        if self.last < self.first:
            raise self._damaged("no samples")

    def _chunk(self) -> tuple[int, int, Ticks, Levels]:
        if self._version == 1:
            begin, end, size = self._unpack("<QQ24xQ")
        else:
            begin, end, level, size = self._unpack("<QQHQ")
        if not begin <= end <= _LAST_SAMPLE:
            raise self._damaged(f"a chunk from sample {begin} to {end}")
        ticks = self._run_starts(size, begin, end)
        if self._version == 1:
            entries, level = self._unpack("<Q16xI")
            for _ in self._stream(_INDEX_ENTRY_BYTES * (entries - 1)):
                pass
        if level > 1:
            raise self._damaged(f"a level of {level}")
        levels = np.full(len(ticks), level, np.uint8)
        levels[1::2] = 1 - level
        return begin, end, ticks, levels

    def _run_starts(self, size: int, begin: int, end: int) -> Ticks:
        bounds = [np.array([begin])]
        rest = b""
        runs = 0
        for piece in self._stream(size):
            piece = rest + piece
            if len(piece) == size and piece == _encode_run(end - begin):  # an idle chunk, as most are
                return bounds[0]
            lengths, rest = _decode_runs(piece)
            runs += len(lengths)
            self._limits.check("edges", runs - 1)
            if len(rest) > _LONGEST_RUN_BYTES or lengths.sum(dtype=np.float64) > _LAST_SAMPLE:
                break
            if len(lengths):
                bounds.append(np.cumsum(lengths) + bounds[-1][-1])
            if bounds[-1][-1] > end:
                break
        else:
            if not rest and bounds[-1][-1] == end:
                return np.concatenate(bounds)[:-1]
        raise self._damaged("runs that do not add up to their chunk")

    def _optional_sample(self, default: int) -> int:
        (present,) = self._unpack("<B")
        return min(self._unpack("<Q")[0], _LAST_SAMPLE) if present else default

    def _unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, b"".join(self._stream(struct.calcsize(layout))))

    def _stream(self, size: int) -> Iterator[bytes]:
        while size > 0:
            self._buffer = self._buffer or memoryview(next(self._pieces, b""))
            piece = bytes(self._buffer[: min(size, PIECE_BYTES)])
            if not piece:
                raise self._damaged("an incomplete record")
            self._buffer = self._buffer[len(piece) :]
            self._offset += len(piece)
            size -= len(piece)
            yield piece

    def _damaged(self, found: str) -> Unreadable:
        return Unreadable(
            f"the member {quoted(self._name)} has {found}, at byte {self._offset:,}. {EXPORT_INSTEAD}"
        )


def _encode_run(length: int) -> bytes:
    """Encode `length - 1`, high bits first.

    The first byte has 6 bits, and 0x40 if more bytes follow. Each later byte has 7 bits, and 0x80 if more
    follow.
    """
    value = max(length - 1, 0)
    groups: list[int] = []
    while value >= 0x40:
        groups.append(value & 0x7F | (0x80 if groups else 0))
        value >>= 7
    return bytes([value | (0x40 if groups else 0), *reversed(groups)]) if length else b""


def _decode_runs(encoded: bytes) -> tuple[Ticks, bytes]:
    """Return the complete runs and the remaining bytes. If the encoding is invalid, all bytes remain."""
    codes = np.frombuffer(encoded, np.uint8)
    # A byte below 0x40 always ends a run, and a byte of 0x80 or more never does. Bytes in between alternately
    # start and end a run.
    is_certain = (codes < 0x40) | (codes >= 0x80)
    places = np.arange(len(codes))
    last_certain = np.maximum.accumulate(np.where(is_certain, places, -1))
    ended_there = np.append(codes < 0x40, True)[last_certain]
    ends = np.flatnonzero(ended_there ^ ((places - last_certain) & 1).astype(np.bool_))
    sizes = np.diff(ends, prepend=-1)
    firsts = ends - sizes + 1
    longest = sizes.max(initial=0)
    if longest == 0 or longest > _LONGEST_RUN_BYTES or (codes[firsts] >= 0x80).any():
        return ends[:0], encoded
    values = (codes[firsts] & 0x3F).astype(np.int64)
    for index in range(1, longest):
        longer = np.flatnonzero(sizes > index)
        values[longer] = values[longer] << 7 | codes[firsts[longer] + index] & 0x7F
    return values + 1, encoded[ends[-1] + 1 :]
