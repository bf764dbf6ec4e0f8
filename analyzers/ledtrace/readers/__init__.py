"""Turn a capture file of any known format into a Capture. A format's reader is imported when it is needed."""

import os
from dataclasses import replace
from fractions import Fraction

from ledtrace.capture import Capture
from ledtrace.safe_text import printable
from ledtrace_core.errors import CaptureError

from .formats import Source, group_sources, is_capture, read_paths
from .grouping import export_folder
from .shared.parallel import usable_cores
from .shared.problems import Unreadable
from .shared.request import Progress, ReadLimits, Request, Select

__all__ = [
    "Progress",
    "ReadLimits",
    "Select",
    "Source",
    "export_folder",
    "group_sources",
    "is_capture",
    "read_capture",
    "usable_cores",
]

_DEFAULT_LIMITS = ReadLimits()


def read_capture(
    source: Source,
    select: Select | None = None,
    *,
    samplerate_hz: Fraction | None = None,
    limits: ReadLimits = _DEFAULT_LIMITS,
    progress: Progress | None = None,
    snap: bool = True,
    glimpse: Select | None = None,
) -> Capture:
    """Read a file, the files or the folder of one capture, `-` for standard input, or a `vcdvcd.VCDVCD`.

    `select` receives the declared channels and returns the names to keep, with `name[3]` for one bit of a
    vector. Without it, every one-bit and analog channel is kept. `progress` receives the bytes read and the
    total. With `snap`, times that are rounded sample times are converted back to whole samples. `glimpse`
    works like `select`, and chooses further channels of which only the beginning is read.
    """
    paths = _paths_of(source)
    name = "VCDVCD object" if paths is None else ", ".join(paths)
    rate = None if samplerate_hz is None else Fraction(samplerate_hz)
    request = Request(name, select, rate, limits, progress, snap, glimpse)
    try:
        if rate is not None and rate <= 0:
            raise Unreadable("the sample rate must be above 0. For example, set --samplerate 24MHz")
        if paths is None:
            from .vcd.parsed import read_parsed_vcd

            capture = read_parsed_vcd(source, request)
        else:
            capture = read_paths(paths, request)
        return replace(capture, warnings=tuple(request.warnings), notes=tuple(request.notes))
    except Unreadable as problem:
        cause = str(problem)
    except OSError as error:
        which = f"{error.filename} " if error.filename and error.filename != name else ""
        cause = f"{which}cannot be read ({error.strerror or error}). Check the path and its permissions"
    except MemoryError:
        cause = "does not fit in memory. Read fewer signals, or export a shorter time range"
    shown = "standard input" if name == "-" else name or '""'
    raise CaptureError(printable(f"{shown}: {cause}"))


def _paths_of(source: Source) -> list[str] | None:
    if isinstance(source, str | os.PathLike):
        return [os.fspath(source)]
    if isinstance(source, list | tuple):
        return [os.fspath(path) for path in source]
    if hasattr(source, "references_to_ids"):
        return None
    raise TypeError(f"a capture is a path, a list of paths or a VCDVCD, not {type(source).__name__}")
