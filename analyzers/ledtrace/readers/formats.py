"""Detect a file's format from its content, and call the reader for that format."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TypeAlias, Union

from ledtrace.capture import Capture

from .foreign import LFS_POINTER, foreign_archive, foreign_file
from .grouping import SALEAE_MAGIC, FilePath, group_files, group_in, is_saleae_file, read_group
from .shared.problems import KNOWN_FORMATS, UNKNOWN_FORMAT, Unreadable
from .shared.request import ReadLimits, Request
from .shared.text import HEAD_BYTES, TextStream, is_binary

if TYPE_CHECKING:
    from vcdvcd import VCDVCD

Source: TypeAlias = Union[FilePath, Sequence[FilePath], "VCDVCD"]

_MAGIC = {
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
    "saleae": re.compile(SALEAE_MAGIC),
    "GHW": re.compile(rb"GHDLwave\n"),
    # A header block of 329 bytes, or a wrapper block with two lengths and then gzip data.
    "FST": re.compile(rb"\x00\x00{6}\x01\x49|\xfe.{16}\x1f\x8b", re.DOTALL),
}
_VCD_KEYWORD = re.compile(
    rb"^\s{0,80}\$(date|version|comment|timescale|scope|var|enddefinitions)\b", re.M | re.I
)
_OLS_SAMPLE = re.compile(rb"(?:\s*+;[^\n]*+\n)++\s*+[0-9a-fA-F]++@[0-9]")
_TABLE_NAME = re.compile(r".*\.(?:csv|tsv)(?:\.gz)?|(?:digital|analog)_[0-9]+\.bin", re.I)


def read_paths(paths: list[str], request: Request) -> Capture:
    if paths == ["-"]:
        return _read_pipe(sys.stdin.buffer, request)
    if not paths or any("\0" in path for path in paths):
        raise Unreadable("no file is named. Give the path of a capture")
    if len(paths) > 1:
        return read_group(list(map(Path, paths)), request)
    if os.path.isdir(paths[0]):
        return read_group(group_in(Path(paths[0])), request)
    with open(paths[0], "rb") as file:
        if not file.seekable():
            return _read_pipe(file, request)
        start = file.read(HEAD_BYTES)
        if kind := _binary_kind(start):
            return _read_binary(kind, Path(paths[0]), request)
        return _read_text(TextStream(file, start, os.fstat(file.fileno()).st_size, request), request)


def is_capture(path: FilePath) -> bool:
    """Whether a file begins as a capture does, or a folder is one Saleae export."""
    try:
        if os.path.isdir(path):
            return any(map(is_saleae_file, Path(path).iterdir()))
        return os.path.isfile(path) and _begins_as_capture(Path(path))
    except (OSError, Unreadable):
        return False


def group_sources(paths: Iterable[FilePath], one_capture: bool = False) -> list[Source]:
    """Group the files that contain the channels of one capture into one source. Other files stay separate.

    `one_capture` means that the user says they belong together, so their names do not have to match.
    """
    return [group if len(group) > 1 else group[0] for group in group_files(paths, one_capture)]


def _binary_kind(start: bytes) -> str | None:
    return next((kind for kind, magic in _MAGIC.items() if magic.match(start)), None)


def _read_pipe(pipe: BinaryIO, request: Request) -> Capture:
    start = pipe.read(HEAD_BYTES)
    kind = _binary_kind(start)
    if kind is None:
        return _read_text(TextStream(pipe, start, 0, request), request)

    import tempfile

    with tempfile.TemporaryDirectory() as folder:  # the binary formats need to seek
        path = Path(folder, "input")
        with path.open("wb") as copy:
            copy.write(start)
            while chunk := pipe.read(HEAD_BYTES):
                copy.write(chunk)
                request.limits.check("unpacked_bytes", copy.tell())
        return _read_binary(kind, path, request)


def _read_binary(kind: str, path: Path, request: Request) -> Capture:
    if kind == "zip":
        return _read_archive(path, request)
    if kind == "saleae":
        return read_group([path], request)

    from .fst.file import read_with_wellen

    return read_with_wellen(path, kind, request)


def _read_archive(path: Path, request: Request) -> Capture:
    from .shared.archive import open_archive

    with open_archive(path, request.limits) as archive:
        if "metadata" in archive:
            from .sigrok import read_sigrok

            return read_sigrok(archive, request)
        if "meta.json" in archive:
            from .saleae.session import read_saleae_session

            return read_saleae_session(archive, request)
        if "header" in archive:
            from .dsview import read_dsview

            return read_dsview(archive, request)
        if message := foreign_archive(list(archive)):
            raise Unreadable(message)
    raise Unreadable(f"is a zip archive, but not an analyzer's session. Unpack it: {KNOWN_FORMATS}")


def _read_text(stream: TextStream, request: Request) -> Capture:
    if not stream.head:
        raise Unreadable("is empty. Save or export the capture again")
    if _binary_kind(stream.head):
        raise Unreadable("is a gzipped binary capture. Unpack it with gunzip first")
    if message := foreign_file(stream.head):
        raise Unreadable(message)
    if _VCD_KEYWORD.search(stream.head):
        from .vcd.file import read_vcd

        return read_vcd(stream, request)
    if is_binary(stream.head):
        raise Unreadable(UNKNOWN_FORMAT)
    if _OLS_SAMPLE.match(stream.head):
        from .ols import read_ols

        return read_ols(stream, request)

    from .table.file import read_table

    return read_table(stream, request)


def _begins_as_capture(path: Path) -> bool:
    request = Request(str(path))
    with path.open("rb") as file:
        start = file.read(HEAD_BYTES)
        if kind := _binary_kind(start):
            return kind != "zip" or _is_session(path, start)
        return _is_text_capture(TextStream(file, start, 0, request), path.name)


def _is_text_capture(stream: TextStream, name: str) -> bool:
    head = stream.head
    if LFS_POINTER.match(head):  # a check of its folder must fail, not skip it
        return _TABLE_NAME.fullmatch(name) is not None
    if is_binary(head) or foreign_file(head):
        return False
    if _OLS_SAMPLE.match(head):
        return True
    if keyword := _VCD_KEYWORD.search(head):
        return head.count(b"\n", 0, keyword.end()) < 4 and b"```" not in head[: keyword.start()]

    from .table.plan import find_plan, looks_like_table

    return looks_like_table(find_plan(stream))


def _is_session(path: Path, start: bytes) -> bool:
    from .shared.archive import open_archive

    try:
        with open_archive(path, ReadLimits()) as archive:
            return any(member in archive for member in ("metadata", "meta.json", "header"))
    except Unreadable:  # a check of its folder must fail, not skip a damaged session
        return re.match(rb"version|meta|header|logic-|digital-|analog-|trigger|L-", start[30:]) is not None
