"""Adds up the results of one device's windows to what `check` reports for the whole stream."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.checks.checked import Checked
from ledtrace.checks.waivers import Waiver
from ledtrace.diagnosis import Diagnosis
from ledtrace.diagnosis.outcome import no_margin
from ledtrace.results.findings import Finding, Occurrences, WindowFinding, unplaced
from ledtrace.results.ledger import TrafficCount
from ledtrace.results.outcome import DeviceLine
from ledtrace.results.timing import Timing
from ledtrace_core.findings import ERROR, NOTICE, SEVERITIES, Remark
from ledtrace_core.limits import FAIL, NOT_MEASURED, PASS, UNDECIDED
from ledtrace_core.traffic import APPLIED, BENIGN, CLASSES, UNEXPLAINED
from ledtrace_core.units import plural

# These say that something never happened, which later traffic can disprove.
_NO_TRAFFIC, _NEVER_LIT = "no-traffic", "never-lit"
_TIMING = "timing"
_COUNTED_NOUN = re.compile(r"[\d,]+ (\w+?)s?\b")

# A finding's rule, severity, kind and waiver.
Key = tuple[str, str, str, str | None]


@dataclass(frozen=True)
class Fault:
    """An error, a warning or an unmet expectation, as one window shows it. Repeats have the same `key`."""

    key: tuple[object, ...]
    finding: Finding


def add_rows(total: Timing | None, row: Timing) -> Timing:
    """As within one capture, the worst limit is shown, and only violations of its severity count."""
    if total is None:
        return row
    shown = min(total, row, key=_standing)
    violated = [each for each in (total, row) if each.verdict == FAIL]
    alike = [each for each in violated if each.severity == shown.severity]
    return replace(
        shown,
        count=total.count + row.count,
        undecided=total.undecided + row.undecided,
        violations=sum(each.violations for each in alike),
        runs=sum(each.runs for each in alike),
        first_at_s=min((each.first_at_s for each in alike if each.first_at_s is not None), default=None),
        follows_from=violated[0].follows_from
        if violated and all(each.follows_from for each in violated)
        else "",
    )


def _standing(row: Timing) -> tuple[int, bool, float]:
    verdict = (FAIL, UNDECIDED, PASS, NOT_MEASURED).index(row.verdict)
    return verdict, row.verdict == FAIL and row.severity != ERROR, (row.margin_s or 0) / (row.limit_s or 1)


class DeviceTotals:
    def __init__(self, name: str, waivers: Sequence[Waiver]) -> None:
        self.name = name
        # Each waiver's reason is replaced by its index, so that a waived finding names its waiver.
        self._waivers = [replace(waiver, reason=str(index)) for index, waiver in enumerate(waivers)]
        self.timing: dict[str, Timing] = {}
        self.unwaived: dict[str, Timing] = {}
        self.sent = 0  # frames or transfers
        self._traffic: dict[str, TrafficCount] = {}
        self._findings: dict[Key, WindowFinding] = {}
        self._provisional: dict[Key, WindowFinding] = {}
        self._explained: set[str] = set()  # the rules of the states that go on, but have a reported cause
        self._never_lit: list[WindowFinding] = []
        self._may_be_dark = True
        self._line = DeviceLine(name, "", "", has_applied=False)

    def add(self, device: Device, is_provisional: bool = False) -> list[Fault]:
        """Add one window, and return its faults. A provisional window counts only until the next comes."""
        checked = Checked(device.axis, [device], {}, self._waivers)
        self._drop_explained_states(checked.diagnoses[0], is_provisional)
        found = _by_key(_comparable(each, checked) for each in checked.finding_rows if each.device)
        traffic = checked.traffic_rows()
        dark = [found.pop(key) for key, each in list(found.items()) if each.rule == _NEVER_LIT]
        # Silence is no fault until the stream ends, unless nothing else reports the unexplained traffic.
        is_noise = any(row.kind == UNEXPLAINED for row in traffic)
        silent = {key: found.pop(key) for key in list(found) if key[0] == _NO_TRAFFIC and not is_noise}
        if is_provisional:
            self._provisional = {key: each for key, each in found.items() if key not in self._findings}
        else:
            self._add_timing(checked)
            self._add_traffic(checked, traffic)
            self._add_findings(found)
            self._provisional = {key: each for key, each in silent.items() if key not in self._findings}
            self._never_lit = self._never_lit or dark
            # A window with a fault and no `never-lit` has given that fault as the cause of the darkness.
            is_explained = not dark and any(map(_is_fault, found.values()))
            self._may_be_dark = self._may_be_dark and not is_explained and not _lights(device)
        return [Fault((self.name, *key), _plain(each)) for key, each in found.items() if _is_fault(each)]

    def _drop_explained_states(self, diagnosis: Diagnosis, is_provisional: bool) -> None:
        """A lost frame may explain a state, such as `asleep`, that lasts far beyond that frame's window."""
        first, stop = diagnosis.device.axis.tick_range
        groups = [
            group.where(group.ticks > first)
            if group.ends is not None and group.rule in self._explained
            else group
            for group in diagnosis.groups
        ]
        diagnosis.groups = [group for group in groups if len(group.ticks)]
        if not is_provisional:
            self._explained = _ongoing(diagnosis.device.bus_findings, stop) - _ongoing(diagnosis.groups, stop)

    def _add_timing(self, checked: Checked) -> None:
        for row in checked.timing_rows:
            self.timing[row.rule] = add_rows(self.timing.get(row.rule), row)
            rest = checked.sieve.unwaived.get((self.name, row.rule), row)
            self.unwaived[row.rule] = add_rows(self.unwaived.get(row.rule), rest)

    def _add_traffic(self, checked: Checked, rows: Iterable[TrafficCount]) -> None:
        for row in rows:
            before = self._traffic.get(row.kind)
            self._traffic[row.kind] = replace(before, count=before.count + row.count) if before else row
        line = checked.device_lines()[0]
        # Later windows inherit the settings, so only the first with traffic says what was inferred.
        self._line = replace(line, inferred=self._line.inferred) if self._line.has_applied else line
        self.sent += _count_sent(checked.devices[0])

    def _add_findings(self, found: dict[Key, WindowFinding]) -> None:
        for key, total in list(self._findings.items()):
            # A state that is still going on is counted again by this window, if this window confirms it.
            self._findings[key] = replace(total, count=total.count - total.ongoing, ongoing=0)
            if total.count == total.ongoing and key not in found:
                del self._findings[key]
        for key, finding in found.items():
            if key not in self._findings:
                self._findings[key] = finding
            elif finding.time_s is not None:  # one with no time is about the whole stream, and counts once
                self._findings[key] = _add(self._findings[key], finding)

    def replace_notices(self, remarks: Iterable[Remark]) -> None:
        """Use these words for the notices that have been reported under the same rules."""
        for remark in remarks:
            if (key := (remark.rule, NOTICE, "", None)) in self._findings and remark.severity == NOTICE:
                self._findings[key] = replace(self._findings[key], message=remark.message)

    def faults(self) -> list[Finding]:
        """The errors and warnings so far."""
        provisional = [each for each in self._provisional.values() if each.rule != _NO_TRAFFIC]
        return [each for each in (*self._findings.values(), *provisional) if _is_fault(each)]

    def findings(self) -> list[Finding]:
        """`waived` holds the index of the waiver."""
        every = [*(self._findings | self._provisional).values(), *self._never_lit * self._may_be_dark]
        found = [_plain(each) for each in every if each.rule != "no-margin"]
        return found + [unplaced(self.name, remark) for remark in no_margin(self.timing.values())]

    def traffic(self) -> list[TrafficCount]:
        return [self._traffic[kind] for kind in CLASSES if kind in self._traffic]

    def line(self) -> DeviceLine:
        is_measured = any(row.count for row in self.timing.values())
        return replace(
            self._line,
            traffic=_COUNTED_NOUN.sub(lambda match: plural(self.sent, match[1]), self._line.traffic, count=1),
            unmeasured="" if is_measured else "it has no traffic." if self.timing else self._line.unmeasured,
            has_applied=APPLIED in self._traffic,
        )


