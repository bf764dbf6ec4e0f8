"""Inflate with isal, which is several times faster than zlib, where it is installed."""

from collections.abc import Iterator
from typing import Any

from .problems import Unreadable
from .request import Request

zlib: Any
try:
    from isal import isal_zlib as zlib
except ImportError:
    import zlib

__all__ = ["gunzip", "zlib"]

_PIECE_BYTES = 1 << 19


def gunzip(chunks: Iterator[bytes], request: Request) -> Iterator[bytes]:
    gzip_framing = 16 + zlib.MAX_WBITS
    inflater = zlib.decompressobj(gzip_framing)
    unpacked = 0
    for packed in chunks:
        while True:
            if inflater.eof:  # another member, or padding, may follow
                packed = packed.lstrip(b"\0")
                if not packed:
                    break
                inflater = zlib.decompressobj(gzip_framing)
            try:
                text = inflater.decompress(packed, _PIECE_BYTES)
            except zlib.error as error:
                raise Unreadable(
                    f"the gzip data is damaged after {unpacked:,} unpacked bytes ({error}). Copy it again"
                ) from None
            unpacked += len(text)
            request.limits.check("gunzipped_bytes", unpacked)
            packed = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
            if not text and not packed:
                break
            yield text
    if not inflater.eof:
        request.warn("the gzip data is cut short; the capture is read up to the cut")
