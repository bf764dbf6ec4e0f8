"""The result of checking one capture: plain data, which any format can print and any process can pass on."""

from dataclasses import dataclass, field

from ledtrace.results.findings import Finding
from ledtrace.results.ledger import TrafficCount
from ledtrace.results.table import Table
from ledtrace.results.timing import Timing
from ledtrace_core.drive import SEEN
from ledtrace_core.findings import ERROR, WARNING
from ledtrace_core.limits import FAIL, PASS, UNDECIDED

# Each level also fails on those before it.
FAIL_ON = (ERROR, WARNING, UNDECIDED)


@dataclass(frozen=True)
class DeviceLine:
    name: str
    traffic: str
    wiring: str
    unmeasured: str = ""  # why none of its timing was measured, if none was
    has_applied: bool = True  # the capture holds a complete, well-formed frame or transfer for it
    inferred: str = ""  # the settings that the user did not set, on one line
    may_be_gated: bool = False  # a line that it does not use may be its enable pin
    leds: str = ""  # what its LEDs did; filled in only for the text of `check`


@dataclass(frozen=True)
class ExpectationResult:
    """`message` is a sentence with expected, actual and when. `line` is in the board file.

    `caveat` says what limits a pass: an assumption, or the time span that was checked.
    """

    name: str
    device: str | None
    verdict: str
    expected: str
    actual: str
    time_s: float | None
    message: str
    line: int | None = None
    basis: str = SEEN
    caveat: str = ""

    @property
    def level(self) -> str:
        """How it counts: a pass that depends on an assumption is undecided."""
        return UNDECIDED if self.verdict == PASS and self.basis != SEEN else self.verdict


@dataclass(frozen=True)
class WaiverResult:
    """`matched` counts the occurrences that the waiver covers. `line` is in the board file."""

    rule: str
    device: str | None
    from_s: float | None
    to_s: float | None
    reason: str
    matched: int
    line: int | None = None


TABLES = {
    "timing": Timing,
    "findings": Finding,
    "expectations": ExpectationResult,
    "waivers": WaiverResult,
    "traffic": TrafficCount,
}


@dataclass(frozen=True)
class Outcome:
    """`timing` is as measured, whatever is waived. `findings` has a row for each violated timing rule too."""

    file: str
    description: str
    fail_on: str = ERROR
    devices: list[DeviceLine] = field(default_factory=list)
    timing: list[Timing] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    expectations: list[ExpectationResult] = field(default_factory=list)
    waivers: list[WaiverResult] = field(default_factory=list)
    board: str | None = None
    # By device and rule: what is left of each row that a waiver touched.
    unwaived: dict[tuple[str, str], Timing] = field(default_factory=dict)
    error: str | None = None  # why the capture could not be checked
    traffic: list[TrafficCount] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        """`undecided` if nothing fails, but nothing was proved either."""
        levels = {finding.severity for finding in self.findings if finding.waived is None}
        levels |= {self.counted(row).verdict for row in self.timing}
        levels |= {result.level for result in self.expectations}
        if self.unmeasured or not self.proves_something:
            levels.add(UNDECIDED)
        unmet = any(result.verdict == FAIL for result in self.expectations)
        if self.error or unmet or any(map(self.fails_on, levels)):
            return FAIL
        return PASS if self.proves_something else UNDECIDED

    @property
    def proves_something(self) -> bool:
        """A minimum of 0 cannot be violated, so passing it proves nothing."""
        passed = any(self.counted(row).verdict == PASS and row.limit_s for row in self.timing)
        met = any(result.level == PASS for result in self.expectations)
        may_be_silent = {each.device for each in self.findings if each.rule == "no-traffic" and each.waived}
        is_heard = all(device.has_applied or device.name in may_be_silent for device in self.devices)
        return self.is_board or ((passed or met) and is_heard)

    @property
    def unmeasured(self) -> list[DeviceLine]:
        """The devices whose timing was not measured at all, where no error already says why."""
        failed = {each.device for each in self.findings if each.severity == ERROR and each.waived is None}
        # A device with no limits has nothing to measure, which matters only if nothing else was checked.
        ruled = {row.device for row in self.timing}
        return [
            device
            for device in self.devices
            if device.unmeasured
            and device.name not in failed
            and (device.name in ruled or not self.proves_something)
        ]

    @property
    def unheard(self) -> list[DeviceLine]:
        """The devices with no applied traffic, where no error or warning already says why."""
        reported = {each.device for each in self.findings if each.severity in (ERROR, WARNING)}
        return [
            device
            for device in self.devices
            if not device.has_applied and not device.unmeasured and device.name not in reported
        ]

    @property
    def is_board(self) -> bool:
        """Whether this is about a board file itself, and no capture."""
        return self.file == self.board

    def table(self, name: str) -> Table:
        """One of `TABLES`."""
        table = Table.of_records(TABLES[name], getattr(self, name))
        if name == "timing":
            return table.with_column("waived", list(map(self.waived, self.timing)), after="advice")
        if name == "traffic":  # `class` cannot name a field
            return Table({key.replace("kind", "class"): cells for key, cells in table.columns.items()})
        return table

    def fails_on(self, level: str) -> bool:
        """`level` is a severity, or `undecided`."""
        return level in FAIL_ON[: FAIL_ON.index(self.fail_on) + 1]

    def counted(self, row: Timing) -> Timing:
        """A timing row as it counts towards the verdict: without its waived intervals."""
        return self.unwaived.get((row.device, row.rule), row)

    def waived(self, row: Timing) -> str | None:
        """The reason, if waivers cover all that is violated or undecided in a timing row."""
        if self.counted(row).verdict in (FAIL, UNDECIDED):
            return None
        own = [each for each in self.findings if (each.device, each.rule) == (row.device, row.rule)]
        return "; ".join(dict.fromkeys(each.waived for each in own if each.waived)) or None
