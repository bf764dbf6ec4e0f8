"""The caller's request to a reader: the channels to read, and the size limits."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ledtrace.capture import Channel
from ledtrace.safe_text import printable
from ledtrace_core.errors import SpecError, suggestion

from .problems import Unreadable, quoted

Select = Callable[[Sequence[Channel]], Iterable[str]]
Progress = Callable[[int, int], None]

GLIMPSED_EDGES = 200_000
_MOST_LISTED = 20
_LONGEST_LISTED = 120
_BIT_OF_VECTOR = re.compile(r"(.*)\[(-?[0-9]{1,18})\]")


@dataclass(frozen=True)
class ReadLimits:
    """Each limit is far above a real capture, but rejects a hostile file within 2 GB of memory."""

    edges: int = 100_000_000
    analog_samples: int = 100_000_000
    signals: int = 500_000
    token_length: int = 1 << 20
    scope_depth: int = 256
    header_bytes: int = 64 << 20
    unpacked_bytes: int = 32 << 30
    gunzipped_bytes: int = 2 << 30

    def check(self, name: str, amount: int) -> None:
        limit = getattr(self, name)
        if amount > limit:
            raise Unreadable(
                f"has more than {limit:,} {_COUNTED[name]}. "
                f"If that is expected, raise the limit: --limit {name.replace('_', '-')}=N"
            )


_COUNTED = {
    "edges": "edges on the selected signals",
    "analog_samples": "analog samples on the selected channels",
    "signals": "signals",
    "token_length": "bytes in one word or row",
    "scope_depth": "nested scopes",
    "header_bytes": "bytes of declarations and names",
    "unpacked_bytes": "bytes when unpacked",
    "gunzipped_bytes": "bytes when gunzipped",
}


class Pick(NamedTuple):
    """One signal to read."""

    name: str
    channel: Channel
    bit: int = 0  # counted from the right of a vector's value, whatever its bit numbers


@dataclass(frozen=True)
class Request:
    name: str
    select: Select | None = None
    samplerate_hz: Fraction | None = None
    limits: ReadLimits = field(default_factory=ReadLimits)
    progress: Progress | None = None
    snap: bool = True
    # Picks channels to read as well, but only their first GLIMPSED_EDGES. They count towards no limit.
    glimpse: Select | None = None
    glimpsed: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The notes about columns or variables that were not read.
    left_out: list[str] = field(default_factory=list)

    def choose(self, channels: Sequence[Channel]) -> list[Pick]:
        self.limits.check("signals", len(channels))
        if self.select is None:
            return [Pick(channel.name, channel) for channel in channels if channel.bits is None]
        by_name = {channel.name: channel for channel in channels}
        try:
            names = dict.fromkeys(self.select(channels))
            further = [name for name in (self.glimpse(channels) if self.glimpse else ()) if name not in names]
            self.glimpsed.update(further)
            return [_pick(name, by_name) for name in (*names, *further)]
        except SpecError as error:  # the missing pin may be one that was left out
            error.args = ("".join([str(error), *(f" Note: {note}." for note in self.left_out)]),)
            raise

    def warn(self, message: str) -> None:
        message = printable(message)
        if message not in self.warnings:
            self.warnings.append(message)

    def note(self, message: str) -> None:
        message = printable(message)
        if message not in self.notes:
            self.notes.append(message)

    def leave_out(self, names: Sequence[str], why: str) -> None:
        if names:
            more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
            listed = ", ".join(name[-_LONGEST_LISTED:] for name in names[:_MOST_LISTED])
            self.left_out.append(printable(f"left out ({why}): {listed}{more}"))
            self.note(self.left_out[-1])

    def report(self, done: int, total: int) -> None:
        if self.progress is not None and total:
            self.progress(min(done, total), total)


def _pick(name: str, by_name: dict[str, Channel]) -> Pick:
    channel = by_name.get(name)
    if channel and channel.bits is None:
        return Pick(name, channel)
    match = _BIT_OF_VECTOR.fullmatch(name)
    vector = by_name.get(match[1]) if match else None
    if match and vector and vector.bits and int(match[2]) in vector.bits:
        return Pick(name, vector, vector.bits.index(int(match[2])))
    if channel and channel.bits:
        raise Unreadable(f"{name} is a vector. Name one of its bits, such as {name}[{channel.bits[0]}]")
    if vector and vector.bits:
        raise Unreadable(f"there is no {name}. Name a bit from {vector.bits[0]} to {vector.bits[-1]}")
    remedy = suggestion(name, by_name) or " List its signals with `ledtrace info`"
    raise Unreadable(f"there is no signal {quoted(name)}.{remedy}")


def unique_names(names: Sequence[str]) -> list[str]:
    """Make the names unique. A repeated name becomes `name#2`, `name#3`, and so on."""
    taken = set(names)
    if len(taken) == len(names):
        return list(names)
    uses: Counter[str] = Counter()
    unique = []
    for name in names:
        uses[name] += 1
        if uses[name] > 1:
            while f"{name}#{uses[name]}" in taken:
                uses[name] += 1
            name = f"{name}#{uses[name]}"
        unique.append(name)
    return unique
