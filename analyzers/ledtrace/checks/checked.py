"""A decoded capture's findings, with the waivers applied."""

from collections.abc import Sequence
from functools import cached_property

from ledtrace.analysis.decoded import Decoded
from ledtrace.buses.device import Device
from ledtrace.capture.axis import Axis
from ledtrace.checks.waivers import Sieve, Waiver
from ledtrace.results.activity import LedNames
from ledtrace.results.findings import Finding, gravest_first


class Checked(Decoded):
    def __init__(
        self, axis: Axis, devices: Sequence[Device], led_names: LedNames, waivers: Sequence[Waiver]
    ) -> None:
        super().__init__(axis, devices, led_names)
        self.sieve = Sieve(waivers)

    def waived_rules(self, device: Device) -> set[str]:
        return {waiver.rule for waiver in self.sieve.waivers if waiver.device in (None, device.name)}

    @cached_property
    def finding_rows(self) -> list[Finding]:
        return gravest_first(self.sieve.sift(self.diagnoses, self.unplaced_findings()))
