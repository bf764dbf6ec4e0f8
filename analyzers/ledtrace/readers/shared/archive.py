"""The zip container of .sr, .sal and .dsl, read in bounded pieces and from several threads."""

import re
import struct
import threading
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .inflate import zlib
from .problems import Unreadable, quoted
from .request import ReadLimits
from .text import decode

PIECE_BYTES = 1 << 20

_LOCAL_HEADER = struct.Struct("<4s22xHH")
_ENCRYPTED = 1
_COPY_AGAIN = "Copy or save the capture again"


class Archive:
    """zipfile reads the directory. This class decompresses the members, because zipfile cannot use isal."""

    def __init__(self, file: BinaryIO, limits: ReadLimits) -> None:
        try:
            members = zipfile.ZipFile(file).infolist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError, OSError):
            raise Unreadable(f"the zip archive is cut short or damaged at its end. {_COPY_AGAIN}") from None
        self._members = {member.filename: member for member in members}
        self._file = file
        self._file_bytes = file.seek(0, 2)
        self._file_lock = threading.Lock()
        self._limits = limits

    def __contains__(self, name: str) -> bool:
        return name in self._members

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def size(self, name: str) -> int:
        if name not in self._members:
            raise Unreadable(f"the member {quoted(name)} is missing. {_COPY_AGAIN}")
        return self._members[name].file_size

    def total_size(self, names: list[str]) -> int:
        """The unpacked size of the members about to be read, which must be within the limit."""
        total = sum(map(self.size, names))
        self._limits.check("unpacked_bytes", total)
        return total

    def numbered(self, prefix: str, first: int) -> list[str]:
        """The members `prefix` + number, in order and with none missing."""
        pattern = re.compile(re.escape(prefix) + "[0-9]+")
        count = sum(1 for name in self._members if pattern.fullmatch(name))
        names = [f"{prefix}{number}" for number in range(first, first + count)]
        self.total_size(names)
        return names

    def text(self, name: str) -> str:
        self._limits.check("header_bytes", self.size(name))
        return decode(b"".join(self.pieces(name))).removeprefix("\ufeff")

    def pieces(self, name: str, unit: int = 1) -> Iterator[bytes]:
        """Yield a member's bytes in pieces that are multiples of `unit`.

        An incomplete unit at the end is dropped.
        """
        size = self.size(name)
        member = self._members[name]
        done = checksum = 0
        rest = b""
        for piece in self._unpack(member):
            done += len(piece)
            if done > size:
                break
            checksum = zlib.crc32(piece, checksum)
            piece = rest + piece
            whole = len(piece) - len(piece) % unit
            rest = piece[whole:]
            if whole:
                yield piece[:whole]
        if done != size:
            raise _damaged(name, f"it does not unpack to the {size:,} bytes stated")
        if checksum != member.CRC:
            raise _damaged(name, "its checksum is wrong")

    def _unpack(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        if member.flag_bits & _ENCRYPTED or member.compress_type not in (
            zipfile.ZIP_STORED,
            zipfile.ZIP_DEFLATED,
        ):
            raise Unreadable(
                f"the member {quoted(member.filename)} is encrypted, or not packed with deflate. "
                "Use the file as the analyzer's software saved it"
            )
        if member.compress_type == zipfile.ZIP_STORED:
            yield from self._packed(member)
            return
        inflater = zlib.decompressobj(-zlib.MAX_WBITS)
        try:
            for packed in self._packed(member):
                while not inflater.eof and (piece := inflater.decompress(packed, PIECE_BYTES)):
                    yield piece
                    packed = inflater.unconsumed_tail
                if inflater.eof:
                    return
        except zlib.error:
            raise _damaged(member.filename, "it cannot be decompressed") from None

    def _packed(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        header = self._read(member, member.header_offset, _LOCAL_HEADER.size)
        magic, name_length, extra_length = _LOCAL_HEADER.unpack(header)
        if magic != b"PK\x03\x04":
            raise _damaged(member.filename, "it is not where the directory says")
        start = member.header_offset + _LOCAL_HEADER.size + name_length + extra_length
        for done in range(0, member.compress_size, PIECE_BYTES):
            yield self._read(member, start + done, min(PIECE_BYTES, member.compress_size - done))

    def _read(self, member: zipfile.ZipInfo, offset: int, size: int) -> bytes:
        if not 0 <= offset <= self._file_bytes - size:
            raise _damaged(member.filename, "it reaches outside the file")
        with self._file_lock:
            self._file.seek(offset)
            return self._file.read(size)


@contextmanager
def open_archive(path: Path, limits: ReadLimits) -> Iterator[Archive]:
    with path.open("rb") as file:
        yield Archive(file, limits)


def _damaged(name: str, cause: str) -> Unreadable:
    return Unreadable(f"the member {quoted(name)} is damaged: {cause}. {_COPY_AGAIN}")
