"""A decoded capture and its devices, before a board file is applied."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from ledtrace.buses.device import Device
from ledtrace.capture import facts
from ledtrace.capture.axis import Axis
from ledtrace.diagnosis import Diagnosis
from ledtrace.results.activity import LedNames
from ledtrace.results.findings import Finding, unplaced
from ledtrace.results.ledger import TrafficCount
from ledtrace.results.outcome import DeviceLine
from ledtrace.results.timing import Timing
from ledtrace_core.findings import NOTICE, WARNING, Remark
from ledtrace_core.traffic import APPLIED

if TYPE_CHECKING:
    from ledtrace.analysis.currents import Currents


class Decoded:
    def __init__(self, axis: Axis, devices: Sequence[Device], led_names: LedNames) -> None:
        self.axis = axis
        self.capture = axis.capture
        self.devices = devices
        self.led_names = led_names
        self.remarks: list[Remark] = []  # about the capture's lines, not about one device

    @cached_property
    def prediction(self) -> "Currents":
        from ledtrace.analysis.currents import Currents  # a plain check starts sooner without it

        return Currents(self.devices, self.axis, self.led_names)

    def waived_rules(self, device: Device) -> set[str]:
        return set()

    @cached_property
    def diagnoses(self) -> list[Diagnosis]:
        return [Diagnosis(device, self.waived_rules(device)) for device in self.devices]

    @cached_property
    def timing_rows(self) -> list[Timing]:
        return [row for diagnosis in self.diagnoses for row in diagnosis.rows.values()]

    def traffic_rows(self) -> list[TrafficCount]:
        return [row for device in self.devices for row in device.ledger.counts(device.name, self.axis)]

    def device_lines(self) -> list[DeviceLine]:
        return [
            DeviceLine(
                device.name,
                device.traffic(),
                device.describe_wiring(),
                self._why_unmeasured(device),
                len(device.ledger.claimed[APPLIED]) > 0,
                ", ".join(device.inferred()),
                device.may_be_gated,
            )
            for device in self.devices
        ]

    def _why_unmeasured(self, device: Device) -> str:
        counts = [row.count for row in self.timing_rows if row.device == device.name]
        if any(counts):
            return ""
        if not counts:
            key = device.chip.limit_options()[0].key if device.chip.limits else ""
            return "it has no limits." + (f" Set those of your chip, such as {key}=100ns." if key else "")
        if self.axis.timebase is None:
            return "the capture has no time base. Set --samplerate."
        return "the window holds none of its traffic." if self.axis.restricted else "it has no traffic."

    def unplaced_findings(self) -> list[Finding]:
        """The findings about the file and the settings, which have no time."""
        remarks = [Remark("capture", WARNING, warning) for warning in self.capture.warnings]
        remarks += [Remark("capture", NOTICE, note) for note in self.capture.notes]
        if self.capture.rate_source in ("inferred", "none"):
            remarks.append(Remark("resolution", NOTICE, f"The capture: {facts.resolution(self.capture)}."))
        found = [unplaced(None, remark) for remark in [*remarks, *self.remarks]]
        return found + [
            unplaced(each.device.name, remark) for each in self.diagnoses for remark in each.remarks
        ]
