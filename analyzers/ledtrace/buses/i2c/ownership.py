"""Decides which transfers belong to a device, and which of its chips are present."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.replay import Replay, Traffic
from ledtrace.capture import Mask
from ledtrace.capture.arrays import distinct
from ledtrace_core.findings import NOTICE, Remark
from ledtrace_core.i2c_chip import I2cChip

_MOST_WRITES_READ = 500


def votes(chip: I2cChip, bus: I2cBus, address: int) -> tuple[int, int]:
    """Count the first writes to an address that are typical of the chip, and those that are not."""
    own = (bus.addresses == address) & ~bus.ten_bit & (bus.address_acks == 1) & (bus.byte_counts > 1)
    cast = []
    for row in np.flatnonzero(own & ~bus.reads)[:_MOST_WRITES_READ]:
        data = bus.values[bus.first_byte[row] + 1 :][: bus.byte_counts[row] - 1].tolist()
        cast.append(chip.is_typical(data) if min(data) >= 0 else None)
    return cast.count(True), cast.count(False)


def command_votes(chip: I2cChip, bus: I2cBus) -> tuple[int, int]:
    """The same for a chip with no address, on a bus decoded as I2C. A broken transfer counts against it."""
    cast: list[bool | None] = []
    for row in np.flatnonzero(bus.closed & ~bus.empty)[:_MOST_WRITES_READ]:
        data = bus.values[bus.first_byte[row] :][: bus.byte_counts[row]]
        if not bus.well_formed[row] or data.min() < 0:
            cast.append(False)
            continue
        bits = np.unpackbits(data.astype(np.uint8))
        cast.append(
            chip.is_typical(
                np.packbits(bits, bitorder="little" if chip.bit_order == "lsb" else "big").tolist()
            )
        )
    return cast.count(True), cast.count(False)


def settle_addresses(chip: I2cChip, bus: I2cBus) -> Iterator[Remark]:
    """Add an address to the chip's `usual_addresses`, or remove one, if all its writes agree on that."""
    if not chip.further_addresses or "address" in chip.given:
        return
    answered = distinct(bus.addresses[bus.address_acks == 1]).tolist()
    in_range = {*chip.usual_addresses, *chip.further_addresses}
    cast = {address: votes(chip, bus, address) for address in answered if address in in_range}
    typical = {address for address, (pro, contra) in cast.items() if pro and not contra}
    added = typical.difference(chip.usual_addresses)
    if added and len(cast) > 1 and chip.hears_groups:
        added -= _groups_of(typical.union(set(cast).intersection(chip.usual_addresses)), chip, bus)
    alien = {address for address, (pro, contra) in cast.items() if typical and contra and not pro}
    dropped = alien.intersection(chip.usual_addresses)
    chip.usual_addresses = sorted({*chip.usual_addresses, *added} - dropped)
    for addresses, verdict in ((added, "assumed to be this chip"), (dropped, "left out as another chip")):
        if addresses:
            listed = ", ".join(f"0x{address:02X}" for address in sorted(addresses))
            message = f"Judging by its writes, the device at {listed} is {verdict}. Set address= to choose."
            yield Remark("address", NOTICE, message)


def _groups_of(addresses: set[int], chip: I2cChip, bus: I2cBus) -> set[int]:
    traffic = Traffic(bus, chip, {}, None, np.zeros(len(bus.starts), np.bool_))
    heard = [row for address in addresses for row in Replay(traffic, address).recording.heard]
    return set(bus.addresses[heard].tolist())


def addressed_to(chip: I2cChip, bus: I2cBus) -> Mask:
    owned = np.zeros(len(bus.starts), np.bool_)
    for ten_bit in (False, True):
        of_kind = bus.ten_bit == ten_bit
        heard = np.flatnonzero(np.bincount(bus.addresses[of_kind] + 1)) - 1
        own = [each for each in heard.tolist() if chip.answers_to(None if each < 0 else each, ten_bit)]
        owned |= of_kind & np.isin(bus.addresses, own)
    return owned & ~bus.empty


def transfers_taken(traffic: Traffic, owned: Mask) -> Mask:
    """The device's transfers. An unanswered probe of a scan does not count, except for a generic device."""
    taken = owned & (traffic.bus.byte_counts > 0)
    if traffic.chip.own_addresses():
        taken &= ~traffic.probes
    return taken


def chips_present(traffic: Traffic, owned: Mask) -> dict[int, int]:
    """The addresses by position: the chip's only address, or those of its range that appear."""
    chip, bus = traffic.chip, traffic.bus
    present = own = chip.own_addresses() if chip.outputs else ()
    if len(own) > 1:
        present = np.flatnonzero(np.bincount(bus.addresses[transfers_taken(traffic, owned)])).tolist()
    if own and not present and chip.hears_groups:
        # If only a group address is acknowledged, assume one chip at the first address.
        heard = Replay(traffic, own[0]).recording.heard
        if ((bus.addresses[heard] != chip.reset_address) & (bus.address_acks[heard] == 1)).any():
            present = own[:1]
    return {chip.position(address): address for address in present}
