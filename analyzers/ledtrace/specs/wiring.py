"""What a spec, the signals' names and a file's saved analyzers say about where a device's pins are."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from ledtrace.capture import Channel
from ledtrace.specs.hints import Hints, listing
from ledtrace_core.chip import Chip
from ledtrace_core.errors import suggestion
from ledtrace_core.findings import Remark
from ledtrace_core.pins import Pin

NOT_CONNECTED = "none"
MOST_ANALYZER_LINES = 32  # a file with more signals is a simulation
_VECTOR_BIT = re.compile(r"(.+?)\s*\[(-?\d{1,9})\]$")
_ACTIVE_LOW_MARK = re.compile(r"^(?:[~!#\\]|n_?(?=oe|srclr|mr|pwdn))|(?:#|_n|_b|(?<=oe)[nb])$")
# SPICE's V(scl), Owon's CH1_Voltage, and the buffers that FPGA tools put on a port.
_TOOL_MARK = re.compile(r"^v\((?=.*\)$)|\)$|_voltage$|_(?:i|o|io)buf$")

_ACTIVE_LOW_WORDS = ("n", "l", "b", "bar")
# A name with one of these prefixes belongs to the LED driver, whatever its other pins are called.
_OWN_PREFIXES = ("", "led", "leds", "drv", "driver")

Pins = dict[str, str]  # the signal on each pin


@dataclass
class Wired:
    """One device's signals, and the findings about how they were chosen."""

    pins: Pins
    remarks: list[Remark] = field(default_factory=list)
    may_be_gated: bool = False  # a line that it does not use may be its enable pin


@dataclass(frozen=True)
class Clues:
    """What is known about the pins before any samples are read."""

    settled: Pins
    # The required pins that only the traffic can settle, each with its candidates. An empty list means any.
    open: dict[str, list[str]]
    named: Pins  # the open pins for which exactly one signal has a matching name
    saved: list[Pins]  # the open pins according to each saved analyzer that has all of them


def read_clues(hints: Hints, channels: Sequence[Channel]) -> Clues:
    chip = hints.chip
    found = {
        pin: _named(hints, pin, name, channels)
        for pin, name in chip.signal_names.items()
        if name.lower() != NOT_CONNECTED
    }
    _refuse_shared_wires(hints, found)
    taken = {channel.net for channel in found.values()}
    free = [channel for channel in channels if channel.net not in taken]
    by_name: dict[str, list[str]] = {}
    for pin in chip.pins:
        if pin.key in chip.signal_names:
            if pin.key not in found and not pin.optional:
                raise hints.error(f"{chip.id} needs pin {pin.key}. Name its signal.")
        elif not pin.optional:
            by_name[pin.key] = _one_name_a_wire(usual_channels(pin, free))
        elif usual := usual_channels(pin, free):
            found[pin.key] = _only(hints, pin.key, usual)
    settled = {pin: channel.name for pin, channel in found.items()}
    named = {pin: names[0] for pin, names in by_name.items() if len(names) == 1}
    saved = _saved_choices(chip, list(by_name), free)
    if not saved and _may_name_internals(chip, by_name, free):
        return Clues(settled, {pin: [] for pin in by_name}, named, [])
    if not saved or any(named.items() <= choice.items() for choice in saved):
        open_pins = {pin: names for pin, names in by_name.items() if pin not in named}
        agreeing = [choice for choice in saved if named.items() <= choice.items()]
        return Clues(settled | named, open_pins, {}, [_part(choice, open_pins) for choice in agreeing])
    # The names and the saved analyzers disagree, so neither settles anything.
    open_pins = {
        pin: names and [*names, *(choice[pin] for choice in saved)] for pin, names in by_name.items()
    }
    return Clues(settled, open_pins, named, saved)


def _may_name_internals(chip: Chip, pins: Collection[str], channels: Sequence[Channel]) -> bool:
    """In an HDL design, `clk` and `data` are usually the system clock and a register, not pins."""
    clock = next((pin for pin in chip.pins if pin.key == "clk" and pin.key in pins), None)
    if clock is None:
        return False
    clocks = {
        each.net
        for each in (*usual_channels(clock, channels), *word_channels(clock, channels))
        if not each.analog
    }
    return len(clocks) > 1 or any(depths(channels).values())


def depths(channels: Sequence[Channel]) -> dict[str, int]:
    """By net, how many scopes below the file's top level its highest name lies."""
    found: dict[str, int] = {}
    for channel in channels:
        found[channel.net] = min(channel.name.count("."), found.get(channel.net, len(channel.name)))
    top = min(found.values(), default=0)
    return {net: depth - top if top else 0 for net, depth in found.items()}


def absent_gates(chip: Chip, wired: Pins) -> list[Pin]:
    """The enable pins that have no signal, and that the user has not set to none."""
    keys = {gate.pin for gate in chip.gates} - wired.keys() - chip.signal_names.keys()
    return [pin for pin in chip.pins if pin.key in keys]


