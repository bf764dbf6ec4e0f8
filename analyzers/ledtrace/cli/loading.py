"""Turn a command's arguments into an analysis."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import click

from ledtrace.api import Analysis, Limits, analyze
from ledtrace.capture import Capture
from ledtrace.checks.board import BoardChoice, choose_board
from ledtrace.checks.syntax.places import source_name
from ledtrace.cli.terminal import progress_bar, warn
from ledtrace.readers import Progress, Source, group_sources, read_capture
from ledtrace.results.outcome import Outcome
from ledtrace.safe_text import printable
from ledtrace.specs.hints import PINS_RULE
from ledtrace_core.errors import SpecError
from ledtrace_core.findings import ERROR, NOTICE

if TYPE_CHECKING:
    from ledtrace.buses.detect import Suggestion


@dataclass(frozen=True)
class Setup:
    """The values of the flags in `analysis_options`."""

    specs: tuple[str, ...]
    from_s: Fraction | None
    to_s: Fraction | None
    samplerate_hz: Fraction | None
    limits: Limits
    board: BoardChoice = None
    show_progress: bool = True

    def analyze(self, source: Source, command: str | None = None) -> Analysis:
        """Analyze the capture for the devices that -c or a board file names.

        If there are none, raise an error that suggests some. With `command`, it suggests a whole command
        line.
        """
        board = choose_board(source, self.specs, self.board)
        if board is None and not self.specs:
            from ledtrace.cli.no_device import arguments, no_device_error

            words = [] if command is None else ["ledtrace", command, *arguments(source), *self._flags()]
            raise no_device_error(*self.survey(source), words)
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
        """Analyze and check the capture.

        Devices are never guessed, so a missing board file cannot pass a build.
        """
        analysis = self.analyze(source, "check")
        return analysis, analysis.outcome(fail_on)

    def explore(self, source: Source, needs_outputs: bool = False) -> Analysis:
        """Like `analyze`, but if no device is named, use the devices that are detected in the capture."""
        board = choose_board(source, self.specs, self.board)
        if self.specs or board is not None:
            return replace(self, board=board).analyze(source)
        from ledtrace.cli.no_device import choose

        capture, suggestions = self.survey(source)
        specs, notes = choose(capture, suggestions, needs_outputs)
        for message in notes:
            note(message)
        return analyze(capture, *specs, from_time=self.from_s, to_time=self.to_s, limits=self.limits)

    def survey(self, source: Source) -> "tuple[Capture, list[Suggestion]]":
        """Read all signals, and detect which devices they seem to drive."""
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
        """Yield the flags that a suggested command needs in order to read the capture in the same way."""
        values = {"--samplerate": self.samplerate_hz, "--from": self.from_s, "--to": self.to_s}
        for flag, value in values.items():
            if value is not None:
                yield f"{flag}={float(value):.15g}"
        for name, limit in asdict(self.limits).items():
            if limit != getattr(Limits(), name):
                yield f"--limit={name}={limit}"


def note(message: str) -> None:
    click.echo(f"Note: {printable(message)}", err=True)


def one_source(files: Sequence[str]) -> Source:
    sources = group_sources(files, one_capture=True)
    if len(sources) > 1:
        raise SpecError(f"this command takes one capture, and got {len(sources)}: {', '.join(files)}.")
    return sources[0]


def warn_of_setup(analysis: Analysis) -> None:
    """Print the findings that could make the output misleading. This is for commands that give no verdict."""
    for finding in analysis.unplaced_findings():
        if finding.severity != NOTICE:
            warn(f"{finding.device or analysis.capture.name}: {finding.message}")
        elif finding.rule == PINS_RULE:
            note(f"{finding.device}: {finding.message}")
