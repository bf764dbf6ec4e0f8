"""Likely causes when an I2C chip received no traffic, or when traffic did not reach it."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.device import simulator_hint
from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.strays import clock_counts, stray_rows
from ledtrace.capture import Capture, Mask, Ticks
from ledtrace.results.findings import Occurrences
from ledtrace.specs.grammar import chip_flag
from ledtrace_core.buses.i2c.segment import CLOCKS_A_BYTE, GENERAL_CALL, START, STOP
from ledtrace_core.findings import ERROR, WARNING, Remark
from ledtrace_core.i2c_chip import I2cChip
from ledtrace_core.levels import HIGH, LOW

_MOST_LISTED = 8


def no_traffic(bus: I2cBus, chip: I2cChip, probes: Mask, capture: Capture) -> Remark:
    own = chip.own_addresses() if chip.has_address else ()
    target = "on the bus" if not own else f"to 0x{own[0]:02X}" + (f"..0x{own[-1]:02X}" if own[1:] else "")
    # In a scan, only the acknowledged addresses show what is on the bus.
    rows = bus.transfers[~probes[bus.transfers] | (bus.address_acks[bus.transfers] == 1)]
    heard = [address for address in np.unique(bus.addresses[rows]).tolist() if address >= 0]
    if np.isin(bus.addresses[probes], own).any():
        cause = "An address scan found no such chip: check its supply, wiring and address."
    elif heard:
        listed = ", ".join(f"0x{address:02X}" for address in heard[:_MOST_LISTED])
        more = " and others" if heard[_MOST_LISTED:] else ""
        cause = f"The bus carries transfers to {listed}{more}: check the address."
        mistakes = _mistaken_addresses(chip)
        if len(heard) == 1 and heard[0] in mistakes:
            cause += f" It may be {mistakes[heard[0]]}"
        elif "address" not in chip.given and len(other := set(heard).intersection(chip.addresses)) == 1:
            cause += f" If that is the chip, use {chip_flag(chip, address=f'0x{other.pop():02X}')}"
    elif len(bus.scl_spikes) > bus.scl.edge_count:
        cause = "Most SCL pulses were dropped as spikes: check the time base, or set spike=0."
    elif not bus.scl.edge_count:
        cause = "SCL never changes: check the probes and the trigger." + simulator_hint(capture)
    else:
        pins = " and ".join(pin.key for pin in chip.pins[:2])
        cause = f"SCL changes, but no START is followed by a byte: check which signals {pins} are on."
    return Remark("no-traffic", ERROR, f"No transfer {target}. {cause}")


def shifted_addresses(bus: I2cBus, chip: I2cChip, probes: Mask) -> Iterator[Occurrences]:
    """Transfers to twice or half the chip's address, unless some device acknowledges that address."""
    answered = np.flatnonzero(np.bincount(bus.addresses[bus.address_acks == 1] + 1)) - 1
    mistakes = _mistaken_addresses(chip)

    def describe(sent: int) -> Remark:
        return Remark("address-shift", WARNING, f"A transfer went to 0x{sent:02X}, which is {mistakes[sent]}")

    found = ~bus.ten_bit & ~probes & np.isin(bus.addresses, list(mistakes.keys() - set(answered.tolist())))
    yield Occurrences(bus.starts[found], bus.addresses[found], describe)


def lost_starts(bus: I2cBus) -> Ticks:
    """The ticks at which SDA and SCL fall together on an idle bus, and a byte follows."""
    rows = stray_rows(bus)
    rows = rows[(bus.conditions.kinds[rows] != START) & (clock_counts(bus, rows) >= CLOCKS_A_BYTE)]
    entries = bus.conditions.next_scl[rows]
    falls = bus.scl.ticks[entries[bus.scl.levels[entries] == LOW]]
    return np.asarray(falls[(bus.sda.levels_at(falls - 1) == HIGH) & (bus.sda.levels_at(falls) == LOW)])


def lost_stops(bus: I2cBus) -> Ticks:
    """The ticks at which SDA and SCL rise together after whole bytes, and the bus is then idle."""
    rows = np.flatnonzero((bus.clock_counts % CLOCKS_A_BYTE == 1) & ~bus.empty & (bus.ended_by != STOP))
    rises = bus.last_rises(rows)
    with_sda = (bus.sda.levels_at(rises - 1) == LOW) & (bus.sda.levels_at(rises) == HIGH)
    byte_ticks = rises - bus.scl.ticks[bus.first_fall[rows] + 2 * (bus.clock_counts[rows] - CLOCKS_A_BYTE)]
    # A repeated START would follow within a clock or two.
    is_idle = 4 * (bus.ends[rows] - rises) > byte_ticks
    return np.asarray(rises[with_sda & is_idle & (bus.scl.levels_at(bus.ends[rows]) == HIGH)])


def _mistaken_addresses(chip: I2cChip) -> dict[int, str]:
    """The addresses that a driver sends if it confuses the 7-bit and 8-bit forms, each explained."""
    own = [address for address in chip.own_addresses() if address < 0x80]
    mistakes: dict[int, str] = {}
    for address in own:
        doubled = f"the 8-bit form of 0x{address:02X} used as a 7-bit address. Shift it right by one."
        # Two neighbouring addresses have the same half, but only the even one is then still a write.
        write = address & ~1 if address & ~1 in own else address
        halved = f"the 7-bit address 0x{write:02X} used as an 8-bit address. Shift it left by one."
        mistakes |= {address << 1 & 0x7F: doubled, address >> 1: halved}
    return {sent: why for sent, why in mistakes.items() if sent not in own and sent != GENERAL_CALL}
