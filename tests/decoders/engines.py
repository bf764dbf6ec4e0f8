"""What each of the two engines makes of a capture, in one form, so that they can be compared."""

from collections import Counter, defaultdict
from importlib import import_module

import numpy as np

import ledtrace
from ledtrace.analysis import traffic
from ledtrace.results.timing import classify
from ledtrace_core.buses.i2c.observer import I2cObserver
from ledtrace_core.buses.observer import ABSENT
from ledtrace_core.buses.shift.observer import ShiftObserver
from ledtrace_core.limits import FAIL, PASS, UNDECIDED
from ledtrace_core.traffic import MALFORMED

# Counted alike by both engines.
COUNTED_FINDINGS = {"aborted", "cut-off", "skipped", "spike", "unknown-level", "nack", "frame-length"}
COUNTED_FINDINGS |= {"gain-code", "readback", "register", "long-write", "short-write", "read", "not-dark"}
# One edge at a time, these are told once a word or a frame rather than once a clock.
NOTICED_FINDINGS = {"chain-out", "latch-open", "over-current"}


class Results(I2cObserver, ShiftObserver):
    def __init__(self, chip, hears_passes=True):
        self.chip = chip
        self.hears_passes = hears_passes
        self.transfers, self.frames, self.writes, self.intervals = [], [], [], []
        self.runs, self.doubts = [], Counter()
        self.findings, self.classes = Counter(), Counter()
        self._is_malformed = False
        self.changes = defaultdict(list)

    def remark(self, start, end, remark):
        self.findings[remark.rule, remark.severity] += 1
        self._is_malformed |= remark.rule in MALFORMED and remark.severity != "notice"

    def traffic(self, start, end, kind):
        self.classes[kind] += not self._is_malformed
        self._is_malformed = False

    def timing(self, limit, start, end, verdict):
        self.intervals.append((limit.rule, start, end, verdict))

    def run(self, limit, start, end, count):
        self.runs.append((limit.rule, start, end, count))

    def undecided(self, doubts):
        for each in doubts:
            self.doubts[each.facts[0].rule] += each.facts[1]

    def closed(self, segment):
        if segment.values:
            first = segment.address_bytes
            self.transfers.append(
                {
                    "tick": segment.start,
                    "address": segment.address,
                    "ten_bit": segment.ten_bit,
                    "read": None if segment.address is None else segment.read,
                    "data": segment.values[first:],
                    "acks": [segment.address_ack, *segment.acks[first:]],
                    "complete": segment.complete(),
                }
            )

    def access(self, tick, address, register, value, read):
        if not read:
            self.writes.append((tick, self.chip.position(address), register, value))

    def drive(self, tick, address, output, drive):
        self.change(tick, self.chip.position(address), output, drive)

    def frame(self, frame):
        self.frames.append((frame.tick, len(frame.clocks), frame.words))

    def shown(self, tick, drives, by_mode):
        for position, outputs in enumerate(drives):
            for output, drive in enumerate(outputs):
                self.change(tick, position, output, drive)

    def change(self, tick, position, output, drive):
        """Of several changes on one tick the last holds, and repeats go."""
        changes, state = self.changes[position, output], (drive.describe(), drive.basis, drive.origin)
        if changes and changes[-1][0] == tick:
            changes.pop()
        if not changes or changes[-1][1] != state:
            changes.append((tick, state))

    def currents(self, until):
        return {key: [each for each in changes if each[0] <= until] for key, changes in self.changes.items()}

    def shared_findings(self, counted=(), noticed=(), skipped=()):
        counted = COUNTED_FINDINGS.union(counted)
        return {
            (rule, severity): count if rule in counted else True
            for (rule, severity), count in self.findings.items()
            if rule in counted.union(NOTICED_FINDINGS, noticed).difference(skipped)
        }


def device_in(capture, spec):
    return ledtrace.analyze(capture, spec).devices[0]


def on_arrays(device):
    results = Results(device.chip)
    for row in traffic.transfers_table([device]).rows():
        keys = ("tick", "address", "ten_bit", "read", "data", "acks", "complete")
        results.transfers.append({key: row[key] for key in keys})
    results.frames = [
        (row["tick"], row["clocks"], row["words"]) for row in traffic.frames_table([device]).rows()
    ]
    for row in traffic.writes_table([device]).rows():
        results.writes.append((row["tick"], row["position"], row["register"], row["value"]))
    for limit in device.chip.limits_in_force():
        for binding, found in device.parts(limit) if device.axis.timebase else ():
            if not found.blur:
                broken, undecided = classify(binding, found, device.axis.timebase)
                verdicts = np.where(broken, FAIL, np.where(undecided, UNDECIDED, PASS))
                columns = (found.starts.tolist(), (found.starts + found.lengths).tolist(), verdicts.tolist())
                results.intervals += [(limit.rule, *row) for row in zip(*columns, strict=True)]
    for group in device.occurrences():
        if finding := group.summary(device.name, device.axis):
            results.findings[finding.rule, finding.severity] += finding.count
    for column in range(device.modelled.width):
        (position, output), timeline = device.output_at(column), device.modelled.timeline(column)
        for entry, tick in enumerate(timeline.ticks.tolist()):
            results.change(tick, position, device.chip.outputs.index(output), timeline.drive(entry))
    return results


