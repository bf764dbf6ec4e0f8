"""Likely causes, when an I2C chip got no traffic or traffic went astray."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.results.findings import Occurrences
from ledtrace_core.findings import ERROR, WARNING, Remark
from ledtrace_core.i2c_chip import I2cChip

_MOST_LISTED = 8


def no_traffic(bus: I2cBus, chip: I2cChip) -> Remark:
    own = chip.own_addresses()
    target = "on the bus" if not own else f"to 0x{own[0]:02X}" + (f"..0x{own[-1]:02X}" if own[1:] else "")
    heard = [address for address in np.unique(bus.addresses[bus.transfers]).tolist() if address >= 0]
    if heard:
        listed = ", ".join(f"0x{address:02X}" for address in heard[:_MOST_LISTED])
        more = " and others" if heard[_MOST_LISTED:] else ""
        cause = f"The bus carries transfers to {listed}{more}: check the address."
        mistakes = _mistaken_addresses(chip)
        if len(heard) == 1 and heard[0] in mistakes:
            cause += f" It may be {mistakes[heard[0]]}"
    elif len(bus.scl_spikes) > bus.scl.edge_count:
        cause = "Most SCL pulses were dropped as spikes: check the time base, or give spike=0."
    elif not bus.scl.edge_count:
        cause = "SCL never changes: check the probes and the trigger."
    else:
        cause = "SCL changes, but no START leads to an address: check which signals scl and sda are on."
    return Remark("no-traffic", ERROR, f"No transfer {target}. {cause}")


def swapped_lines(bus: I2cBus, scl_name: str, sda_name: str) -> Remark | None:
    """A clock has more edges than its data, and swapped lines decode as a hail of STARTs and STOPs."""
    whole = int(np.count_nonzero(bus.complete))
    if bus.sda.edge_count <= bus.scl.edge_count or whole * 2 > len(bus.starts):
        return None
    swapped = I2cBus(bus.sda, bus.scl, 0, int(bus.conditions.ticks[-1]))
    if np.count_nonzero(swapped.complete) <= max(whole, len(swapped.starts) // 3):
        return None
    message = f"SCL and SDA seem swapped: the traffic decodes with scl={sda_name}:sda={scl_name}."
    return Remark("swapped-lines", ERROR, message)


def shifted_addresses(bus: I2cBus, chip: I2cChip) -> Iterator[Occurrences]:
    """Transfers to the chip's address times two, or halved. An address that is ever answered is another's."""
    answered = np.flatnonzero(np.bincount(bus.addresses[bus.address_acks == 1] + 1)) - 1
    mistakes = _mistaken_addresses(chip)

    def describe(sent: int) -> Remark:
        return Remark("address-shift", WARNING, f"A transfer went to 0x{sent:02X}, which is {mistakes[sent]}")

    found = ~bus.ten_bit & np.isin(bus.addresses, np.setdiff1d(list(mistakes), answered))
    yield Occurrences(bus.starts[found], bus.addresses[found], describe)


def _mistaken_addresses(chip: I2cChip) -> dict[int, str]:
    """What a driver sends when it mixes up the two ways to write an address, and the explanation."""
    own = [address for address in chip.own_addresses() if address < 0x80]
    mistakes: dict[int, str] = {}
    for address in own:
        doubled = f"the 8-bit form of 0x{address:02X} used as a 7-bit address. Shift it right by one."
        # Of two addresses that halve alike, only the even one still makes a write.
        write = address & ~1 if address & ~1 in own else address
        halved = f"the 7-bit address 0x{write:02X} used as an 8-bit address. Shift it left by one."
        mistakes |= {address << 1 & 0x7F: doubled, address >> 1: halved}
    return {sent: why for sent, why in mistakes.items() if sent not in own}
