"""Validate the block structure of an FST file before pywellen reads it.

It is also the only source of the end time.
"""

import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ..shared.inflate import gunzip
from ..shared.problems import Unreadable
from ..shared.request import Request

_BLOCK = struct.Struct(">BQ")  # its type, and its length from the length field on
_HEADER = struct.Struct(">BQQQ")  # then the first and the last time
_WRAPPER_TYPE = 254
_WRAPPER_BYTES = 17
_CHUNK_BYTES = 1 << 20


@contextmanager
def checked_fst(path: Path, request: Request) -> Iterator[tuple[Path, tuple[int, int]]]:
    """Yield the file without its gzip wrapper, if it has one, and its first and last time."""
    with path.open("rb") as file:
        is_wrapped = file.read(1)[0] == _WRAPPER_TYPE
    if not is_wrapped:
        yield path, _check_blocks(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "plain.fst")
        with path.open("rb") as wrapped, plain.open("wb") as output:
            wrapped.seek(_WRAPPER_BYTES)
            output.writelines(gunzip(iter(partial(wrapped.read, _CHUNK_BYTES), b""), request))
        yield plain, _check_blocks(plain)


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