def edge_by_edge(device, hears_passes=True, with_alarms=True, observer=Results):
    """`with_alarms` also calls the engine on the ticks that it asks for, as the decoders do."""
    chip = type(device.chip)(device.chip.given)
    ticks = np.unique(np.concatenate([line.ticks for line in device.lines.values()]))
    columns = [
        device.lines[pin.key].levels_at(ticks).tolist() if pin.key in device.lines else [ABSENT] * len(ticks)
        for pin in chip.pins
    ]
    (first_tick, before), *steps = zip(ticks.tolist(), zip(*columns, strict=True), strict=True)
    results = observer(chip, hears_passes)
    engine = getattr(
        import_module(f"ledtrace_core.buses.{chip.bus}.engine"), f"{chip.bus.capitalize()}Follower"
    )
    follower = engine(chip, device.axis.timebase, results, first_tick, before)
    due = None
    for tick, levels in steps:
        while with_alarms and due is not None and due < tick:
            due = max(due + 1, follower.step(due, before))
        due, before = max(tick + 1, follower.step(tick, levels)), levels
    follower.finish(device.axis.capture.end_tick)
    results.gauges.flush()
    return results


def only_check_can_tell(device):
    """The rules that a decoder may report differently in this capture, because they take looking ahead.

    Everything in `ledtrace.diagnosis` is left to `check` too: glitches, other root causes, `never-lit`,
    and the warning for unexplained traffic that no rule describes.
    """
    found = {(group.rule, group.describe(group.details.item(0)).kind) for group in device.bus_findings}
    rules = set()
    if ("aborted", "last") in found:  # whether the last transfer is cut or hangs, and how long others take
        rules |= {"aborted", "cut-off"}
    if device.chip.bus == "i2c" and not device.chip.outputs:  # ACK polling shows only by its end
        rules |= {"nack", "aborted"} if any(rule == "nack" for rule, _ in found) else set()
    if ("scan", "") in found:  # a scan shows from its third address, and an address may answer only later
        rules |= {"nack", "read"}
    if device.chip.bus == "shift":
        lengths = getattr(device.bus, "lengths", None)
        # The first frame is judged by the pauses in later ones, and an early latch by what is written later.
        if lengths is None or (lengths.cut | lengths.short | lengths.early)[:1].any() or lengths.setup:
            rules |= {"frame-length", "power-up", "cut-off"}
    return rules


def assert_runs_agree(device, got):
    """Edge by edge, a run is told once a frame, and in place of that frame's undecided intervals."""
    for limit in device.chip.limits_in_force():
        row = device.judge(limit)
        if next(device._inferred_parts(limit), None):  # a lost START or STOP shows only by what follows
            continue
        told = sum(rule == limit.rule for rule, *_ in got.runs)
        assert told >= row.runs
        if not told:
            assert got.doubts[limit.rule] == row.undecided
        elif not row.runs:  # the row counts only its gravest violations
            assert "more violate only" in row.advice


def assert_engines_agree(device, counted=(), noticed=(), **options):
    """`counted` and `noticed` name further findings to compare."""
    expected, got = on_arrays(device), edge_by_edge(device, **options)
    assert got.transfers == expected.transfers
    assert got.frames == expected.frames
    assert got.writes == expected.writes
    judged = [each for each in expected.intervals if got.hears_passes or each[3] == FAIL]
    if not device.analog_pins:  # the decoders get no voltages
        assert sorted(got.intervals) == sorted(judged)
        assert_runs_agree(device, got)
    skipped = only_check_can_tell(device)
    assert got.shared_findings(counted, noticed, skipped) == expected.shared_findings(
        counted, noticed, skipped
    )
    if not skipped and device.chip.bus != "shift":
        assert got.classes["applied"] == len(device.ledger.claimed["applied"])
    end_tick = device.axis.capture.end_tick
    assert got.currents(end_tick) == expected.currents(end_tick)
    return got
