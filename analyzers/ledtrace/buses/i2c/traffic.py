"""The class of each transfer on an I2C bus, and the findings for those that are not well formed."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.strays import classify_strays
from ledtrace.buses.spikes import overlapping_blocks
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NO_TICKS
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.ledger import UNREAD, Claim
from ledtrace.results.spans import Spans
from ledtrace_core.buses.i2c import findings as i2c_remarks
from ledtrace_core.buses.i2c.scans import Scan
from ledtrace_core.buses.i2c.segment import CLOCKS_A_BYTE, EDGE, GENERAL_CALL, START
from ledtrace_core.findings import WARNING, Remark
from ledtrace_core.i2c_chip import I2cChip
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.timebase import Timebase
from ledtrace_core.traffic import APPLIED, BENIGN, CUT, OTHER

# Within one low of SCL, a controller and a target that hand SDA over may each release and pull it.
_MOST_HANDOVER_EDGES = 4


class I2cTraffic:
    """`probes` marks the NACKed segments that are part of an address scan."""

    def __init__(self, bus: I2cBus, chip: I2cChip, timebase: Timebase | None) -> None:
        self.bus, self.chip = bus, chip
        self.strays = classify_strays(bus, timebase)
        self._nacked = (bus.byte_counts > 0) & (bus.address_acks == 0) & (bus.addresses >= 0)
        self._scans: list[Scan] = []
        self.answered_probes = NO_TICKS  # their STARTs
        self.probes = self._find_scans() if self._nacked.any() else self._nacked
        calls = np.flatnonzero(
            bus.well_formed & (bus.addresses == GENERAL_CALL) & ~bus.reads & (bus.byte_counts > 1)
        )
        self._zeros = calls[bus.values[bus.first_byte[calls] + 1] == 0]

    def _find_scans(self) -> Mask:
        bus = self.bus
        is_bare = bus.complete & (bus.addresses >= 0) & ~bus.ten_bit & (bus.byte_counts <= 1 + bus.reads)
        is_bare &= self._nacked | ((bus.preceded_by != START) & (bus.ended_by != START))
        rows = np.flatnonzero(is_bare)
        columns = bus.addresses[rows], bus.address_acks[rows] == 1, bus.starts[rows]
        for address, is_answered, start in zip(*(each.tolist() for each in columns), strict=True):
            if not self._scans or not self._scans[-1].leads_to(address):
                self._scans.append(Scan(self.chip, start))
            self._scans[-1].add(address, is_answered, start)
        self._scans = [scan for scan in self._scans if scan.is_scan()]
        spans = Spans(*np.array([(scan.start, scan.end) for scan in self._scans], np.int64).reshape(-1, 2).T)
        self.answered_probes = bus.starts[is_bare & ~self._nacked & spans.contain(bus.starts)]
        named = self.chip.settings["address"] if "address" in self.chip.given else -1
        expected = np.append(bus.addresses[bus.address_acks == 1], named)
        return np.asarray(
            is_bare & self._nacked & spans.contain(bus.starts) & ~np.isin(bus.addresses, expected)
        )

    @cached_property
    def _polls(self) -> Mask:
        """ACK polling: NACKed attempts without data, until one is acknowledged. Only for a generic device.

        The capture may end during the attempts, if the address was polled more than once before.
        """
        bus = self.bus
        tries = self._nacked & (bus.byte_counts == 1) & (not self.chip.outputs)
        polls = np.zeros(len(tries), np.bool_)
        for address in set(bus.addresses[tries & ~self.probes].tolist()):
            own = bus.addresses == address
            is_early = bus.starts < bus.starts[own & (bus.address_acks == 1)].max(initial=-1)
            is_try = tries[own]
            waits = np.count_nonzero(is_try[:-1] & ~is_try[1:])
            polls |= tries & own & (is_early | (waits > 1))
        return polls

    @property
    def _is_whole(self) -> Mask:
        """Some controllers clock on for a bit or two before they notice the NACK of a poll."""
        bus = self.bus
        return np.asarray(bus.well_formed | (self._polls & bus.closed & (bus.clock_counts > CLOCKS_A_BYTE)))

    @cached_property
    def is_stalled(self) -> bool:
        """Whether the capture ends in a transfer that has paused for longer than normal transfers do."""
        bus = self.bus
        if not len(bus.starts) or bus.ended_by[-1] != EDGE:
            return False
        last_change = max(bus.sda.ticks[-1], bus.starts[-1])
        if bus.end_tick - last_change > (bus.ends - bus.starts)[bus.complete].max(initial=0) > 0:
            return True
        usual = 0  # the longest that SCL is high within a transfer, as long as SDA is seen to change
        for rows in bus.blocks:
            clocks = bus.clocks(rows)
            began = np.roll(clocks.rises, 1)
            began[clocks.firsts[clocks.counts > 0]] = bus.starts[rows][clocks.counts > 0]
            usual = max(usual, int((clocks.falls - began)[began <= last_change].max(initial=0)))
        first = int(np.searchsorted(bus.scl.ticks, last_change, "right")) - 1
        lengths = np.diff(bus.scl.ticks[first:].clip(last_change), append=bus.end_tick)
        is_idle = (bus.scl.levels[first:] == HIGH) & (lengths > 2 * usual)
        return bool(usual and (is_idle[-1] or (is_idle.any() and bus.sda.levels[-1] == LOW)))

    def edges(self) -> dict[str, Ticks]:
        """SDA may change a few times while SCL is low. If it keeps changing, the clock is dead."""
        bus, unread = self.bus, [NO_TICKS]
        changes, most = bus.sda.ticks[1:], _MOST_HANDOVER_EDGES
        for block in overlapping_blocks(len(bus.scl.ticks) + 1) if len(changes) > most else ():
            entries = np.flatnonzero(bus.scl.levels[block.start : block.stop - 1] == LOW) + block.start
            if not len(entries):
                continue
            falls = bus.scl.ticks[entries]
            rises = np.where(
                entries + 1 < len(bus.scl.ticks), bus.scl.ticks.take(entries + 1, mode="clip"), bus.end_tick
            )
            low, high = np.searchsorted(changes, (falls[0], rises[-1]))
            own = changes[low:high]
            # Only changes that are close enough to fit into the longest low need a closer look.
            crowded = np.flatnonzero(own[most:] - own[:-most] <= (rises - falls).max())
            within = np.searchsorted(falls, own[crowded], "right") - 1
            unread.append(own[crowded + most][own[crowded + most] < rises[within]])
        clock, data = (pin.key for pin in self.chip.pins[:2])
        return {clock: bus.scl.ticks[1:], data: bus.conditions.ticks[1:-1], UNREAD: np.concatenate(unread)}

    def claims(self, owned: Mask) -> Iterator[Claim]:
        bus = self.bus
        spans = Spans(bus.starts, bus.ends - (bus.ended_by == START))
        whole, excused = self._is_whole.copy(), self.probes | (self._polls & owned)
        whole[self._zeros] = False
        yield APPLIED, spans[whole & owned & ~excused]
        yield OTHER, spans[whole & ~owned & ~excused]
        yield BENIGN, spans[whole & excused]
        yield CUT, spans[(bus.ended_by == EDGE) & (not self.is_stalled)]
        for kind in (CUT, BENIGN):
            own = [
                each[:2]
                for each in self.strays
                if each.kind == kind and each.remark is not i2c_remarks.CUT_OFF
            ]
            yield kind, Spans(*np.array(own, np.int64).reshape(-1, 2).T)
        # A STOP before the first clock ends a cut transfer. A final fall of SCL begins a cut clock.
        conditions = bus.conditions
        if conditions.next_scl[1] <= 1 + (bus.scl.levels[0] == HIGH) and conditions.kinds[1] == HIGH:
            yield CUT, Spans(conditions.ticks[1:2], conditions.ticks[1:2])
        if conditions.kinds[-2] != START and conditions.next_scl[-2] == bus.scl.edge_count > 0:
            yield CUT, Spans(bus.scl.ticks[-1:], bus.scl.ticks[-1:])

    def in_doubt(self) -> Spans:
        """Where a chip may have read the traffic in another way than the engine does."""
        bus = self.bus
        broken = ~bus.well_formed & ~bus.empty & (bus.closed | self.is_stalled)
        return Spans.merged(bus.starts[broken], bus.ends[broken])

    def findings(self, owned: Mask) -> Iterator[Occurrences]:
        bus = self.bus
        yield Occurrences(bus.starts, bus.clock_counts, i2c_remarks.aborted).where(
            bus.closed & ~self._is_whole & ~bus.empty
        )
        yield Occurrences.alike(bus.starts[self._zeros], i2c_remarks.ZEROS)
        last = bus.starts[bus.ended_by == EDGE]
        yield Occurrences.alike(last, self._stalled() if self.is_stalled else i2c_remarks.CUT_OFF)
        strays = ((each.start, each.remark) for each in self.strays if each.remark is not i2c_remarks.CUT_OFF)
        yield from group_remarks((start, remark) for start, remark in strays if remark)
        yield from group_remarks((scan.start, scan.remark()) for scan in self._scans)
        if not self.chip.outputs:
            yield from self._nacks(owned)

    def _stalled(self) -> Remark:
        scl, sda = (line.levels[-1] for line in (self.bus.scl, self.bus.sda))
        cause = "The controller hung, or a target holds SCL low."
        if scl == HIGH:
            cause = (
                "SDA is stuck low: look for a device that holds it." if sda == LOW else "Its STOP is missing."
            )
        if sda == HIGH and np.count_nonzero(self.bus.scl.ticks > self.bus.sda.ticks[-1]) > 4 * CLOCKS_A_BYTE:
            cause = "SDA stays high while SCL keeps toggling: look for a break in SDA."
        return Remark("aborted", WARNING, f"The last transfer never ends. {cause}", kind="last")

    def _nacks(self, owned: Mask) -> Iterator[Occurrences]:
        """For a device with no model."""
        bus = self.bus
        yield Occurrences.alike(bus.starts[self._polls & owned], i2c_remarks.POLLING)
        unanswered = self._nacked & owned & ~self.probes & ~self._polls
        yield Occurrences(bus.starts, bus.addresses, lambda to: i2c_remarks.address_nack(to, WARNING)).where(
            unanswered
        )
        nacked = np.flatnonzero(bus.acks == 0)
        counts = np.bincount(np.searchsorted(bus.first_byte, nacked, "right") - 1, minlength=len(owned))
        # Some SMBus controllers read after a repeated START without setting the read bit.
        is_read = bus.reads | ((bus.preceded_by == START) & (counts == bus.byte_counts - 1) & (counts > 1))
        lost = owned & (bus.address_acks == 1) & (counts > 0) & ~is_read
        yield Occurrences.alike(bus.starts[lost], i2c_remarks.data_nack("A data byte", WARNING))
