"""Finds the pairs of lines that decode as I2C, and guesses the chips from their transfers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from operator import sub

import numpy as np

from ledtrace.buses.detect.candidates import MOST_LISTED, Allowed, Placement, Suggestion, generic_device
from ledtrace.buses.detect.sample import Sample
from ledtrace.buses.i2c.detect.evidence import Evidence, evidence
from ledtrace.buses.i2c.engine import CLOCKS_A_BYTE, I2cBus
from ledtrace.buses.i2c.ownership import command_votes, votes
from ledtrace.capture import Signal
from ledtrace.capture.arrays import with_pull
from ledtrace.specs.hints import listing
from ledtrace.specs.registry import built_in_chips
from ledtrace.specs.wiring import Pins
from ledtrace_core.i2c_chip import I2cChip, Log
from ledtrace_core.levels import HIGH
from ledtrace_core.options import SPIKE
from ledtrace_core.units import plural

_GLANCE_EDGES = 2000
_LEAST_COMMANDS = 2


@dataclass(frozen=True)
class _Pair:
    pins: Pins
    bus: I2cBus
    evidence: Evidence

    @cached_property
    def chip_without_address(self) -> I2cChip | None:
        """The chip whose commands these lines carry, if they only look like I2C."""
        chips = (kind() for kind in _built_in_kinds() if not kind.has_address)
        return next((chip for chip in chips if _holds_commands_of(chip, self.bus)), None)


def suggest(sample: Sample) -> list[Suggestion]:
    names = list(sample.lines)
    pairs = [pair for pair in _pairs(sample, {"scl": names, "sda": names}) if _is_convincing(sample, pair)]
    chosen: list[_Pair] = []
    for pair in sorted(pairs, key=lambda pair: _rank(sample, pair), reverse=True):
        if not any(_clash(pair, other) for other in chosen):
            chosen.append(pair)
    return [suggestion for pair in chosen for suggestion in _devices_on(pair)]


def place(sample: Sample, chip: I2cChip, allowed: Allowed) -> list[Placement]:
    """If one bus has the chip's address or its commands on it, choose that one, whatever the names say."""
    pairs = list(_pairs(sample, {"scl": allowed[chip.pins[0].key], "sda": allowed[chip.pins[1].key]}))
    buses = [pair for pair in pairs if _is_convincing(sample, pair)]
    buses = [pair for pair in buses if pair.evidence == Evidence.STRONG] or buses
    buses = [pair for pair in buses if bool(pair.chip_without_address) != chip.has_address] or buses
    # A bus that is too faulty to be recognized as one can still be found by the chip's own address.
    own = [pair for pair in buses if _is_addressed(chip, pair.bus)] or [
        pair for pair in pairs if not buses and chip.own_addresses() and _is_addressed(chip, pair.bus)
    ]
    if own or buses:
        return [Placement(_pins_for(chip, pair)) for pair in own or buses]
    # The capture may hold no more than the beginning of one transfer.
    begun = (pair for pair in pairs if len(pair.bus.starts) == 1 and pair.bus.address_acks[0] == 1)
    return [Placement(_pins_for(chip, pair), is_sure=False) for pair in begun if not pair.bus.closed[0]]


def _pairs(sample: Sample, allowed: Allowed) -> Iterator[_Pair]:
    timebase = sample.axis.timebase
    spike_ticks = timebase.ticks(SPIKE.parse(SPIKE.default)) if timebase else 0
    for scl, sda in product(allowed["scl"], allowed["sda"]):
        clock, data = (with_pull(line, HIGH) for line in sample.together(scl, sda))
        if scl == sda or _is_plainly_not(clock, data):
            continue
        buses = [
            I2cBus(clock, data, ticks, sample.end_of(scl, sda))
            for ticks in _filters(clock, data, spike_ticks)
        ]
        pairs = [_Pair({"scl": scl, "sda": sda}, bus, evidence(bus, sample)) for bus in buses]
        if (best := max(pairs, key=lambda pair: pair.evidence)).evidence:
            yield best


