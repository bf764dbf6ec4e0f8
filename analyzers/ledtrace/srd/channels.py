"""Assign the signals of a file to the channels of a decoder."""

import re
from collections.abc import Mapping, Sequence
from enum import Enum, auto

from ledtrace.capture import Channel
from ledtrace.safe_text import printable
from ledtrace_core.errors import SpecError, suggestion

from .declaration import Declaration

_BIT = re.compile(r"(.+)\[(-?\d+)\]")
_MOST_LISTED = 20


class NoSignal(Enum):
    ABSENT = auto()  # an optional channel that was left out; it reads 255
    GROUNDED = auto()  # assigned by position, beyond the file's last signal; it reads 0


SignalName = str | NoSignal


def signals_for(
    declared: Declaration, named: Mapping[str, str], channels: Sequence[Channel], file: str
) -> list[SignalName]:
    """The signal for each of the decoder's channels, in its order."""
    if named:
        names: list[SignalName] = [
            _signal_named(named[key], channels, f"{file}: {declared.id}:{key}")
            if key in named
            else NoSignal.ABSENT
            for key in declared.channels
        ]
    else:
        names = _by_position(len(declared.channels), channels)
    for key, name in zip(declared.required_channels, names, strict=False):
        if isinstance(name, NoSignal):
            raise SpecError(
                f"{file}: no signal for channel {key} of {declared.id}; the file has {_listing(channels)}. "
                f"Name one: {declared.id}:{key}=NAME"
            )
    return names


def _by_position(count: int, channels: Sequence[Channel]) -> list[SignalName]:
    lines = [channel for channel in channels if channel.bits is None]
    names: list[SignalName] = [channel.name for channel in sorted(lines, key=lambda channel: channel.analog)]
    return (names + [NoSignal.GROUNDED] * count)[:count]


def _signal_named(name: str, channels: Sequence[Channel], where: str) -> str:
    if channel := _channel_named(name, channels, where):
        if channel.bits is None:
            return channel.name
        raise SpecError(f"{where}: {name} is a vector. Name one bit of it: {name}[{channel.bits[0]}]")
    bit = _BIT.fullmatch(name)
    if bit and (vector := _channel_named(bit[1], channels, where)) and int(bit[2]) in (vector.bits or ()):
        return f"{vector.name}[{int(bit[2])}]"
    hint = suggestion(name, [printable(channel.name) for channel in channels])
    raise SpecError(f"{where}: no signal {name!r}; the file has {_listing(channels)}.{hint}")


def _channel_named(name: str, channels: Sequence[Channel], where: str) -> Channel | None:
    """Find a channel by name.

    sigrok-cli drops a VCD's scopes, so the last part of a name is enough if it is unique.
    """
    matches = [channel for channel in channels if channel.name == name]
    matches = matches or [channel for channel in channels if channel.name.endswith(f".{name}")]
    if len({channel.net for channel in matches}) > 1:
        raise SpecError(f"{where}: {name!r} could be {_listing(matches)}. Use the full name.")
    return matches[0] if matches else None


def _listing(channels: Sequence[Channel]) -> str:
    names = ", ".join(printable(channel.name) for channel in channels[:_MOST_LISTED]) or "no signals"
    return names if len(channels) <= _MOST_LISTED else f"{names} and {len(channels) - _MOST_LISTED} more"
