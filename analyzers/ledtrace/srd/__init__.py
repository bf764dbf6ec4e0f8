"""The `sigrokdecode` module in Python: run and test sigrok decoders on any capture, without sigrok."""

from .api import Result, run
from .drawing import waveform
from .errors import DecoderError
from .module import install
from .records import Annotation, Binary, Logic, Meta, Packet
from .stacks import Layer

__all__ = [
    "Annotation",
    "Binary",
    "DecoderError",
    "Layer",
    "Logic",
    "Meta",
    "Packet",
    "Result",
    "install",
    "run",
    "waveform",
]