def _ongoing(groups: Iterable[Occurrences], tick: int) -> set[str]:
    """The rules of the states that have begun before this tick, and do not end before it."""
    return {
        each.rule
        for each in groups
        if each.ends is not None and ((each.ticks < tick) & (each.ends >= tick)).any()
    }


def _comparable(finding: Finding, checked: Checked) -> WindowFinding:
    """Give the findings that come from no group of occurrences a kind and a badness too."""
    if isinstance(finding, WindowFinding):
        return finding
    diagnosis = checked.diagnoses[0]
    if finding.time_s is None:  # a message about the settings is the same in every window
        is_setting = any(finding.message == each.message for each in _setting_remarks(diagnosis.device))
        return WindowFinding(**vars(finding), kind=finding.message if is_setting else "")
    row = diagnosis.violated.get(finding.rule, diagnosis.rows[finding.rule])
    return WindowFinding(**vars(finding), kind=_TIMING, badness=-_standing(row)[2])


def _setting_remarks(device: Device) -> list[Remark]:
    pins = [each for each in device.remarks if each.rule == "pins"]
    return [*pins, *device.chip.remarks, *device.chip.override_remarks()]


def _by_key(findings: Iterable[WindowFinding]) -> dict[Key, WindowFinding]:
    """A timing rule has one finding, whatever its severity, and so has a glitch."""
    found: dict[Key, WindowFinding] = {}
    for each in findings:
        severity = "" if each.kind == _TIMING or each.rule == "glitch" else each.severity
        key = each.rule, severity, each.kind, each.waived
        found[key] = _add(found[key], each) if key in found else each
    return found


def _add(total: WindowFinding, more: WindowFinding) -> WindowFinding:
    worst = min(total, more, key=lambda each: (SEVERITIES.index(each.severity), -each.badness))
    if total.kind == _TIMING and total.severity != more.severity:
        return worst
    first_s = min((each.time_s for each in (total, more) if each.time_s is not None), default=None)
    return replace(
        worst, time_s=first_s, count=total.count + more.count, ongoing=total.ongoing + more.ongoing
    )


def _plain(finding: Finding) -> Finding:
    return Finding(*(getattr(finding, field.name) for field in fields(Finding)))


def _is_fault(finding: Finding) -> bool:
    return finding.severity != NOTICE and finding.waived is None


def _lights(device: Device) -> bool:
    if not device.chip.outputs or not len(device.ledger.claimed[APPLIED]):
        return False
    return not device.may_stay_dark() or any(drive.mA for drive in device.modelled.used_drives())


def _count_sent(device: Device) -> int:
    if transfers := device.transfers:
        starts = transfers.starts[transfers.owned & transfers.addressed]
        if device.chip.outputs:  # an address scan that gets no answer is not for a chip
            starts = starts[~device.ledger.claimed[BENIGN].contain(starts)]
        return int(np.count_nonzero(device.axis.in_window(starts)))
    return int(np.count_nonzero(device.axis.in_window(device.frames.ticks))) if device.frames else 0