def _is_plainly_not(clock: Signal, data: Signal) -> bool:
    """Rule out most pairs cheaply, by their edge counts and by decoding a short part of long lines."""
    if data.edge_count < 3 or clock.edge_count < max(2 * CLOCKS_A_BYTE, data.edge_count // 2):
        return True
    middle = clock.edge_count // 2
    if middle < _GLANCE_EDGES:
        return False
    start, end = clock.ticks[[middle, middle + _GLANCE_EDGES]]
    parts = []
    for line in (clock, data):
        first, stop = np.searchsorted(line.ticks[1:], [start, end], side="right")
        parts.append(Signal(line.ticks[first : stop + 1], line.levels[first : stop + 1]))
    suited = int(np.median(np.diff(parts[0].ticks))) // 8
    bus = I2cBus(parts[0], parts[1], suited, int(end))
    closed = int(np.count_nonzero(bus.closed))
    return closed > _GLANCE_EDGES / 100 and int(np.count_nonzero(bus.complete)) < closed / 10


def _filters(clock: Signal, data: Signal, spike_ticks: int) -> list[int]:
    """The spike widths to try: the default, and one scaled to the clock if that would change the result."""
    phases = np.diff(clock.ticks[1:])
    suited = int(min(np.median(phases[::2]), np.median(phases[1::2]))) // 4
    narrowest = min(phases.min(), np.diff(data.ticks[1:]).min())
    differs = suited != spike_ticks and narrowest <= max(spike_ticks, suited)
    return [spike_ticks, suited] if differs else [spike_ticks]


def _is_convincing(sample: Sample, pair: _Pair) -> bool:
    is_named = all(sample.naming(*each) > 0 for each in pair.pins.items())
    return pair.evidence == Evidence.STRONG or is_named or pair.chip_without_address is not None


def _rank(sample: Sample, pair: _Pair) -> tuple[int, ...]:
    """If two data lines fit one clock, prefer the busier one, which is less likely to fit by chance."""
    bus = pair.bus
    changes = int(np.diff(np.searchsorted(bus.sda.ticks, [bus.starts[0], bus.scl.ticks[-1]]))[0])
    return pair.evidence, *sample.rank(pair.pins, (int(np.count_nonzero(bus.complete)), changes))


def _clash(pair: _Pair, other: _Pair) -> bool:
    """Two buses may share a clock and nothing else. Probes that see the same transfers are on one bus."""
    shared = set(pair.pins.values()) & set(other.pins.values())
    is_proved = pair.evidence == Evidence.STRONG and np.count_nonzero(pair.bus.complete) > 1
    if shared and not (pair.pins["scl"] == other.pins["scl"] and is_proved):
        return True
    slack = other.bus.rises[1] - other.bus.rises[0]
    return len(pair.bus.starts) == len(other.bus.starts) and bool(
        (np.abs(pair.bus.starts - other.bus.starts) < slack).all()
    )


def _heard(bus: I2cBus) -> list[int]:
    """The addresses that answer or, if none does, those that were tried."""
    tried = (bus.addresses >= 0) & ~bus.ten_bit
    answered = tried & (bus.address_acks == 1)
    heard: list[int] = np.unique(bus.addresses[answered if answered.any() else tried]).tolist()
    return heard


def _is_addressed(chip: I2cChip, bus: I2cBus) -> bool:
    if not chip.has_address:
        return command_votes(chip, bus)[0] > 0
    tried = np.unique(bus.addresses[(bus.addresses >= 0) & ~bus.ten_bit]).tolist()
    return any(chip.answers_to(address, False) for address in tried)


def _devices_on(pair: _Pair) -> list[Suggestion]:
    if chip := pair.chip_without_address:
        reason = (
            f"{plural(len(pair.bus.transfers), 'transfer')} with no address, holding this chip's commands."
        )
        return [Suggestion(chip.id, _pins_for(chip, pair), reason)]
    heard = _heard(pair.bus)
    transfers = plural(len(pair.bus.transfers), "I2C transfer")
    generic = Suggestion(
        generic_device(I2cChip.bus).id, pair.pins, f"{transfers} on these lines{_to(heard, ',')}."
    )
    suggestions = []
    others = set(heard)
    chips = [kind() for kind in _built_in_kinds() if not set(heard).isdisjoint(kind.addresses)]
    likeliest = {address: _likeliest(chips, pair.bus, address) for address in heard}
    for chip in chips:
        own = [each for each in heard if likeliest[each] is chip]
        if not own:
            continue
        groups = [each for each in heard if _is_group_address(chip, each)]
        # Without `address`, the chip stands for exactly the devices at its usual addresses.
        is_plain = set(own) == set(heard).difference(groups).intersection(chip.own_addresses())
        for addresses in [own] if is_plain else [[each] for each in own]:
            given = pair.pins | ({} if is_plain else {"address": f"0x{addresses[0]:02X}"})
            reason = f"I2C transfers{_to(addresses)}: this chip's address, though other chips use it too."
            suggestions.append(Suggestion(chip.id, given, reason, generic=generic))
        others -= {*own, *groups}
    return suggestions + [generic] * bool(others or not suggestions)


def _built_in_kinds() -> list[type[I2cChip]]:
    return [kind for kind in built_in_chips().values() if issubclass(kind, I2cChip)]


def _likeliest(chips: list[I2cChip], bus: I2cBus, address: int) -> I2cChip | None:
    """The chip that the writes to an address are most typical of. In a tie, the one with fewest addresses."""
    leads = {
        chip: sub(*votes(chip, bus, address))
        for chip in chips
        if address in chip.addresses and not _is_group_address(chip, address)
    }
    typical = [chip for chip, lead in leads.items() if lead > 0]
    return max(typical, key=lambda chip: (leads[chip], -len(chip.addresses)), default=None)


def _pins_for(chip: I2cChip, pair: _Pair) -> Pins:
    return {chip.pins[0].key: pair.pins["scl"], chip.pins[1].key: pair.pins["sda"]}


def _holds_commands_of(chip: I2cChip, bus: I2cBus) -> bool:
    """Whether most of the transfers are typical of a chip that has no address."""
    in_favour, against = command_votes(chip, bus)
    return in_favour >= _LEAST_COMMANDS and in_favour > 2 * against


def _is_group_address(chip: I2cChip, address: int) -> bool:
    return chip.hears_groups and chip.model(chip.addresses[0], Log()).hears(address, False)


def _to(addresses: list[int], before: str = "") -> str:
    return f"{before} to {listing([f'0x{each:02X}' for each in addresses], MOST_LISTED)}" if addresses else ""
