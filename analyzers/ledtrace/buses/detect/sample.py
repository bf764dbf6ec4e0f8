"""The part of a capture that is searched, and what its lines are called."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ledtrace.buses.detect.candidates import MOST_LISTED, Placement
from ledtrace.buses.device import Bench, Device
from ledtrace.buses.spikes import drop_spikes
from ledtrace.capture import Capture, Channel, Signal
from ledtrace.capture.analog import default_thresholds, digitize
from ledtrace.capture.arrays import inverted
from ledtrace.capture.axis import Axis
from ledtrace.specs.hints import listing
from ledtrace.specs.registry import built_in_chips
from ledtrace.specs.wiring import MOST_ANALYZER_LINES, Pins, bare_name, bit_of, depths, last_word
from ledtrace_core.chip import Chip

# Every pair or triple of lines is tried, so only so many lines, and only their beginning.
_MOST_LINES = MOST_ANALYZER_LINES
_MOST_EDGES = 200_000
_MOST_VECTOR_BITS = 64
_MOST_DEATHS, _LEAST_PART_EDGES = 3, 40
# The line on which other SPI devices answer (MISO). No pin is wired to it, and it is not `data`.
ANSWER = "answer"
# These also match within a name such as SPI1_MOSI, but not in a simulation, which may have a mosi_en.
_DIRECTIONS = {"mosi": "data", "copi": "data", "miso": ANSWER, "cipo": ANSWER}


@dataclass(frozen=True)
class Sample:
    """The first edges of each active wire, under one name for each wire."""

    capture: Capture
    twins: Mapping[str, Sequence[str]]  # for a line, the other wires with the same signal
    fixed: Collection[str] = ()  # the lines whose pin is already known
    is_crowded: bool = False  # the file has more signals than a logic analyzer
    internal: Collection[str] = ()  # the signals of a simulation that are not top-level ports
    is_part: bool = False

    @property
    def lines(self) -> dict[str, Signal]:
        return self.capture.signals

    @cached_property
    def axis(self) -> Axis:
        return Axis(self.capture)

    @cached_property
    def resolution_ticks(self) -> int:
        timebase = self.axis.timebase
        return timebase.ticks(timebase.resolution_s) if timebase else 1

    @cached_property
    def channels(self) -> dict[str, Channel]:
        return {channel.name: channel for channel in self.capture.channels}

    def without(self, names: Collection[str]) -> "Sample":
        kept = {name: line for name, line in self.lines.items() if name not in names}
        return replace(self, capture=replace(self.capture, signals=kept))

    def inverted(self) -> "Sample":
        signals = {name: inverted(line) for name, line in self.lines.items()}
        return replace(self, capture=replace(self.capture, signals=signals))

    def variants(self) -> "Iterator[Sample]":
        """The sample itself, and then the parts of it in which a faulty bus may still be healthy.

        These are the sample without its glitches, the part before a line stops, and each half.
        """
        yield self
        if (
            self.is_crowded or not self.lines or any(name.count(".") > 1 for name in self.lines)
        ):  # a simulation has no faulty wires
            return
        widths = np.diff(max(self.lines.values(), key=_edge_count).ticks[1:])
        widest = int(min(np.median(widths[::2]), np.median(widths[1::2]))) // 4 if len(widths) > 1 else 0
        cleaned = {name: drop_spikes(line, widest)[0] for name, line in self.lines.items()}
        if any(line is not self.lines[name] for name, line in cleaned.items()):
            yield replace(self, capture=replace(self.capture, signals=cleaned))
        every = np.sort(np.concatenate([line.ticks[1:] for line in self.lines.values()]))
        deaths = sorted(
            {int(line.ticks[-1]) for line in self.lines.values() if line.edge_count > 1}, reverse=True
        )
        parts = [(0, int(np.searchsorted(every, tick, "right"))) for tick in deaths[1 : _MOST_DEATHS + 1]]
        parts += [(0, len(every) // 2), (len(every) // 2, len(every))]
        for first, stop in parts:
            if _LEAST_PART_EDGES <= stop - first < len(every):
                start = int(every[first - 1]) if first else self.capture.start_tick
                end = int(every[stop]) - 1 if stop < len(every) else self.capture.end_tick
                signals = {name: _between(line, start, end) for name, line in self.lines.items()}
                yield replace(
                    self,
                    capture=replace(self.capture, signals=signals, start_tick=start, end_tick=end),
                    is_part=True,
                )

    def end_of(self, *names: str) -> int:
        """The tick up to which all of these lines are in the sample."""
        cuts = [
            int(self.lines[name].ticks[-1]) for name in names if self.lines[name].edge_count == _MOST_EDGES
        ]
        return min(cuts, default=self.capture.end_tick)

    def together(self, *names: str) -> list[Signal]:
        end = self.end_of(*names)
        lines = [self.lines[name] for name in names]
        return [_beginning(line, int(np.searchsorted(line.ticks[1:], end, side="right"))) for line in lines]

    def connect(self, chip: Chip, pins: Pins) -> Device:
        """Decode these lines as this chip, for a trial."""
        return Bench(Axis(self.part(list(pins.values()))), _MOST_EDGES).connect(chip, pins)

    def part(self, names: Sequence[str]) -> Capture:
        """These lines alone, as far as all of them are in the sample."""
        signals = dict(zip(names, self.together(*names), strict=True))
        channels = tuple(self.channels[name] for name in signals)
        return replace(self.capture, channels=channels, signals=signals, end_tick=self.end_of(*names))

    def is_saved_as(self, pin: str, name: str) -> bool:
        return any(key == pin for _, key in self.channels[name].roles)

    def naming(self, pin: str, name: str) -> int:
        """2 if the line's name matches the pin, 1 if only as a last resort, -1 for another pin, else 0."""
        bare = bare_name(name)
        words = [] if self.is_crowded else re.findall("[a-z]+", bare)
        pins = _pins_by_name().get(bare) or {_DIRECTIONS[word] for word in words if word in _DIRECTIONS}
        if not pins and not self.is_crowded and pin in _pins_by_name().get(last_word(name), ()):
            pins, bare = {pin}, last_word(name)
        return 1 + (bare not in _last_resorts()) if pin in pins else -bool(pins)

    def is_labelled(self, pin: str, name: str) -> bool:
        return self.is_saved_as(pin, name) or self.naming(pin, name) > 0

    def could_be(self, pins: Sequence[str], wiring: Pins, taken: Collection[str]) -> dict[str, list[str]]:
        """The spare lines that may be on some of a device's absent pins, each with those pins."""
        busiest = max(
            (self.lines[name] for name in wiring.values() if name in self.lines),
            key=_edge_count,
            default=None,
        )
        found = {
            name: [
                pin
                for pin in pins
                if self.naming(pin, name) >= 0
                and (not pin.endswith("out") or (busiest and _follows(line, busiest)))
            ]
            for name, line in self.lines.items()
            if line.edge_count and name not in taken
        }
        return {name: own for name, own in found.items() if own}

    def describe_twins(self, pins: Pins) -> list[str]:
        twinned = (name for name in pins.values() if name in self.twins)
        return [f"{name} is the same as {listing(self.twins[name], MOST_LISTED)}." for name in twinned]

    def best(self, placements: Iterable[Placement]) -> list[Placement]:
        """The placements that tie for the best rank."""
        ranked = [((each.is_sure, *self.rank(each.pins, each.fit)), each) for each in placements]
        first = max((rank for rank, _ in ranked), default=None)
        return [each for rank, each in ranked if rank == first]

    def rank(self, pins: Pins, fit: tuple[int, ...]) -> tuple[int, ...]:
        """Ranked by saved analyzers, top-level ports, names and traffic; then logic before analog."""
        saved = sum(self.is_saved_as(pin, name) for pin, name in pins.items())
        named = sum(self.naming(pin, name) for pin, name in pins.items())
        return (
            saved,
            -sum(name in self.internal for name in pins.values()),
            named,
            *fit,
            -sum(self.channels[name].analog for name in pins.values()),
        )


