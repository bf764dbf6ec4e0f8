"""The exceptions that readers raise, and parts of their messages."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import SupportsInt

KNOWN_FORMATS = (
    "ledtrace reads VCD, FST, GHW, sigrok .sr, Saleae .sal and binary exports, DSView .dsl, OLS, and CSV"
)
WATCH_RAW_SAMPLES = "Pipe raw binary samples into `ledtrace watch -`: see docs/watch.md"
UNKNOWN_FORMAT = f"is not a capture in a known format: {KNOWN_FORMATS}. {WATCH_RAW_SAMPLES}"


class Unreadable(Exception):
    """Its message gives the location, the cause and the fix.

    `read_capture` adds the file name and raises a CaptureError.
    """


class BadText(Exception):
    """An error at a byte offset in a block of text. The caller converts the offset to a line number."""

    def __init__(self, offset: SupportsInt, cause: str) -> None:
        super().__init__(cause)
        self.offset = int(offset)


def quoted(text: str | bytes) -> str:
    """A piece of the file, short enough for a message."""
    if isinstance(text, bytes):
        text = text[:200].decode(errors="replace")
    return repr(text if len(text) <= 40 else text[:40] + "...")


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Say which file of several a problem is in."""
    try:
        yield
    except Unreadable as problem:
        raise Unreadable(f"{file}: {problem}") from None
