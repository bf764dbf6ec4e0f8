"""Analyses one capture for its devices. Every command is built on this."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING

from ledtrace.analysis import traffic
from ledtrace.buses.device import Bench, Device
from ledtrace.buses.pins import Wiring
from ledtrace.capture import Capture, facts
from ledtrace.capture.axis import Axis, Time, exact_seconds
from ledtrace.checks.board import Board, BoardChoice, choose_board
from ledtrace.checks.checked import Checked
from ledtrace.checks.syntax.places import source_name
from ledtrace.readers import Progress, ReadLimits, Source, read_capture
from ledtrace.results.findings import Finding
from ledtrace.results.outcome import FAIL_ON, ExpectationResult, Outcome
from ledtrace.results.table import Table
from ledtrace.specs.grammar import fresh_device, fresh_devices
from ledtrace.specs.hints import Hints
from ledtrace_core.chip import Chip
from ledtrace_core.errors import CaptureError, SpecError
from ledtrace_core.findings import ERROR
from ledtrace_core.options import SAMPLERATE

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Limits(ReadLimits):
    """Size limits that protect the machine from a capture that is too large."""

    chain: int = 20_000


class Analysis(Checked):
    """The result of `analyze`. Each table is a pandas DataFrame, which is computed on first use."""

    def __init__(self, axis: Axis, devices: Sequence[Device], board: Board | None = None) -> None:
        self.board = board or Board()
        super().__init__(axis, devices, self.board.led_names(devices), self.board.waivers)

    @cached_property
    def transfers(self) -> "pd.DataFrame":
        return traffic.transfers_table(self.devices).frame()

    @cached_property
    def frames(self) -> "pd.DataFrame":
        return traffic.frames_table(self.devices).frame()

    @cached_property
    def writes(self) -> "pd.DataFrame":
        return traffic.writes_table(self.devices).frame()

    @cached_property
    def currents(self) -> "pd.DataFrame":
        return self.prediction.changes().frame()

    @cached_property
    def summary(self) -> "pd.DataFrame":
        return self.prediction.summary().frame()

    @cached_property
    def total(self) -> "pd.DataFrame":
        return self.prediction.total().frame()

    @cached_property
    def budget(self) -> "pd.DataFrame":
        return self.prediction.budget_table().frame()

    @cached_property
    def timing(self) -> "pd.DataFrame":
        return self.outcome().table("timing").frame()

    @cached_property
    def findings(self) -> "pd.DataFrame":
        return Table.of_records(Finding, self.finding_rows).frame()

    @cached_property
    def traffic(self) -> "pd.DataFrame":
        return self.outcome().table("traffic").frame()

    @cached_property
    def expectations(self) -> "pd.DataFrame":
        return Table.of_records(ExpectationResult, self.expectation_rows).frame()

    @cached_property
    def waivers(self) -> "pd.DataFrame":
        return self.outcome().table("waivers").frame()

    @property
    def verdict(self) -> str:
        """`fail` on an error or an unmet expectation; else `pass`, or `undecided` if nothing was proved."""
        return self.outcome().verdict

    def currents_at(self, time: Time) -> "pd.DataFrame":
        """A row for each output at a time such as `0.5`, `"20ms"` or `"end"`."""
        return self.prediction.at(time).frame()

    def currents_until(self, until: Time, step: Time | None = None) -> "pd.DataFrame":
        """The currents up to a time: a row wherever they change course, or else one every `step`."""
        table = self.prediction.changes(until) if step is None else self.prediction.sampled(step, until)
        return table.frame()

    @cached_property
    def expectation_rows(self) -> list[ExpectationResult]:
        return [expectation.judge(self) for expectation in self.board.expectations]

    def outcome(self, fail_on: str = ERROR) -> Outcome:
        if fail_on not in FAIL_ON:
            raise SpecError(f"fail_on: {fail_on!r} is not one of {', '.join(FAIL_ON)}.")
        return Outcome(
            self.capture.name,
            facts.describe(self.capture),
            fail_on,
            self.device_lines(),
            self.timing_rows,
            self.finding_rows,
            self.expectation_rows,
            self.sieve.results(),
            self.board.path,
            self.sieve.unwaived,
            traffic=self.traffic_rows(),
        )


def analyze(
    capture: "Source | Capture",
    *specs: str | Chip,
    samplerate: str | float | Fraction | None = None,
    from_time: Time | None = None,
    to_time: Time | None = None,
    limits: Limits | None = None,
    progress: Progress | None = None,
    board: BoardChoice = None,
) -> Analysis:
    """Analyse a path, a `vcdvcd.VCDVCD` or a Capture for the devices that the specs name.

    With no specs, the devices are those of the `ledtrace.toml` beside the capture or above it.
    `board` names a board file; specs then add to its devices, or replace those of the same name.
    `from_time` and `to_time` restrict what is reported; the chips' state still follows from the start.
    """
    file = capture.name if isinstance(capture, Capture) else source_name(capture)
    chosen = choose_board(capture, specs, board)
    hints = devices_for(specs, chosen, file)
    limits = limits or Limits()
    window = [None if time is None else exact_seconds(time) for time in (from_time, to_time)]
    wiring = Wiring(hints)
    if isinstance(capture, Capture):
        if samplerate is not None:
            raise SpecError("a Capture has its sample rate already. Set it when you read or build it.")
        wiring.select(capture.channels)
        _refuse_unread(capture, wiring.certain())
        wired = wiring.finish(capture)
    else:
        if samplerate is None and chosen is not None:
            samplerate = chosen.samplerate_hz
        rate_hz = samplerate if isinstance(samplerate, Fraction | None) else SAMPLERATE.parse(str(samplerate))
        read = partial(
            read_capture, capture, wiring.select, samplerate_hz=rate_hz, limits=limits, progress=progress
        )
        try:
            capture = read(glimpse=wiring.glimpse)
        except CaptureError:
            if not wiring.has_glimpsed or file == "-":
                raise
            capture = read()  # a line that no device uses must not make the file unreadable
        wired = wiring.finish(capture)
        capture = _only(capture, {name for each in wired for name in each.pins.values()})
    axis = Axis(capture, *window)
    bench = Bench(axis, limits.chain)
    devices = [bench.connect(own.chip, each.pins) for own, each in zip(hints, wired, strict=True)]
    for device, each in zip(devices, wired, strict=True):
        device.remarks[:0], device.may_be_gated = each.remarks, each.may_be_gated
    analysis = Analysis(axis, devices, chosen)
    analysis.remarks += wiring.remarks
    return analysis


def devices_for(specs: Sequence[str | Chip], board: Board | None, file: str) -> list[Hints]:
    """A new chip for each spec and each device of the board file, with where it was declared."""
    chips = fresh_devices(specs if board is None else _with_board(specs, board, file))
    return [Hints(chip, file, _declaring_file(chip, board)) for chip in chips]


def _with_board(specs: Sequence[str | Chip], board: Board, file: str) -> list[Chip]:
    extra = list(map(fresh_device, specs))
    replaced = {chip.name for chip in extra}
    chips = [chip for chip in board.devices if chip.name not in replaced] + extra
    if not chips and board.path is not None:
        raise SpecError(f"{file}: {board.path} has no device for this capture. Add one, or use -c.")
    return chips


def _declaring_file(chip: Chip, board: Board | None) -> str | None:
    return board.path if board and any(chip.given == own.given for own in board.devices) else None


def _only(capture: Capture, names: Collection[str]) -> Capture:
    """Drop the lines that were read only for the pin search, to free their memory."""
    signals = {name: line for name, line in capture.signals.items() if name in names}
    analog = {name: line for name, line in capture.analog.items() if name in names}
    return replace(capture, signals=signals, analog=analog)


def _refuse_unread(capture: Capture, names: Iterable[str]) -> None:
    for name in names:
        if name not in capture.signals and name not in capture.analog:
            raise SpecError(
                f"{capture.name}: {name} was not read into this Capture. Select it, or pass the path."
            )
