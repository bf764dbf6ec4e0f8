"""Knowing an address scan: probes, one after the other, to rising addresses."""

from ...findings import Remark
from . import findings
from .segment import Segment

MYPY = False
if MYPY:
    from collections.abc import Callable, Sequence

# Between the first bytes of two probes: it allows for a change of direction, or one address left out.
WIDEST_STEP = 4
LEAST_PROBES = 3


def is_scan(addresses: "Sequence[int]", answered: "Sequence[int]", own: "Sequence[int]") -> bool:
    """Of a run of probes. If all go to a chip's own addresses and fail, they are writes to dead chips."""
    if len(addresses) < LEAST_PROBES or len(addresses) - len(answered) < 2:
        return False
    return bool(answered) or any(address not in own for address in addresses)


class ScanWatch:
    """One transfer at a time, a scan is known only from its third probe on."""

    def __init__(self, own: "Sequence[int]", tell: "Callable[[int, int, Remark], None]") -> None:
        self.own = own
        self.tell = tell
        self._run = []  # type: list[Segment]

    def continues(self, segment: Segment) -> bool:
        """Whether a transfer that has just got its address carries a scan on."""
        if self._run and not 0 < (segment.values[0] or 0) - (self._run[-1].values[0] or 0) <= WIDEST_STEP:
            self.finish()
        return bool(self._run) and is_scan(*_addresses(self._run + [segment]), own=self.own)

    def closed(self, segment: Segment) -> None:
        is_brief = segment.address_ack is False or len(segment.values) <= 1 + segment.read
        if is_brief and segment.address is not None and not segment.ten_bit:
            self._run.append(segment)
        elif self._run:
            self.finish()

    def finish(self) -> None:
        run, self._run = self._run, []
        addresses, answered = _addresses(run)
        if is_scan(addresses, answered, self.own):
            self.tell(run[0].start, run[-1].end, findings.scan(addresses, answered))


def _addresses(run: "Sequence[Segment]") -> "tuple[list[int], list[int]]":
    return [each.address or 0 for each in run], [each.address or 0 for each in run if each.address_ack]
