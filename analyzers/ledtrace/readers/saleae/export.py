"""Saleae Logic 2 binary exports, versions 0 and 1: a file for each channel, with times in seconds."""

import re
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from pathlib import Path

import numpy as np

from ledtrace.capture import AnalogSignal, Capture, Channel, Ticks
from ledtrace_core.levels import UNKNOWN

from ..shared.assemble import timed_capture
from ..shared.collect import EdgeCollector, VoltCollector, analog_signal
from ..shared.problems import Unreadable, naming
from ..shared.request import Request, unique_names
from .export_file import ExportFile, Segment, picoseconds

_EDGES_FOR_THE_GRID = 2048


def read_saleae_export(paths: list[Path], request: Request) -> Capture:
    files = []
    for path in sorted(dict.fromkeys(paths), key=_channel_number):
        with _naming(path, paths):
            files.append(ExportFile(path, request))
    files.sort(key=lambda file: file.analog)
    names = unique_names([_channel_name(file, files) for file in files])
    channels = [Channel(name, name, analog=file.analog) for name, file in zip(names, files, strict=True)]
    by_name = dict(zip(names, files, strict=True))
    wanted = {pick.name: by_name[pick.name] for pick in request.choose(channels)}

    edges = EdgeCollector((name for name, file in wanted.items() if not file.analog), request)
    volts = VoltCollector((name for name, file in wanted.items() if file.analog), request.limits)
    analog: dict[str, AnalogSignal] = {}
    done, total = 0, sum(file.size for file in wanted.values())
    for name, file in wanted.items():
        with _naming(file.path, paths):
            if file.analog:
                analog[name] = _read_analog(name, file, volts)
            else:
                _read_digital(name, file, edges)
        done += file.size
        request.report(done, total)

    read = list(wanted.values()) or files
    start = min(file.segments[0].begin for file in read)
    end = min((file.cut_at for file in read if file.cut_at is not None), default=None)
    span = (start, max(file.segments[-1].end for file in read) if end is None else end)
    signals = edges.finished(start, end)
    analog = {name: _until(signal, span[1]) for name, signal in analog.items()}
    others = [_first_edges(file) for file in files if signals and not file.analog and file not in read]
    return timed_capture(
        request, "Saleae binary export", channels, signals, analog, span, _stated_rate(read, request), others
    )


def _naming(path: Path, paths: list[Path]) -> AbstractContextManager[None]:
    return naming(path.name) if len(paths) > 1 else nullcontext()


def _channel_number(path: Path) -> int:
    match = re.fullmatch(r"(?:digital|analog)_([0-9]{1,9})", path.stem, re.I)
    return int(match[1]) if match else -1


def _channel_name(file: ExportFile, files: list[ExportFile]) -> str:
    """Return Logic 2's name for the channel, or the file's name if it was renamed.

    The content has no name.
    """
    number = _channel_number(file.path)
    if number < 0:
        return file.path.stem
    has_twin = any(not other.analog and _channel_number(other.path) == number for other in files)
    return f"Channel {number} analog" if file.analog and has_twin else f"Channel {number}"


def _stated_rate(files: list[ExportFile], request: Request) -> Fraction | None:
    """Return the rate of the slowest selected channel. If all are read, only the digital ones count."""
    digital = [file for file in files if not file.analog]
    timed = digital if digital and request.select is None else files
    return min((s.rate_hz for file in timed for s in file.segments if s.rate_hz), default=None)


def _read_digital(name: str, file: ExportFile, edges: EdgeCollector) -> None:
    previous: Segment | None = None
    for segment in file.segments:
        if previous and previous.end < segment.begin:
            edges.add(name, np.array([previous.end]), np.array([UNKNOWN], np.uint8))
        edges.add(name, np.array([segment.begin]), np.array([segment.level], np.uint8))
        level = segment.level
        for ticks in file.edge_times(segment):
            levels = np.full(len(ticks), level, np.uint8)
            levels[::2] = 1 - level
            edges.add_values(name, ticks, levels)
            level = int(levels[-1])
        previous = segment


def _read_analog(name: str, file: ExportFile, volts: VoltCollector) -> AnalogSignal:
    times = []
    for segment in file.segments:
        for values in file.values(segment, "<f4"):
            volts.add(name, values)
        assert segment.rate_hz
        times.append(segment.begin + picoseconds(np.arange(segment.count) / float(segment.rate_hz)))
    return analog_signal(name, np.concatenate(times), volts.finished(name))


def _until(signal: AnalogSignal, end: int) -> AnalogSignal:
    count = max(int(np.searchsorted(signal.ticks, end, side="right")), 1)
    return AnalogSignal(signal.ticks[:count], signal.volts[:count])


def _first_edges(file: ExportFile) -> Ticks:
    """Return the first edges of a channel that was not selected. They help to find the sample rate."""
    none = np.empty(0, np.int64)
    try:
        return next(file.edge_times(file.segments[0]), none)[:_EDGES_FOR_THE_GRID]
    except Unreadable:
        return none
