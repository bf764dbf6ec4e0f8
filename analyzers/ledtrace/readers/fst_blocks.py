"""The outer frame of an FST file: checked before pywellen trusts it, and the only source of its end time."""

import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .inflate import zlib
from .limits import ReadLimits
from .problems import Unreadable

_BLOCK = struct.Struct(">BQ")  # its type, and its length from the length field on
_HEADER = struct.Struct(">BQQQ")  # then the first and the last time
_WRAPPER_TYPE = 254
_WRAPPER_BYTES = 17
_CHUNK_BYTES = 1 << 20


@contextmanager
def checked_fst(path: Path, limits: ReadLimits) -> Iterator[tuple[Path, tuple[int, int]]]:
    """The file without its gzip wrapper, if it has one, and its first and last time."""
    with path.open("rb") as file:
        is_wrapped = file.read(1)[0] == _WRAPPER_TYPE
    if not is_wrapped:
        yield path, _check_blocks(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "plain.fst")
        _unwrap(path, plain, limits)
        yield plain, _check_blocks(plain)


def _unwrap(path: Path, plain: Path, limits: ReadLimits) -> None:
    inflater = zlib.decompressobj(16 + zlib.MAX_WBITS)
    with path.open("rb") as wrapped, plain.open("wb") as output:
        wrapped.seek(_WRAPPER_BYTES)
        while not inflater.eof:
            packed = inflater.unconsumed_tail or wrapped.read(_CHUNK_BYTES)
            try:
                written = output.write(inflater.decompress(packed, _CHUNK_BYTES))
            except zlib.error:
                raise _damaged(wrapped.tell()) from None
            if not (packed or written or inflater.eof):
                raise _damaged(wrapped.tell())
            limits.check("gunzipped_bytes", output.tell())


def _check_blocks(path: Path) -> tuple[int, int]:
    size = path.stat().st_size
    with path.open("rb") as file:
        if size < _HEADER.size:
            raise _damaged(size)
        kind, _, first, last = _HEADER.unpack(file.read(_HEADER.size))
        if kind != 0 or not first <= last < 1 << 63:
            raise _damaged(0)
        offset = 0
        while offset < size:
            file.seek(offset)
            length = _BLOCK.unpack(file.read(_BLOCK.size).ljust(_BLOCK.size, b"\xff"))[1]
            if not 8 <= length < size - offset:
                raise _damaged(offset)
            offset += 1 + length
    return first, last


def _damaged(offset: int) -> Unreadable:
    return Unreadable(
        f"the FST is cut short or damaged at byte {offset:,}. "
        "Let the simulation finish and close its dump, or write a VCD"
    )
