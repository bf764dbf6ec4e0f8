"""Many oscilloscopes save each channel of one capture as a file of its own."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ledtrace.capture import Capture, Channel

from ..shared.problems import Unreadable, naming
from ..shared.request import Request, unique_names
from ..shared.text import open_text
from .file import read_table
from .plan import find_plan

_NO_NAME = re.compile(r"ampl(?:itude)?|volts?|voltage|value|y", re.I)
_NUMBER_IN_NAME = re.compile(r"(?:ch|c|channel)?[ _]?([0-9]+)(?:\D.*)?", re.I)


def read_per_channel(paths: Sequence[Path], numbers: Sequence[int | None], request: Request) -> Capture:
    """`numbers` are the channels that the files' names give."""
    parts = []
    for path in paths:
        with naming(path.name), open_text(path, request) as stream:
            if _own_name(path) is None:
                raise Unreadable(
                    "is not one channel of an oscilloscope, and is not a Saleae binary export. "
                    "Only such files can be read together; read this one alone"
                )
            parts.append(read_table(stream, replace(request, select=None)))
            if not _on_one_clock(parts[0], parts[-1]):
                raise Unreadable(
                    f"has other times than {paths[0].name}, so it is another capture. Read it alone"
                )
    names = unique_names(
        [
            _own_name(path) or (path.stem if number is None else f"CH{number}")
            for path, number in zip(paths, numbers, strict=True)
        ]
    )
    lines = {name: part.analog[part.channels[0].name] for name, part in zip(names, parts, strict=True)}
    channels = tuple(Channel(name, name, analog=True) for name in names)
    analog = {pick.name: lines[pick.name] for pick in request.choose(channels)}
    request.limits.check("analog_samples", sum(len(line.volts) for line in analog.values()))
    return replace(parts[0], channels=channels, analog=analog)


def are_different_channels(paths: Sequence[Path], numbers: Sequence[int | None]) -> bool:
    """Return whether each file holds one voltage, on a different channel, that agrees with its file name."""
    names = list(map(_own_name, paths))
    for name, number in zip(names, numbers, strict=True):
        own = _NUMBER_IN_NAME.fullmatch(name or "")
        if name is None or (own and number is not None and int(own[1]) != number):
            return False
    named = list(filter(None, names))
    return len(set(named)) == len(named)


def _own_name(path: Path) -> str | None:
    """Return the name of the file's only voltage: empty if it has no name, and None for any other kind of
    file.
    """
    try:
        with open_text(path, Request(str(path))) as stream:
            plan = find_plan(stream)
    except Unreadable:
        return None
    name, *others = plan.columns
    if others or not plan.columns[name].channel.analog:
        return None
    return name if plan.is_named and not _NO_NAME.fullmatch(name) else ""


def _on_one_clock(one: Capture, other: Capture) -> bool:
    """An oscilloscope's channels may be skewed by a part of a sample."""
    ticks, other_ticks = (each.analog[each.channels[0].name].ticks for each in (one, other))
    if len(ticks) != len(other_ticks) or (ticks != other_ticks).any() or one.end_tick != other.end_tick:
        return False
    if one.tick_s is None or other.tick_s is None:
        return one.tick_s is other.tick_s
    drift_s = abs(one.tick_s - other.tick_s) * (one.end_tick - one.start_tick)
    return abs(one.origin_s - other.origin_s) + drift_s < one.tick_s / 2
