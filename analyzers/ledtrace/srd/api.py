"""Running decoders from Python, as a test would."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ledtrace.capture import Capture
from ledtrace.readers import ReadLimits
from ledtrace_core.errors import SpecError

from .errors import Log
from .library import Folders, open_library
from .module import DEFAULT_HOST, host_named
from .printing import annotation_line
from .records import Annotation, Binary, Logic, Meta, Packet
from .session import Session
from .stacks import Stack


@dataclass
class Result:
    """Everything that the decoders passed to `put()`. Each list is in the order of the calls."""

    annotations: list[Annotation] = field(default_factory=list)
    packets: list[Packet] = field(default_factory=list)
    binary: list[Binary] = field(default_factory=list)
    meta: list[Meta] = field(default_factory=list)
    logic: list[Logic] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def texts(self, *kinds: str) -> list[str]:
        """Return the longest text of each annotation in these classes. The default is all classes."""
        return [
            each.texts[0] for each in self.annotations if each.texts and (each.kind in kinds or not kinds)
        ]

    def lines(self, *, samplenum: bool = True) -> list[str]:
        """The annotations as sigrok-cli prints them."""
        return [annotation_line(annotation, samplenum) for annotation in self.annotations]


def run(
    capture: Capture | str | os.PathLike[str],
    *stacks: Stack,
    host: str = DEFAULT_HOST,
    folders: Folders = (),
    samplerate_hz: int | Fraction | None = None,
    limits: ReadLimits | None = None,
    initial_pins: Mapping[str, int] | None = None,
) -> Result:
    """Run each stack on a capture or a file.

    A stack is the text of a `-P`, a Decoder class, a `Layer`, or a list of these from the bottom up.
    `folders` are searched for decoders first. `samplerate_hz` and `limits` are for reading a file.
    `initial_pins` gives a channel's level before sample 0, by the channel's id.
    """
    if not stacks:
        raise SpecError("run() needs a decoder, such as run(capture, 'i2c:scl=D0:sda=D1').")
    if isinstance(capture, Capture) and samplerate_hz is not None:
        raise SpecError("samplerate_hz is for reading a file; a Capture already has its time base.")
    result = Result()
    with open_library(host_named(host), folders) as library:
        session = Session(library, stacks, Log(result.warnings.append), initial_pins or {})
        session.listeners.update(
            {
                Annotation: result.annotations.append,
                Packet: lambda packet: result.packets.append(_snapshot(packet)),
                Binary: result.binary.append,
                Meta: result.meta.append,
                Logic: result.logic.append,
            }
        )
        if not isinstance(capture, Capture):
            capture = session.read(
                capture, None if samplerate_hz is None else Fraction(samplerate_hz), limits
            )
        session.run(capture)
    return result


def _snapshot(packet: Packet) -> Packet:
    """Copy the packet's data, because decoders often modify a list after passing it to `put()`."""
    try:
        return packet._replace(data=copy.deepcopy(packet.data))
    except (TypeError, copy.Error):  # such as a generator or an open file
        return packet
