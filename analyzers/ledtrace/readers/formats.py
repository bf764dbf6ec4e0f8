"""Tell a file's format from its content, and hand it to that format's reader."""

import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TypeAlias, Union

from ledtrace.capture import Capture

from .shared.problems import KNOWN_FORMATS, Unreadable
from .shared.request import ReadLimits, Request
from .shared.text import HEAD_BYTES, TextStream, is_binary

if TYPE_CHECKING:
    from collections.abc import Sequence

    from vcdvcd import VCDVCD

Source: TypeAlias = Union[str, os.PathLike[str], "Sequence[str | os.PathLike[str]]", "VCDVCD"]

_MAGIC = {
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
    "saleae": re.compile(rb"<SALEAE>"),
    "GHW": re.compile(rb"GHDLwave\n"),
    # A header block of 329 bytes, or a wrapper block with two lengths and then gzip data.
    "FST": re.compile(rb"\x00\x00{6}\x01\x49|\xfe.{16}\x1f\x8b", re.DOTALL),
}
_VCD_KEYWORD = re.compile(
    rb"^\s{0,80}\$(date|version|comment|timescale|scope|var|enddefinitions)\b", re.M | re.I
)


def read_paths(paths: list[str], request: Request) -> Capture:
    if paths == ["-"]:
        return _read_pipe(sys.stdin.buffer, request)
    if not paths or any("\0" in path for path in paths):
        raise Unreadable("no file is named. Give the path of a capture")
    if len(paths) > 1 or os.path.isdir(paths[0]):
        return _read_saleae_files(paths, request)
    with open(paths[0], "rb") as file:
        if not file.seekable():
            return _read_pipe(file, request)
        start = file.read(HEAD_BYTES)
        if kind := _binary_kind(start):
            return _read_binary(kind, Path(paths[0]), request)
        return _read_text(TextStream(file, start, os.fstat(file.fileno()).st_size, request), request)


def is_capture(path: str | os.PathLike[str]) -> bool:
    """Whether a file begins as a capture does, or a folder is one Saleae export."""
    try:
        if os.path.isdir(path):
            return bool(_saleae_files_in(Path(path)))
        return os.path.isfile(path) and _begins_as_capture(Path(path))
    except (OSError, Unreadable):
        return False


def group_sources(paths: Iterable[str | os.PathLike[str]]) -> list[Source]:
    """The Saleae binary files of one folder become one source; anything else stays alone."""
    groups: dict[int | Path, list[str | os.PathLike[str]]] = {}
    for index, path in enumerate(paths):
        key = Path(path).absolute().parent if _is_saleae_file(Path(path)) else index
        groups.setdefault(key, []).append(path)
    return [group if len(group) > 1 else group[0] for group in groups.values()]


def export_folder(files: Iterable[str | os.PathLike[str]]) -> str | None:
    """The folder by whose name a Saleae export's files go. None for other files, which may share a folder."""
    first = next(map(Path, files), None)
    return str(first.parent) if first and _is_saleae_file(first) else None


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
        from .saleae.export import read_saleae_export

        return read_saleae_export([path], request)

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
        if "xl/workbook.xml" in archive or "content.xml" in archive:
            raise Unreadable("is a spreadsheet or an office document. Save the table as CSV")
    raise Unreadable(f"is a zip archive, but no analyzer's session. Unpack it: {KNOWN_FORMATS}")


def _read_text(stream: TextStream, request: Request) -> Capture:
    if not stream.head:
        raise Unreadable("is empty. Save or export the capture again")
    if _binary_kind(stream.head):
        raise Unreadable("is a gzipped binary capture. Unpack it with gunzip first")
    if _VCD_KEYWORD.search(stream.head):
        from .vcd.file import read_vcd

        return read_vcd(stream, request)
    if is_binary(stream.head):
        raise Unreadable(f"is not a capture in a known format. Export it again: {KNOWN_FORMATS}")

    from .table.file import read_table

    return read_table(stream, request)


def _read_saleae_files(paths: list[str], request: Request) -> Capture:
    from .saleae.export import read_saleae_export

    files = _saleae_files_in(Path(paths[0])) if len(paths) == 1 else [Path(path) for path in paths]
    if not files:
        raise Unreadable("is a folder with no Saleae binary export in it. Name a capture file")
    return read_saleae_export(files, request)


def _saleae_files_in(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if _is_saleae_file(path)]


def _is_saleae_file(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return _binary_kind(file.read(8)) == "saleae"
    except OSError:
        return False


def _begins_as_capture(path: Path) -> bool:
    request = Request(str(path), None, None, ReadLimits(), None, snap=False)
    with path.open("rb") as file:
        start = file.read(HEAD_BYTES)
        if kind := _binary_kind(start):
            return kind != "zip" or _is_session(path, start)
        head = TextStream(file, start, 0, request).head
    if is_binary(head):
        return False
    if keyword := _VCD_KEYWORD.search(head):
        return head.count(b"\n", 0, keyword.end()) < 4 and b"```" not in head[: keyword.start()]

    from .table.plan import looks_like_table

    return looks_like_table(head)


def _is_session(path: Path, start: bytes) -> bool:
    from .shared.archive import open_archive

    try:
        with open_archive(path, ReadLimits()) as archive:
            return any(member in archive for member in ("metadata", "meta.json", "header"))
    except Unreadable:  # a damaged session must fail a check of its folder, not drop out of it
        return re.match(rb"version|meta|header|logic-|digital-|analog-|trigger|L-", start[30:]) is not None
