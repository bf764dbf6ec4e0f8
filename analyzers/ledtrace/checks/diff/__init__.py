"""Do two captures light the LEDs alike? Clock speed, start time and jitter do not count."""

from dataclasses import dataclass

from ledtrace.checks.checked import Checked
from ledtrace.checks.diff.durations import DEFAULT_TOLERANCE, DurationChange, duration_changes
from ledtrace.checks.diff.margins import ShrunkMargin, shrunk_margins
from ledtrace.checks.diff.states import CurrentChange, final_changes
from ledtrace.checks.diff.steps import Difference, first_difference, steps_of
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
    devices = []
    for before, after in zip(old.devices, new.devices, strict=True):
        old_steps, new_steps = steps_of(before, ignore_repeats), steps_of(after, ignore_repeats)
        difference = first_difference(old, new, old_steps, new_steps)
        devices.append(
            DeviceComparison(
                after.name,
                new_steps.unit,
                len(old_steps.sent.items),
                len(new_steps.sent.items),
                sum(None in item for item in new_steps.sent.items),
                difference,
                final_changes(old, new, after.name, tolerance),
                [] if difference else duration_changes(old_steps, new_steps, tolerance),
            )
        )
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


def _arisen(old: Checked, new: Checked, margins: list[ShrunkMargin]) -> list[Finding]:
    """The errors and warnings that only the new capture has, and that no margin tells of."""
    known = {(each.device, each.rule) for each in old.finding_rows if each.severity != NOTICE}
    known |= {(margin.device, margin.rule) for margin in margins}
    return [
        each
        for each in new.finding_rows
        if each.severity != NOTICE and each.waived is None and (each.device, each.rule) not in known
    ]
