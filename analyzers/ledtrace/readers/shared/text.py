"""The input of all text formats: gunzipped, converted to an ASCII-compatible encoding, and split into blocks
of lines.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from .problems import BadText, Unreadable
from .request import Request

BLOCK_BYTES = 1 << 19  # scanning a block takes some twenty times its size, on each thread
HEAD_BYTES = 1 << 16
GZIP_MAGIC = b"\x1f\x8b"

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BEST_DEFLATE_RATIO = 1032
_DOS_END_OF_FILE = b"\x1a"


class TextStream:
    """Reads forward only, so it works on a pipe as well as on a file."""

    def __init__(self, file: BinaryIO, start: bytes, size: int, request: Request) -> None:
        """`start` is what has been read of `file` already; `size` is 0 if unknown."""
        self._request = request
        chunks = _read_chunks(file, start, size, request)
        if start.startswith(GZIP_MAGIC):
            chunks = _gunzipped(file, chunks, size, request)
        head = _at_least(HEAD_BYTES, chunks)
        if encoding := _wide_encoding(head):
            texts = codecs.iterdecode(chain([head], chunks), encoding, "replace")
            chunks = (text.encode() for text in texts)
            head = _at_least(HEAD_BYTES, chunks)
        while head.startswith(codecs.BOM_UTF8):
            head = head.removeprefix(codecs.BOM_UTF8)
        if b"\r" in head and b"\n" not in head:
            head = head.replace(b"\r", b"\n")
            chunks = (chunk.replace(b"\r", b"\n") for chunk in chunks)
        self.head = head[:HEAD_BYTES]
        self.unfinished = b""  # what follows the last separator, once the blocks have run out
        self._peeked = head
        self._chunks = chunks

    def peek(self, size: int) -> bytes:
        """Return the first `size` bytes and the rest of their last line. Call this before `blocks`."""
        self._peeked += _at_least(size - len(self._peeked), self._chunks)
        line_start = self._peeked.rfind(b"\n", 0, size) + 1
        while not (end := self._peeked.find(b"\n", size - 1) + 1):
            self._request.limits.check("token_length", len(self._peeked) - line_start)
            if not (chunk := _at_least(1, self._chunks)):
                return self._peeked
            self._peeked += chunk
        self._request.limits.check("token_length", end - line_start)
        return self._peeked[:end]

    def blocks(self, separators: bytes = b"") -> Iterator[bytes]:
        """Blocks of whole lines. A very long line may be split after one of the separators."""
        rest = b""
        peeked = (self._peeked[n : n + BLOCK_BYTES] for n in range(0, len(self._peeked), BLOCK_BYTES))
        for chunk in chain(peeked, self._chunks):
            cut = chunk.rfind(b"\n") + 1
            if not cut and len(rest) + len(chunk) > HEAD_BYTES:
                cut = max(map(chunk.rfind, separators), default=-1) + 1
            if cut:
                yield b"".join((rest, memoryview(chunk)[:cut]))
                rest = chunk[cut:]
            else:
                rest += chunk
                self._request.limits.check("token_length", len(rest))
        self._request.limits.check("token_length", len(rest))
        self.unfinished = rest.rstrip(_DOS_END_OF_FILE)


@contextmanager
def open_text(path: Path, request: Request) -> Iterator[TextStream]:
    with path.open("rb") as file:
        yield TextStream(file, file.read(HEAD_BYTES), path.stat().st_size, request)


def located(problem: BadText, block: bytes, lines_before: int) -> Unreadable:
    line = lines_before + block.count(b"\n", 0, problem.offset) + 1
    return Unreadable(f"line {line:,}: {problem}")


def decode(raw: bytes) -> str:
    """Decode as UTF-8 if possible, and otherwise as Windows code page 1252."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def is_binary(head: bytes) -> bool:
    return re.search(rb"[\x00-\x08\x0e-\x19]", head[:1024]) is not None


def _read_chunks(file: BinaryIO, start: bytes, size: int, request: Request) -> Iterator[bytes]:
    done = 0
    chunk = start
    while chunk:
        yield chunk
        done += len(chunk)
        request.report(done, size)
        chunk = file.read(BLOCK_BYTES)


def _at_least(size: int, chunks: Iterator[bytes]) -> bytes:
    head = bytearray()
    while len(head) < size and (chunk := next(chunks, None)) is not None:
        head += chunk
    return bytes(head)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:16:2], head[1:16:2]
    if len(odd) == 8 and not any(odd) and all(even):
        return "utf-16-le"
    if len(odd) == 8 and not any(even) and all(odd):
        return "utf-16-be"
    return None


def _gunzipped(file: BinaryIO, chunks: Iterator[bytes], size: int, request: Request) -> Iterator[bytes]:
    from .inflate import gunzip

    if size * _BEST_DEFLATE_RATIO > request.limits.gunzipped_bytes:
        # Decompressing is much faster than parsing, so check the size limit in a separate first pass.
        position = file.tell()
        file.seek(0)
        for _ in gunzip(iter(partial(file.read, HEAD_BYTES), b""), request):
            pass
        file.seek(position)
    return gunzip(chunks, request)
