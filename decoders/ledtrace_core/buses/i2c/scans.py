"""Recognizes an address scan: probes of rising or falling addresses. Both engines use it."""

from ...findings import Remark
from . import findings
from .chip import I2cChip

_WIDEST_STEP = 2  # so one address may be left out
_LEAST_ADDRESSES = 3


class Scan:
    """A run of probes. A probe carries no data: it writes nothing, or it reads one byte."""

    def __init__(self, chip: I2cChip, start: int) -> None:
        self.own = chip.own_addresses()
        self.start = self.end = start
        self.addresses = []  # type: list[int]
        self.answered = set()  # type: set[int]
        # If only the chip's own addresses are tried and all NACK, those are dead chips and not a scan.
        self._looks_around = False

    def leads_to(self, address: int) -> bool:
        step = address - self.addresses[-1]
        return abs(step) <= _WIDEST_STEP and step * (self.addresses[-1] - self.addresses[0]) >= 0

    def add(self, address: int, is_answered: bool, end: int) -> None:
        self.end = end
        if self.addresses[-1:] != [address]:
            self.addresses.append(address)
        if is_answered:
            self.answered.add(address)
        self._looks_around |= is_answered or address not in self.own

    def is_scan(self) -> bool:
        count = len(self.addresses)
        return count >= _LEAST_ADDRESSES and count - len(self.answered) > 1 and self._looks_around

    def remark(self) -> Remark:
        return findings.scan(self.addresses[0], self.addresses[-1], sorted(self.answered))
