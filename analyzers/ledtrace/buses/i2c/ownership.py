"""Which of a bus's traffic is a device's, and which chips that shows to be there."""

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.replay import Replay, Traffic
from ledtrace.capture import Mask
from ledtrace_core.buses.i2c.segment import GENERAL_CALL
from ledtrace_core.i2c_chip import I2cChip


def addressed_to(chip: I2cChip, bus: I2cBus) -> Mask:
    owned = np.zeros(len(bus.starts), np.bool_)
    for ten_bit in (False, True):
        of_kind = bus.ten_bit == ten_bit
        heard = np.flatnonzero(np.bincount(bus.addresses[of_kind] + 1)) - 1
        own = [each for each in heard.tolist() if chip.answers_to(None if each < 0 else each, ten_bit)]
        owned |= of_kind & np.isin(bus.addresses, own)
    return owned & ~bus.empty


def transfers_taken(traffic: Traffic, owned: Mask) -> Mask:
    """Where a scan gets no answer there is no chip, though there is a bus to judge."""
    taken = owned & (traffic.bus.byte_counts > 0)
    if traffic.chip.own_addresses():
        taken &= ~(traffic.probes & (traffic.bus.address_acks == 0))
    return taken


def chips_present(traffic: Traffic, owned: Mask) -> dict[int, int]:
    """By position: the chip's one address, or those of its range that appear."""
    chip, bus = traffic.chip, traffic.bus
    present = own = chip.own_addresses() if chip.outputs else ()
    if len(own) > 1:
        present = np.flatnonzero(np.bincount(bus.addresses[transfers_taken(traffic, owned)])).tolist()
    if own and not present and chip.hears_groups:
        # If some chip answers a group's address and none shows its own, it is taken to have the first.
        heard = Replay(traffic, own[0]).recording.heard
        if ((bus.addresses[heard] != GENERAL_CALL) & (bus.address_acks[heard] == 1)).any():
            present = own[:1]
    return {chip.position(address): address for address in present}
