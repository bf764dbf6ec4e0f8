"""isal's inflater, several times faster than zlib's, where it is installed."""

from typing import Any

zlib: Any
try:
    from isal import isal_zlib as zlib
except ImportError:
    import zlib

__all__ = ["zlib"]
