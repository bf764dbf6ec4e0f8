"""Finds the pairs of lines that decode as I2C."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ledtrace.buses.candidates import Suggestion, together
from ledtrace.buses.i2c.engine import CLOCKS_A_BYTE, I2cBus
from ledtrace.buses.i2c.replay import Recording, replay
from ledtrace.capture import Capture
from ledtrace.capture.arrays import with_pull
from ledtrace.capture.axis import Axis
from ledtrace.specs.registry import built_in_chips
from ledtrace_core.chips.i2c_timing import I2cTiming
from ledtrace_core.i2c_chip import I2cChip
from ledtrace_core.levels import HIGH
from ledtrace_core.options import SPIKE
from ledtrace_core.units import plural

# Unrelated lines make a whole transfer one time in nine; a real bus, nearly always.
_LEAST_WHOLE_SHARE = 0.6
_MOST_LISTED = 6


@dataclass(frozen=True)
class _Pair:
    scl: str
    sda: str
    bus: I2cBus
    whole: int


def find_i2c(sample: Capture) -> list[Suggestion]:
    timebase = Axis(sample).timebase
    spike_ticks = timebase.ticks(SPIKE.parse(SPIKE.default)) if timebase else 0
    lines = {name: with_pull(line, HIGH) for name, line in sample.signals.items()}
    pairs = []
    for scl, sda in permutations(lines, 2):
        clock, data = together(lines[scl], lines[sda])
        if clock.edge_count >= max(2 * CLOCKS_A_BYTE, data.edge_count // 2):
            bus = I2cBus(clock, data, spike_ticks, sample.end_tick)
            if whole := _whole_transfers(bus):
                pairs.append(_Pair(scl, sda, bus, whole))
    taken: set[str] = set()
    suggestions = []
    for pair in sorted(pairs, key=lambda pair: -pair.whole):
        if taken.isdisjoint((pair.scl, pair.sda)):
            taken.update((pair.scl, pair.sda))
            suggestions += _devices_on(pair)
    return suggestions


def _whole_transfers(bus: I2cBus) -> int:
    """0 unless whole transfers account for most conditions and most clocks."""
    # A chip select beside a clock also looks like START and STOP, but carries only zeros.
    if not bus.values.any():
        return 0
    whole = bus.complete & (bus.clock_counts % CLOCKS_A_BYTE == 1)
    count = int(np.count_nonzero(whole))
    if not count or count < _LEAST_WHOLE_SHARE * np.count_nonzero(bus.closed & (bus.clock_counts > 0)):
        return 0
    first, last = bus.starts[whole][0], bus.ends[whole][-1]
    scl_edges = int(np.diff(np.searchsorted(bus.scl.ticks, [first, last]))[0])
    explained = 2 * int(bus.clock_counts[whole].sum())
    if explained < _LEAST_WHOLE_SHARE * scl_edges or (count < 3 and explained < bus.scl.edge_count / 4):
        return 0
    return count


def _devices_on(pair: _Pair) -> list[Suggestion]:
    pins = {"scl": pair.scl, "sda": pair.sda}
    heard = np.unique(pair.bus.addresses[pair.bus.complete & (pair.bus.addresses >= 0)]).tolist()
    suggestions = []
    for kind in built_in_chips().values():
        if issubclass(kind, I2cChip) and (
            own := [each for each in heard if each in kind.addresses and _suits(kind(), pair.bus, each)]
        ):
            reason = f"I2C transfers to {_listing(own)}: this chip's address, though other chips use it too."
            suggestions.append(Suggestion(kind.id, pins, reason))
            heard = [address for address in heard if address not in kind.addresses]
    if heard:
        reason = f"{plural(pair.whole, 'whole I2C transfer')} on these lines, to {_listing(heard)}."
        suggestions.append(Suggestion(I2cTiming.id, pins, reason))
    return suggestions


def _suits(chip: I2cChip, bus: I2cBus, address: int) -> bool:
    """Its model takes writes from the traffic, and has no remark on at least one of its transfers."""
    recording = Recording()
    replay(bus, chip, address, recording, None)
    remarked = np.searchsorted(bus.starts, [tick for tick, _ in recording.remarks], side="right") - 1
    return (
        bool(recording.writes) and len(np.setdiff1d(np.flatnonzero(bus.addresses == address), remarked)) > 0
    )


def _listing(addresses: list[int]) -> str:
    listed = ", ".join(f"0x{address:02X}" for address in addresses[:_MOST_LISTED])
    return listed + (" and others" if addresses[_MOST_LISTED:] else "")
