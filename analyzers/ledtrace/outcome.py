"""The result of checking one capture: plain data, which any format can print and any process can pass on."""

from dataclasses import dataclass, field

from ledtrace.findings import Finding
from ledtrace.timing import Timing
from ledtrace_core.findings import ERROR, WARNING
from ledtrace_core.limits import FAIL, PASS, UNDECIDED

# Each level also fails on those before it.
FAIL_ON = (ERROR, WARNING, UNDECIDED)


@dataclass(frozen=True)
class DeviceLine:
    name: str
    traffic: str
    wiring: str


@dataclass(frozen=True)
class Outcome:
    """`findings` has a row for each broken timing rule too."""

    file: str
    description: str
    fail_on: str = ERROR
    devices: list[DeviceLine] = field(default_factory=list)
    timing: list[Timing] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        levels = {finding.severity for finding in self.findings} | {row.verdict for row in self.timing}
        return FAIL if levels.intersection(FAIL_ON[: FAIL_ON.index(self.fail_on) + 1]) else PASS