def searched_channels(channels: Sequence[Channel]) -> list[Channel]:
    """Every line, and the bits of the vectors if those are few, as a microcontroller's ports are."""
    lines = [channel for channel in channels if channel.bits is None]
    if sum(len(channel.bits or ()) for channel in channels) > _MOST_VECTOR_BITS:
        return lines
    names = {channel.name for channel in channels}
    bits = (bit_of(channel, number) for channel in channels for number in channel.bits or ())
    return lines + [bit for bit in bits if bit.name not in names]


def searched_names(channels: Sequence[Channel]) -> list[str]:
    return [channel.name for channel in searched_channels(channels)]


def logic_lines(capture: Capture) -> dict[str, Signal]:
    """Every line that was read, with the analog ones digitized, in the file's order."""
    lines = capture.signals | {
        name: digitize(volts, *default_thresholds(volts)) for name, volts in capture.analog.items()
    }
    return {
        channel.name: lines[channel.name] for channel in capture.channels if channel.name in lines
    } | lines


def take_sample(capture: Capture, fixed: Collection[str] = ()) -> Sample:
    """Choose the `fixed` lines, then those with a saved role or a pin's name, then the busiest."""
    lines = logic_lines(capture)
    declared = {
        channel.name: channel for channel in (*searched_channels(capture.channels), *capture.channels)
    }
    moving = [
        declared.get(name) or Channel(name, name)
        for name, line in lines.items()
        if line.edge_count or name in fixed
    ]
    depth = depths(capture.channels)
    moving.sort(
        key=lambda channel: (
            channel.name not in fixed,
            not channel.roles,
            depth.get(channel.net, 0) > 0,
            bare_name(channel.name) not in _pins_by_name(),
            channel.analog,
            -lines[channel.name].edge_count,
            channel.name.count("."),
        )
    )
    chosen: list[Channel] = []
    twins: dict[str, list[str]] = {}
    for channel in moving:
        alike = (other for other in chosen if _are_equal(lines[other.name], lines[channel.name]))
        twin = None if channel.name in fixed else next(alike, None)
        if twin is None and len(chosen) < _MOST_LINES:
            chosen.append(channel)
        elif twin is not None and twin.net != channel.net:
            twins.setdefault(twin.name, []).append(channel.name)
    beginnings = {channel.name: _beginning(lines[channel.name], _MOST_EDGES) for channel in chosen}
    return Sample(
        replace(capture, channels=tuple(chosen), signals=beginnings, analog={}, warnings=()),
        twins,
        fixed,
        len(declared) > _MOST_LINES,
        {channel.name for channel in chosen if depth.get(channel.net, 0)},
    )


