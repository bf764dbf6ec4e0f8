"""Compare what two captures do to the LEDs. Clock speed, start time and jitter are ignored."""

from dataclasses import dataclass

from ledtrace.buses.device import Device
from ledtrace.checks.checked import Checked
from ledtrace.checks.diff.durations import DEFAULT_TOLERANCE, DurationChange, StateDurations
from ledtrace.checks.diff.duties import Duties
from ledtrace.checks.diff.margins import ShrunkMargin, shrunk_margins
from ledtrace.checks.diff.shown import shown_change
from ledtrace.checks.diff.spans import is_pulsing
from ledtrace.checks.diff.states import CurrentChange, final_changes, last_tick
from ledtrace.checks.diff.steps import Difference, first_difference, other_traffic, steps_of
from ledtrace.checks.syntax.values import Allowance
from ledtrace.results.findings import Finding
from ledtrace_core.errors import SpecError
from ledtrace_core.findings import ERROR, NOTICE
from ledtrace_core.limits import UNDECIDED

__all__ = ["Comparison", "DeviceComparison", "compare"]


@dataclass(frozen=True)
class DeviceComparison:
    """The counts are of `unit`: writes, frames or transfers. `unknown` counts those with unknown values."""

    device: str
    unit: str
    old_count: int
    new_count: int
    unknown: int
    first_difference: Difference | None
    final_currents: list[CurrentChange]
    durations: list[DurationChange]

    @property
    def same(self) -> bool:
        return self.first_difference is None and not self.final_currents and not self.durations


@dataclass(frozen=True)
class Comparison:
    old: str
    new: str
    devices: list[DeviceComparison]
    margins: list[ShrunkMargin]
    new_findings: list[Finding]

    @property
    def verdict(self) -> str:
        has_new_error = any(finding.severity == ERROR for finding in self.new_findings)
        return "same" if all(device.same for device in self.devices) and not has_new_error else "different"


def compare(
    old: Checked, new: Checked, ignore_repeats: bool = False, tolerance: Allowance = DEFAULT_TOLERANCE
) -> Comparison:
    """Both analyses must have the same devices."""
    devices = [
        _compare_device(old, new, before, after, ignore_repeats, tolerance)
        for before, after in zip(old.devices, new.devices, strict=True)
    ]
    if not any(device.old_count or device.new_count for device in devices):
        raise SpecError(
            f"nothing was sent in {old.capture.name} or in {new.capture.name}, "
            "so there is nothing to compare. `ledtrace check` says why."
        )
    margins = shrunk_margins(old, new)
    findings = _new_findings(old, new, margins)
    comparison = Comparison(old.capture.name, new.capture.name, devices, margins, findings)
    if comparison.verdict == "same" and all(device.unknown == device.new_count for device in devices):
        raise SpecError(
            f"all that was sent in {old.capture.name} and in {new.capture.name} has unknown values, "
            "so they cannot be called the same. `ledtrace check` says why."
        )
    return comparison


def _compare_device(
    old: Checked, new: Checked, was: Device, now: Device, ignore_repeats: bool, tolerance: Allowance
) -> DeviceComparison:
    before, after = steps_of(was, now, ignore_repeats)
    difference = first_difference(old, new, before, after)
    is_timed = old.axis.timebase is not None and new.axis.timebase is not None
    durations = (
        StateDurations(before, after, tolerance) if is_timed and not difference and after.sent.items else None
    )
    if difference is None and now.writes is not None and not ignore_repeats:
        traffic = other_traffic(before, after)
        if difference := first_difference(old, new, *traffic):
            before, after = traffic
    # If an enable pin is still pulsing, its level at the end of a capture is a matter of chance.
    ends_by_chance = durations is not None and _end_while_pulsing(durations, last_tick(old), last_tick(new))
    return DeviceComparison(
        now.name,
        after.unit,
        len(before.sent.items),
        len(after.sent.items),
        sum(None in item for item in after.sent.items),
        difference,
        [] if ends_by_chance else final_changes(old, new, was, now, tolerance),
        _duration_changes(durations) if durations else [],
    )


def _end_while_pulsing(durations: StateDurations, *last_ticks: int) -> bool:
    """Whether an enable pin pulses in both captures: at their ends, or where the shorter one ends."""
    common_ends = [int(bounds[-1]) for bounds in durations.bounds if len(bounds)]
    devices = [side.device for side in durations.sides]
    return any(all(map(is_pulsing, devices, ticks)) for ticks in (last_ticks, common_ends) if ticks)


def _duration_changes(durations: StateDurations) -> list[DurationChange]:
    old, new = (side.device for side in durations.sides)
    wired = old.lines.keys() | new.lines.keys()
    duties = [Duties(durations, gate).first_change() for gate in new.chip.gates if gate.pin in wired]
    return [change for change in (durations.first_change(), *duties, shown_change(durations)) if change]


def _new_findings(old: Checked, new: Checked, margins: list[ShrunkMargin]) -> list[Finding]:
    """The errors and warnings that only the new capture has. That includes warnings that became errors."""
    shrunk = {(margin.device, margin.rule) for margin in margins}
    # The old capture may violate an undecided rule just as much, at a sample rate too low to prove it.
    unproved = {(row.device, row.rule) for row in old.timing_rows if row.verdict == UNDECIDED} - shrunk
    errors = {(each.device, each.rule) for each in old.finding_rows if each.severity == ERROR} | unproved
    # The table of margins already reports a new timing warning.
    warnings = {(each.device, each.rule) for each in old.finding_rows if each.severity != NOTICE}
    warnings |= unproved | shrunk
    return [
        each
        for each in new.finding_rows
        if each.severity != NOTICE
        and each.waived is None
        and (each.device, each.rule) not in (errors if each.severity == ERROR else warnings)
    ]
