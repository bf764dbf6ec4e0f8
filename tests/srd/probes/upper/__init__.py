"""A probe that runs both in the real host and in the shim."""

from .pd import Decoder

__all__ = ["Decoder"]