def _edge_count(line: Signal) -> int:
    return line.edge_count


def _follows(line: Signal, source: Signal) -> bool:
    """Whether it changes only just after the other, as a chip's output does."""
    changes = line.ticks[1:][line.ticks[1:] <= source.ticks[-1]]
    if not len(changes) or source.edge_count < 2:
        return False
    delays = changes - source.ticks[np.searchsorted(source.ticks, changes, side="right") - 1]
    return bool(np.mean(delays <= np.median(np.diff(source.ticks[1:]))) >= 0.9)


def _are_equal(one: Signal, other: Signal) -> bool:
    return np.array_equal(one.ticks, other.ticks) and np.array_equal(one.levels, other.levels)


def _between(line: Signal, start: int, end: int) -> Signal:
    first, stop = np.searchsorted(line.ticks, (start, end), "right")
    return Signal(line.ticks[first - 1 : stop].clip(start), line.levels[first - 1 : stop])


def _beginning(line: Signal, edge_count: int) -> Signal:
    return Signal(line.ticks[: edge_count + 1], line.levels[: edge_count + 1])


@cache
def _last_resorts() -> set[str]:
    return {name for chip in built_in_chips().values() for pin in chip.pins for name in pin.last_resorts}


@cache
def _pins_by_name() -> dict[str, set[str]]:
    keys = {word: {pin} for word, pin in _DIRECTIONS.items()}
    for chip in built_in_chips().values():
        for pin in chip.pins:
            for name in (*pin.names, *pin.last_resorts):
                keys.setdefault(name.lower(), set()).add(pin.key)
    return keys
