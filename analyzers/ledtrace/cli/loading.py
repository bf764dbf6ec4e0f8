"""From a command's arguments to an analysis."""

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import click

from ledtrace.api import Analysis, Limits, analyze
from ledtrace.capture import Capture
from ledtrace.checks.board import BOARD_NAME, BoardChoice, choose_board
from ledtrace.checks.syntax.places import source_name
from ledtrace.cli.terminal import progress_bar, warn
from ledtrace.readers import Progress, Source, group_sources, read_capture
from ledtrace.results.outcome import Outcome
from ledtrace.safe_text import printable
from ledtrace.specs.hints import MOST_CHOICES, PINS_RULE
from ledtrace.specs.shell import command_line
from ledtrace_core.errors import SpecError
from ledtrace_core.findings import ERROR, NOTICE

if TYPE_CHECKING:
    from ledtrace.buses.detect import Suggestion


@dataclass(frozen=True)
class Setup:
    """What `analysis_options` collects."""

    specs: tuple[str, ...]
    from_s: Fraction | None
    to_s: Fraction | None
    samplerate_hz: Fraction | None
    limits: Limits
    board: BoardChoice = None
    show_progress: bool = True

    def analyze(self, source: Source, command: str | None = None) -> Analysis:
        """With no device it refuses, and tells what to give: a whole line, if it knows the `command`."""
        board = choose_board(source, self.specs, self.board)
        if board is None and not self.specs:
            capture, suggestions = self.survey(source)
            words = [] if command is None else ["ledtrace", command, *_arguments(source), *self._flags()]
            raise _no_device(capture, suggestions, words)
        with self._progress(source) as progress:
            return analyze(
                source,
                *self.specs,
                samplerate=self.samplerate_hz,
                from_time=self.from_s,
                to_time=self.to_s,
                limits=self.limits,
                progress=progress,
                board=board,
            )

    def check(self, source: Source, fail_on: str = ERROR) -> tuple[Analysis, Outcome]:
        """It never guesses the devices, so that a lost board file cannot pass a build."""
        analysis = self.analyze(source, "check")
        return analysis, analysis.outcome(fail_on)

    def explore(self, source: Source, needs_outputs: bool = False) -> Analysis:
        """With no device, takes those that the capture seems to hold.

        A chip is only a guess, so it is taken where there is no generic device, or outputs are needed.
        """
        if self.specs or choose_board(source, (), self.board) is not None:
            return self.analyze(source)
        capture, suggestions = self.survey(source)
        if needs_outputs:
            taken = [each for each in suggestions if each.kind.outputs]
            if suggestions and not taken:
                raise SpecError(
                    f"{capture.name}: cannot tell which chip this is, and only a chip has currents. "
                    f"{suggestions[0].reason} Name it with -c: see `ledtrace chips`."
                )
        else:
            taken = list({(own := each.generic or each).spec: own for each in suggestions}.values())
        if not taken or any(each.rivals for each in taken):
            raise _no_device(capture, taken, [])
        note(f"No device is named, so this is for {_chip_flags(taken)}")
        if chips := [each for each in suggestions if each.generic and not needs_outputs]:
            note(f"The chip may be {_chip_flags(chips)}")
        specs = [each.spec for each in taken]
        return analyze(capture, *specs, from_time=self.from_s, to_time=self.to_s, limits=self.limits)

    def survey(self, source: Source) -> "tuple[Capture, list[Suggestion]]":
        """Reads every line, and tells which devices they seem to be for."""
        from ledtrace.buses.detect import searched_names, suggest

        with self._progress(source) as progress:
            capture = read_capture(
                source,
                searched_names,
                samplerate_hz=self.samplerate_hz,
                limits=self.limits,
                progress=progress,
            )
        return capture, suggest(capture)

    def _progress(self, source: Source) -> AbstractContextManager[Progress | None]:
        return progress_bar(source_name(source)) if self.show_progress else nullcontext()

    def _flags(self) -> Iterator[str]:
        """Those without which the same command would read another capture, or none."""
        for flag, value in (
            ("--samplerate", self.samplerate_hz),
            ("--from", self.from_s),
            ("--to", self.to_s),
        ):
            if value is not None:
                yield f"{flag}={float(value):.15g}"
        for name, limit in asdict(self.limits).items():
            if limit != getattr(Limits(), name):
                yield f"--limit={name}={limit}"


def _arguments(source: Source) -> list[str]:
    paths = map(str, source if isinstance(source, list | tuple) else [source])
    return [os.path.join(os.curdir, path) if path.startswith("-") and path != "-" else path for path in paths]


def _chip_flags(suggestions: "Sequence[Suggestion]") -> str:
    return command_line(word for each in suggestions for word in ("-c", each.spec))


def _no_device(capture: Capture, suggestions: "Sequence[Suggestion]", command: Sequence[str]) -> SpecError:
    problem = f"{capture.name}: no device is named, by -c or by a {BOARD_NAME}"
    if not suggestions:
        return SpecError(
            f"{problem}, and the traffic shows none. Give -c: `ledtrace chips` lists the devices."
        )
    lead = f"Run: {command_line(command)} " if command else "Give "
    doubtful = next((each for each in suggestions if each.rivals), None)
    if doubtful is None:
        return SpecError(f"{problem}. {lead}{_chip_flags(suggestions)}")
    others = " or ".join(command_line(["-c", spec]) for spec in doubtful.alternatives[:MOST_CHOICES])
    return SpecError(
        f"{problem}. {doubtful.reason} For the others, give {others} instead. "
        f"{lead}{_chip_flags(suggestions)}"
    )


def note(message: str) -> None:
    click.echo(f"Note: {printable(message)}", err=True)


def one_source(files: Sequence[str]) -> Source:
    sources = group_sources(files)
    if len(sources) > 1:
        raise SpecError(f"this command takes one capture, and got {len(sources)}: {', '.join(files)}.")
    return sources[0]


def warn_of_setup(analysis: Analysis) -> None:
    """For a command that gives no verdict: what would make its result mislead."""
    for finding in analysis.unplaced_findings():
        if finding.severity != NOTICE:
            warn(f"{finding.device or analysis.capture.name}: {finding.message}")
        elif finding.rule == PINS_RULE:
            note(f"{finding.device}: {finding.message}")
