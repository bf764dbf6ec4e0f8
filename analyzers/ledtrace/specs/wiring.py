"""Which of a capture's signals each pin of a device is on."""

import re
from collections.abc import Iterable, Sequence

from ledtrace.capture import Channel
from ledtrace_core.chip import Chip
from ledtrace_core.errors import SpecError, suggestion
from ledtrace_core.pins import Pin

NOT_CONNECTED = "none"
_MOST_LISTED = 16
_VECTOR_BIT = re.compile(r"(.+?)\s*\[(-?\d{1,9})\]$")
_ACTIVE_LOW_MARK = re.compile(r"^(?:[~!#\\]|n_?(?=oe|srclr|mr|pwdn))|(?:#|_n|_b|(?<=oe)[nb])$")


def wire(chip: Chip, channels: Sequence[Channel], file: str) -> dict[str, str]:
    """The signal for each pin that has one."""
    try:
        found = {
            pin: _named(chip, pin, name, channels)
            for pin, name in chip.signal_names.items()
            if name.lower() != NOT_CONNECTED
        }
        _refuse_shared_wires(found)
        taken = {channel.net for channel in found.values()}
        free = [channel for channel in channels if channel.net not in taken]
        for pin in chip.pins:
            usual = [] if pin.key in chip.signal_names else usual_channels(pin, free)
            if usual:
                found[pin.key] = _only(chip, pin.key, usual)
            elif pin.key not in found and not pin.optional:
                raise SpecError(f"no signal for pin {pin.key}; {_offer(chip, pin.key, channels, free)}")
    except SpecError as error:
        raise SpecError(f"{file}: {error}") from None
    return {pin.key: found[pin.key].name for pin in chip.pins if pin.key in found}


def usual_channels(pin: Pin, channels: Iterable[Channel]) -> list[Channel]:
    """The one-bit channels that bear the pin's datasheet name or an alias, in any case and scope."""
    names = {name.lower() for name in pin.names}
    found = [channel for channel in channels if channel.bits is None and _bare(channel.name) in names]
    return _logic_first(found)


def _bare(name: str) -> str:
    return _ACTIVE_LOW_MARK.sub("", re.split(r"[./:]", name.strip().lower())[-1])


def _logic_first(channels: list[Channel]) -> list[Channel]:
    return [channel for channel in channels if not channel.analog] or channels


def _named(chip: Chip, pin: str, name: str, channels: Sequence[Channel]) -> Channel:
    if matches := _called(name, channels):
        channel = _only(chip, pin, matches)
        if channel.bits is not None:
            bit = f"{channel.name}[{channel.bits[0]}]"
            raise SpecError(
                f"{channel.name} has {len(channel.bits)} bits. Name one: -c {chip.id}:{pin}={bit}"
            )
        return channel
    if (indexed := _VECTOR_BIT.match(name)) and (vectors := _called(indexed[1], channels)):
        vector, number = _only(chip, pin, vectors), int(indexed[2])
        if vector.bits is None or number not in vector.bits:
            has = "one bit" if vector.bits is None else f"bits {min(vector.bits)} to {max(vector.bits)}"
            raise SpecError(f"no bit {number} for pin {pin}: {vector.name} has {has}.")
        return Channel(f"{vector.name}[{number}]", f"{vector.net}[{number}]")
    names = [channel.name for channel in channels]
    hint = suggestion(name, names) or suggestion(name, [other.rpartition(".")[2] for other in names])
    raise SpecError(f"no signal {name!r} for pin {pin}.{hint} The capture has {_listing(channels)}.")


def _called(name: str, channels: Sequence[Channel]) -> list[Channel]:
    """By the whole name, else by its last scopes; in each case exactly, else in any letter case."""
    for whole in (True, False):
        for fold in (str, str.lower):
            wanted = fold(name)
            tails = tuple(separator + wanted for separator in "./")
            matches = [
                channel
                for channel in channels
                if (fold(channel.name) == wanted if whole else fold(channel.name).endswith(tails))
            ]
            if matches:
                return matches
    return []


def _only(chip: Chip, pin: str, matches: list[Channel]) -> Channel:
    if len({channel.net for channel in matches}) > 1:
        example = f"-c {chip.id}:{pin}={matches[0].name}"
        raise SpecError(f"several signals fit pin {pin}: {_listing(matches)}. Name one: {example}")
    return matches[0]


def _refuse_shared_wires(found: dict[str, Channel]) -> None:
    pins_by_net: dict[str, str] = {}
    for pin, channel in found.items():
        other = pins_by_net.setdefault(channel.net, pin)
        if other != pin and {other, pin} in ({"scl", "sda"}, {"clk", "data"}):
            raise SpecError(f"pins {other} and {pin} are both on {channel.name}. Give each its own signal.")


def _offer(chip: Chip, pin: str, channels: Sequence[Channel], free: Sequence[Channel]) -> str:
    fitting = {channel.net for other in chip.pins for channel in usual_channels(other, free)}
    spare = [channel for channel in free if channel.net not in fitting]
    if not spare:
        return f"it has only {_listing(channels)}. Capture that pin too."
    return f"it has {_listing(channels)}. Name one: -c {chip.id}:{pin}={spare[0].name}"


def _listing(channels: Sequence[Channel]) -> str:
    names = ", ".join(channel.name for channel in channels[:_MOST_LISTED]) or "no signals"
    more = len(channels) - _MOST_LISTED
    return f"{names} and {more:,} more (see `ledtrace info`)" if more > 0 else names
