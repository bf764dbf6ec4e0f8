"""From a command's arguments to an analysis."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction

from ledtrace.api import Analysis, Limits, analyze
from ledtrace.checks.board import BoardChoice
from ledtrace.checks.syntax.places import source_name
from ledtrace.cli.terminal import progress_bar, warn
from ledtrace.readers import Source, group_sources
from ledtrace.results.outcome import Outcome
from ledtrace_core.errors import SpecError
from ledtrace_core.findings import ERROR, NOTICE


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

    def analyze(self, source: Source) -> Analysis:
        with progress_bar(source_name(source)) if self.show_progress else nullcontext() as progress:
            return analyze(
                source,
                *self.specs,
                samplerate=self.samplerate_hz,
                from_time=self.from_s,
                to_time=self.to_s,
                limits=self.limits,
                progress=progress,
                board=self.board,
            )

    def check(self, source: Source, fail_on: str = ERROR) -> tuple[Analysis, Outcome]:
        analysis = self.analyze(source)
        return analysis, analysis.outcome(fail_on)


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