def gates_by_word(chip: Chip, wired: Pins, channels: Sequence[Channel]) -> Pins:
    """LED_OE is a chip's OE, and so is U3_OE beside U3_CLK. FLASH_OE is not."""
    prefixes = {
        *_OWN_PREFIXES,
        chip.id,
        chip.name.lower(),
        *("_".join(_words(name)[:-1]) for name in wired.values()),
    }
    found = {}
    for pin in absent_gates(chip, wired):
        own = [each for each in word_channels(pin, channels) if "_".join(_words(each.name)[:-1]) in prefixes]
        if len(names := _one_name_a_wire(own)) == 1:
            found[pin.key] = names[0]
    return found


def word_channels(pin: Pin, channels: Iterable[Channel]) -> list[Channel]:
    """The one-bit channels whose name ends with a name of the pin, as LED_LATCH and OE_L do."""
    names = {name.lower() for name in pin.names}
    return [channel for channel in channels if channel.bits is None and last_word(channel.name) in names]


def last_word(name: str) -> str:
    return "".join(_words(name)[-1:])


def _words(name: str) -> list[str]:
    words = [_ACTIVE_LOW_MARK.sub("", word) for word in re.split(r"[\s_-]+", bare_name(name))]
    return words[:-1] if words[1:] and words[-1] in _ACTIVE_LOW_WORDS else words


def usual_channels(pin: Pin, channels: Iterable[Channel]) -> list[Channel]:
    """The one-bit channels that have the pin's datasheet name or an alias, in any case and scope."""
    bare = [(bare_name(channel.name), channel) for channel in channels if channel.bits is None]
    # Beside a LED_LATCH, CS is another device's.
    last_resorts = () if word_channels(pin, (channel for _, channel in bare)) else pin.last_resorts
    for names in ({name.lower() for name in pin.names}, last_resorts):
        if found := [channel for name, channel in bare if name in names]:
            return [channel for channel in found if not channel.analog] or found
    return []


def bare_name(name: str) -> str:
    """The name without its scopes, any wrapper that a tool adds, and any active-low mark."""
    last = re.split(r"[./:|]", _TOOL_MARK.sub("", name.strip().lower()))[-1]
    return _ACTIVE_LOW_MARK.sub("", last)


def _one_name_a_wire(channels: Sequence[Channel]) -> list[str]:
    names: dict[str, str] = {}
    for channel in channels:
        names.setdefault(channel.net, channel.name)
    return list(names.values())


def _saved_choices(chip: Chip, pins: Sequence[str], channels: Sequence[Channel]) -> list[Pins]:
    analyzers: dict[int, Pins] = {}
    for channel in channels:
        for number, key in channel.roles:
            analyzers.setdefault(number, {}).setdefault(key, channel.name)
    is_clocked = any(pin.key == "clk" for pin in chip.pins)
    choices = [
        _part(roles, pins)
        for roles in analyzers.values()
        if pins and roles.keys() >= set(pins) and (is_clocked or "clk" not in roles)
    ]
    return [choice for index, choice in enumerate(choices) if choice not in choices[:index]]


def _part(whole: Pins, pins: Iterable[str]) -> Pins:
    return {pin: whole[pin] for pin in pins}


def _named(hints: Hints, pin: str, name: str, channels: Sequence[Channel]) -> Channel:
    if matches := _called(name, channels):
        channel = _only(hints, pin, matches)
        if channel.bits is not None:
            example = hints.naming({pin: f"{channel.name}[{channel.bits[0]}]"})
            raise hints.error(f"{channel.name} has {len(channel.bits)} bits. Name one: {example}")
        return channel
    if (indexed := _VECTOR_BIT.match(name)) and (vectors := _called(indexed[1], channels)):
        vector, number = _only(hints, pin, vectors), int(indexed[2])
        if vector.bits is None or number not in vector.bits:
            has = "one bit" if vector.bits is None else f"bits {min(vector.bits)} to {max(vector.bits)}"
            raise hints.error(f"no bit {number} for pin {pin}: {vector.name} has {has}.")
        return bit_of(vector, number)
    names = [channel.name for channel in channels]
    hint = suggestion(name, names) or suggestion(name, [other.rpartition(".")[2] for other in names])
    raise hints.error(f"no signal {name!r} for pin {pin}.{hint} The capture has {listing(names)}.")


def bit_of(vector: Channel, number: int) -> Channel:
    return Channel(f"{vector.name}[{number}]", f"{vector.net}[{number}]")


def _called(name: str, channels: Sequence[Channel]) -> list[Channel]:
    """Match the whole name first, and then its last scopes. Try each exactly, then ignoring case.

    As a last resort, ignore any wrapper that a tool adds, such as V(...).
    """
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
    return [channel for channel in channels if _TOOL_MARK.sub("", channel.name.lower()) == name.lower()]


def _only(hints: Hints, pin: str, matches: list[Channel]) -> Channel:
    names = _one_name_a_wire(matches)
    if names[1:]:
        examples = hints.naming(*({pin: name} for name in names))
        raise hints.error(f"several signals fit pin {pin}: {listing(names)}. Name one: {examples}")
    return matches[0]


def _refuse_shared_wires(hints: Hints, found: dict[str, Channel]) -> None:
    pins_by_net: dict[str, str] = {}
    for pin, channel in found.items():
        other = pins_by_net.setdefault(channel.net, pin)
        if other != pin and {other, pin} in ({"scl", "sda"}, {"clk", "data"}):
            raise hints.error(f"pins {other} and {pin} are both on {channel.name}. Give each its own signal.")
