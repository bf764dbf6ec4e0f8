"""One file of a Saleae binary export, as Saleae's "Binary export format" pages lay it out."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Ticks

from ..shared.assemble import LONGEST_S
from ..shared.problems import Unreadable
from ..shared.request import Request

_VALUES_AT_ONCE = 1 << 16
_AGAIN = "Export it again from Logic 2"


@dataclass(frozen=True)
class Segment:
    """A part of a recording that has no gaps. Times are in picoseconds."""

    begin: int
    end: int
    level: int
    rate_hz: Fraction | None
    offset: int  # of its values in the file
    count: int


class ExportFile:
    def __init__(self, path: Path, request: Request) -> None:
        self.path = path
        self.size = path.stat().st_size
        self.segments: list[Segment] = []
        self.cut_at: int | None = None
        with path.open("rb") as file:
            self._version, self.analog = _identify(file)
            try:
                self._find_segments(file)
            except struct.error:
                if not self.segments:
                    raise Unreadable(f"is cut short inside its header. {_AGAIN}") from None
                self.cut_at = self.segments[-1].end
        if not self.segments:
            raise Unreadable(f"holds no samples. {_AGAIN}")
        if self.cut_at is not None:
            request.warn(f"{path.name} is cut short at byte {self.size:,}; the capture is read up to the cut")

    def values(self, segment: Segment, dtype: str) -> Iterator[NDArray[Any]]:
        with self.path.open("rb") as file:
            file.seek(segment.offset)
            for done in range(0, segment.count, _VALUES_AT_ONCE):
                yield np.fromfile(file, dtype, min(_VALUES_AT_ONCE, segment.count - done))

    def edge_times(self, segment: Segment) -> Iterator[Ticks]:
        previous, offset = segment.begin, segment.offset
        for seconds in self.values(segment, "<f8"):
            ticks = picoseconds(seconds)
            out_of_order = (np.diff(ticks, prepend=previous) < 0) | (ticks > segment.end)
            if out_of_order.any():
                index = int(out_of_order.argmax())
                raise Unreadable(
                    f"byte {offset + 8 * index:,}: time runs backwards or past the end, "
                    f"to {seconds[index]} s. {_AGAIN}"
                )
            yield ticks
            previous, offset = int(ticks[-1]), offset + seconds.nbytes

    def _find_segments(self, file: BinaryIO) -> None:
        (count,) = _unpack(file, "<Q") if self._version else (1,)
        for _ in range(count):
            start = file.tell()
            segment = self._analog_segment(file) if self.analog else self._digital_segment(file)
            previous_end = self.segments[-1].end + self.analog if self.segments else segment.begin
            if segment.count or not self.analog:
                if not previous_end <= segment.begin <= segment.end:
                    raise Unreadable(f"byte {start:,}: time runs backwards. {_AGAIN}")
                self.segments.append(segment)
            if self.cut_at is not None:
                return
            file.seek(segment.offset + segment.count * (4 if self.analog else 8))
        if file.tell() < self.size:
            raise Unreadable(f"byte {file.tell():,}: more data follows than the header states. {_AGAIN}")

    def _digital_segment(self, file: BinaryIO) -> Segment:
        if self._version:
            level, rate, begin_s, end_s, stated = _unpack(file, "<IdddQ")
        else:
            level, begin_s, end_s, stated = _unpack(file, "<IddQ")
        offset = file.tell()
        if level > 1:
            raise Unreadable(f"before byte {offset:,}: the starting level is {level}, not 0 or 1. {_AGAIN}")
        count = min(stated, (self.size - offset) // 8)
        if count < stated:  # nothing is known past the last whole edge
            file.seek(offset + 8 * count - 8)
            end_s = _unpack(file, "<d")[0] if count else begin_s
        begin, end = map(int, picoseconds(np.array([begin_s, end_s])))
        if count < stated:
            self.cut_at = end
        return Segment(begin, end, level, _rate(rate, 1) if self._version else None, offset, count)

    def _analog_segment(self, file: BinaryIO) -> Segment:
        begin_s, rate, downsample, stated = _unpack(file, "<d8xdqQ" if self._version else "<dQQQ")
        rate_hz = _rate(rate, downsample)
        count = min(stated, (self.size - file.tell()) // 4)
        begin, length = map(int, picoseconds(np.array([begin_s, max(count - 1, 0) / float(rate_hz)])))
        if count < stated:
            self.cut_at = begin + length
        return Segment(begin, begin + length, 0, rate_hz, file.tell(), count)


def picoseconds(seconds: NDArray[np.float64]) -> Ticks:
    if not (np.abs(seconds) < LONGEST_S).all():
        raise Unreadable(f"holds a time that is not a number, or is beyond {LONGEST_S:,} s. {_AGAIN}")
    return np.rint(seconds * 1e12).astype(np.int64)


def _identify(file: BinaryIO) -> tuple[int, bool]:
    start = file.read(16)
    if not start.startswith(b"<SALEAE>"):
        raise Unreadable(
            "is not a Saleae binary export. Only the files of an export can be read together; "
            "read this one alone"
        )
    if len(start) < 16:
        raise Unreadable(f"is cut short inside its header. {_AGAIN}")
    version, kind = struct.unpack("<8xii", start)
    if kind in (100, 101):
        raise Unreadable("is a member of a .sal session, not an export. Use the .sal file itself")
    if version not in (0, 1) or kind not in (0, 1):
        raise Unreadable(
            f"is a Saleae export of version {version} and type {kind}; only versions 0 and 1 are known, "
            "digital (type 0) or analog (1). Export it as CSV"
        )
    return version, kind == 1


def _rate(rate: float, downsample: int) -> Fraction:
    if downsample < 1 or not 1e-3 <= rate / downsample <= 1e11:
        raise Unreadable(f"states a sample rate of {rate} / {downsample}, which is not valid. {_AGAIN}")
    return Fraction(repr(rate)) / downsample


def _unpack(file: BinaryIO, layout: str) -> tuple[Any, ...]:
    return struct.unpack(layout, file.read(struct.calcsize(layout)))
