"""Do two captures light the LEDs alike? Clock speed, start time and jitter do not count."""

from dataclasses import dataclass

from ledtrace.checks.checked import Checked
from ledtrace.checks.diff.durations import DEFAULT_TOLERANCE, DurationChange, Holds
from ledtrace.checks.diff.duties import Duties
from ledtrace.checks.diff.margins import ShrunkMargin, shrunk_margins
from ledtrace.checks.diff.shown import shown_change
from ledtrace.checks.diff.states import CurrentChange, final_changes
from ledtrace.checks.diff.steps import Difference, Steps, first_difference, steps_of
from ledtrace.checks.syntax.values import Allowance
from ledtrace.results.findings import Finding
from ledtrace_core.errors import SpecError
from ledtrace_core.findings import NOTICE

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
        return "same" if all(device.same for device in self.devices) else "different"


def compare(
    old: Checked, new: Checked, ignore_repeats: bool = False, tolerance: Allowance = DEFAULT_TOLERANCE
) -> Comparison:
    """Both analyses must have the same devices."""
    devices = [
        _compare_device(
            old, new, steps_of(before, ignore_repeats), steps_of(after, ignore_repeats), tolerance
        )
        for before, after in zip(old.devices, new.devices, strict=True)
    ]
    if not any(device.old_count or device.new_count for device in devices):
        raise SpecError(
            f"nothing was sent in {old.capture.name} or in {new.capture.name}, "
            "so there is nothing to compare. `ledtrace check` says why."
        )
    if all(device.same and device.unknown == device.new_count for device in devices):
        raise SpecError(
            f"all that was sent in {old.capture.name} and in {new.capture.name} has unknown values, "
            "so they cannot be called the same. `ledtrace check` says why."
        )
    margins = shrunk_margins(old, new)
    return Comparison(old.capture.name, new.capture.name, devices, margins, _arisen(old, new, margins))


def _compare_device(
    old: Checked, new: Checked, before: Steps, after: Steps, tolerance: Allowance
) -> DeviceComparison:
    difference = first_difference(old, new, before, after)
    is_timed = old.axis.timebase is not None and new.axis.timebase is not None
    have_same_states = is_timed and difference is None and len(after.sent.items) > 0
    return DeviceComparison(
        after.device.name,
        after.unit,
        len(before.sent.items),
        len(after.sent.items),
        sum(None in item for item in after.sent.items),
        difference,
        final_changes(old, new, before.device, after.device, tolerance, have_same_states),
        _duration_changes(before, after, tolerance) if have_same_states else [],
    )


def _duration_changes(before: Steps, after: Steps, tolerance: Allowance) -> list[DurationChange]:
    holds, wired = Holds(before, after, tolerance), before.device.lines.keys() | after.device.lines.keys()
    duties = [Duties(holds, gate).first_change() for gate in after.device.chip.gates if gate.pin in wired]
    return [change for change in (holds.first_change(), *duties, shown_change(holds)) if change]


def _arisen(old: Checked, new: Checked, margins: list[ShrunkMargin]) -> list[Finding]:
    """The errors and warnings that only the new capture has, and that no margin tells of."""
    known = {(each.device, each.rule) for each in old.finding_rows if each.severity != NOTICE}
    known |= {(margin.device, margin.rule) for margin in margins}
    return [
        each
        for each in new.finding_rows
        if each.severity != NOTICE and each.waived is None and (each.device, each.rule) not in known
    ]
