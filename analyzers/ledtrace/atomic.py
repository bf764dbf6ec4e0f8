"""Writing a file so that it is either whole or untouched."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ledtrace_core.errors import LedtraceError


@contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a draft beside `path`, which takes its place only if the block ends well. Folders are made."""
    given = Path(path)
    try:
        if given.exists() and not given.is_file():  # a pipe or a device must not be replaced
            with given.open("wb") as stream:
                yield stream
            return
        target = given.resolve()
        if not target.parent.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            with draft.open("wb") as stream:
                yield stream
            draft.replace(target)
        finally:
            with suppress(OSError):  # it is gone, or was never made
                draft.unlink()
    except OSError as error:
        raise LedtraceError(f"{path}: cannot write it: {error.strerror}. Choose another place.") from error


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with atomic_file(path) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))
