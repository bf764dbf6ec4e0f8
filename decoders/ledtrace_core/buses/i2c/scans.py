"""Knowing an address scan: probes that work their way up or down the addresses. Both engines ask here."""

from collections import namedtuple

from ...findings import Remark
from . import findings
from .segment import Segment

MYPY = False
if MYPY:
    from collections.abc import Callable, Sequence

# `number` counts transfers. A bare one is refused, writes nothing, or reads one byte.
Probe = namedtuple("Probe", "number start end address is_answered is_bare")

WIDEST_STEP = 2  # so one address may be left out
LEAST_ADDRESSES = 3
MOST_TRIES = 10  # of one address
# A scanner may question what it finds, and other tasks use the bus meanwhile.
MOST_BETWEEN = 16


class Run:
    """Transfers that may be a scan, for a chip with these addresses of its own."""

    def __init__(self, probes: "Sequence[Probe]", own: "Sequence[int]") -> None:
        self.own = own
        self.probes = []  # type: list[Probe]
        self.addresses = set()  # type: set[int]
        self.refused = set()  # type: set[int]
        # Without that, it may be writes to a row of dead chips.
        self.looks_around = False
        for probe in probes:
            self.add(probe)

    def add(self, probe: Probe) -> None:
        self.probes.append(probe)
        self.addresses.add(probe.address)
        if not probe.is_answered:
            self.refused.add(probe.address)
        self.looks_around |= probe.is_bare and (probe.is_answered or probe.address not in self.own)

    def is_scan(self) -> bool:
        return len(self.addresses) >= LEAST_ADDRESSES and len(self.refused) > 1 and self.looks_around

    def is_open_to(self, probe: Probe) -> bool:
        """Whether it comes soon enough."""
        return bool(probe.number - self.probes[-1].number <= 1 + MOST_BETWEEN * self.is_scan())

    def leads_to(self, probe: Probe) -> bool:
        first, last = self.probes[0], self.probes[-1]
        step = probe.address - last.address
        if not step:
            is_insistent = len(self.probes) >= MOST_TRIES and self.probes[-MOST_TRIES].address == last.address
            return bool(probe.number == last.number + 1 and probe.is_bare and not is_insistent)
        keeps_direction = step * (last.address - first.address) >= 0
        return bool(abs(step) <= WIDEST_STEP and keeps_direction and self.is_open_to(probe))

    def remark(self) -> Remark:
        answered = [probe.address for probe in self.probes if probe.is_answered]
        return findings.scan(self.probes[0].address, self.probes[-1].address, answered)


class Runs:
    """Sorts transfers into runs, and gives each to `ended`."""

    def __init__(self, own: "Sequence[int]", ended: "Callable[[Run], None]") -> None:
        self.own = own
        self.ended = ended
        self.run = None  # type: Run | None
        self._aside = None  # type: Probe | None  # the last transfer, if it only interrupted a scan

    def take(self, probe: Probe) -> None:
        run, aside, self._aside = self.run, self._aside, None
        if run and run.leads_to(probe):
            run.add(probe)
        elif run and probe.is_answered and run.is_scan() and run.is_open_to(probe):
            self._aside = probe
        else:
            self.finish()
            if aside and aside.is_bare:
                self.run = Run([aside], self.own)
                self.take(probe)
            elif probe.is_bare:
                self.run = Run([probe], self.own)

    def finish(self) -> None:
        run, self.run = self.run, None
        if run:
            self.ended(run)


class ScanWatch:
    """One transfer at a time, a scan is known only from its third address on."""

    def __init__(self, own: "Sequence[int]", tell: "Callable[[int, int, Remark], None]") -> None:
        self.tell = tell
        self._runs = Runs(own, self._ended)
        self.finish = self._runs.finish
        self._count = 0

    def continues(self, segment: Segment) -> bool:
        """Whether a transfer that has just got its address carries a scan on."""
        run = self._runs.run
        if run is None or not _is_readable(segment) or len(run.addresses) < LEAST_ADDRESSES - 1:
            return False
        probe = self._probe(segment)
        return run.leads_to(probe) and (run.is_scan() or Run(run.probes + [probe], run.own).is_scan())

    def closed(self, segment: Segment) -> None:
        # Ordinary traffic begins no run, which spares nearly every transfer the rest.
        if (self._runs.run or _is_bare(segment)) and _is_readable(segment):
            self._runs.take(self._probe(segment))
        self._count += 1

    def _probe(self, segment: Segment) -> Probe:
        is_answered, is_bare = bool(segment.address_ack), _is_bare(segment)
        return Probe(self._count, segment.start, segment.end, segment.address, is_answered, is_bare)

    def _ended(self, run: Run) -> None:
        if run.is_scan():
            self.tell(run.probes[0].start, run.probes[-1].end, run.remark())


def _is_readable(segment: Segment) -> bool:
    return segment.address is not None and segment.address_ack is not None and not segment.ten_bit


def _is_bare(segment: Segment) -> bool:
    return not segment.address_ack or len(segment.values) <= 1 + segment.read
